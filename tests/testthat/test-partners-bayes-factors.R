data <- mixed_frame()

test_that("bayestestR's Bayes factors of models are those of the evidence", {
  needs("bayestestR")
  both <- ep_glm(y ~ x + z, "logit", data, list(x = ep_normal(0, 1), z = ep_normal(0, 1)))
  one <- update(both, . ~ x)
  none <- update(both, . ~ 1)
  evidence <- c(ep_evidence(both), ep_evidence(one), ep_evidence(none))
  found <- bayestestR::bayesfactor_models(both, one, denominator = none)
  expect_equal(found$log_BF, evidence - evidence[3])
  by_place <- bayestestR::bayesfactor_models(both, one, denominator = 2)
  expect_equal(by_place$log_BF, evidence[1:2] - evidence[2])
  expect_output(print(found), "x \\+ z")
  inclusion <- bayestestR::bayesfactor_inclusion(found)
  expect_equal(inclusion["z", "p_posterior"], exp(evidence[1]) / sum(exp(evidence)))
  expect_warning(
    bayestestR::bayesfactor_models(both, update(one, prior = ep_normal(0, 50))),
    class = "epreg_bayes_factor_warning"
  )
  expect_refusal(bayestestR::bayesfactor_models(both, one, denominator = 3), "denominator")
})

test_that("bayestestR's Bayes factor of a coefficient is near that of dropping it", {
  needs("bayestestR", "logspline")
  fit <- ep_glm(y ~ x + z, "logit", data, ep_normal(0, 1))
  found <- bayestestR::bayesfactor_parameters(fit)
  expect_lt(abs(found$log_BF[found$Parameter == "z"] + drop1(fit)["z", "log_bf"]), 0.15)
  # bayestestR warns of any estimate from under 40,000 draws.
  described <- suppressWarnings(bayestestR::describe_posterior(fit, test = "bf"))
  expect_lt(abs(described$log_BF[3] - found$log_BF[3]), 0.15)
  # The prior odds of a positive slope are even, so this is twice its posterior probability.
  positive <- bayestestR::bayesfactor_restricted(fit, hypothesis = "z > 0")
  expect_equal(exp(positive$log_BF), 2 * mean(as.matrix(fit)[, "z"] > 0), tolerance = 0.05)
})
