test_that("Pima agrees with importance sampling", {
  needs("MASS")
  skip_unless_simulating()
  withr::local_seed(1)
  pima <- rbind(MASS::Pima.tr, MASS::Pima.te)
  X <- cbind(1, scale(pima[1:7]) / 2)
  sign <- 2 * (pima$type == "Yes") - 1
  for (link in c("probit", "logit")) {
    # Antithetic draws around the maximum likelihood estimate.
    proposal <- glm(sign > 0 ~ X - 1, binomial(link))
    root <- 1.1 * t(chol(vcov(proposal)))
    log_cdf <- if (link == "probit") pnorm else plogis
    batches <- replicate(8, simplify = FALSE, {
      z <- matrix(rnorm(8 * 5000), 8)
      z <- cbind(z, -z)
      beta <- coef(proposal) + root %*% z
      log_weight <- colSums(log_cdf(sign * X %*% beta, log.p = TRUE)) + sum(log(diag(root))) +
        colSums(dnorm(beta, 0, 5, log = TRUE) - dnorm(z, log = TRUE))
      rbind(log_weight, beta)
    })
    draws <- do.call(cbind, batches)
    weight <- exp(draws[1, ] - max(draws[1, ]))
    fit <- ep_glm(X, pima$type, link, ep_normal(sd = 5), intercept = FALSE, control = plain_ep())
    expect_lt(max(abs(coef(fit) - draws[-1, ] %*% weight / sum(weight)) / sds(fit)), 0.01)
    expect_lt(abs(ep_evidence(fit) - max(draws[1, ]) - log(mean(weight))), 0.02)
  }
})

test_that("the Alzheimer study matches the authors' EP", {
  needs_study_data()
  study <- study_code()
  design <- withr::with_preserve_seed(study$alzheimer_design())
  theirs <- study$study_file("outputIllustrationProbit.RData")
  fit <- study$fit_as_paper(design)
  expect_same_posterior(
    fit, list(mean = drop(theirs$meanEP), sd = drop(theirs$sdEP), evidence = numeric()), 1e-3
  )
  expect_lt(max(abs(predict(fit, design$X_test, "response") - theirs$predProbEP)), 1e-3)
})

test_that("a costly integral goes on until its surrogate is near", {
  skip_unless_simulating()
  design <- withr::with_preserve_seed(study_code()$alzheimer_design())
  fit <- expect_silent(ep_glm(design$X, design$y, "probit", prior = ep_ridge(design$groups)))
  expect_true(fit$converged)
})

test_that("the football study matches the authors' NUTS run", {
  needs_study_data()
  study <- study_code()
  design <- withr::with_preserve_seed(study$football_design())
  theirs <- study$study_file("outputIllustrationPoisson_large_p_small_n.RData")
  fit <- study$fit_as_paper(design)
  errors <- abs(coef(fit) - theirs$meanBetaHMC) / theirs$sdBetaHMC
  expect_lte(median(errors), 0.009)
  expect_lte(max(errors, abs(sds(fit) / theirs$sdBetaHMC - 1)), 0.05)
  expect_lte(median(abs(predict(fit, design$X_test, "response") / theirs$predMeanHMC - 1)), 0.01)
})

test_that("the Poisson simulation converges quickly at every p", {
  withr::local_preserve_seed()
  study <- study_code()
  for (p in c(125, 250, 500, 1000, 2000)) {
    fit <- study$fit_as_paper(study$simulated_design("poisson", p))
    expect_true(fit$converged && is.finite(ep_evidence(fit)))
    expect_lte(fit$sweeps, 15)
  }
})
