data <- partner_data()
fits <- partner_fits(data)
binary <- fits$plain
counts <- ep_glm(count ~ x + g + offset(log(time)), "negbin", data)

test_that("tidy(), glance() and augment() report the fit's values", {
  needs("generics", "tibble")
  tidied <- generics::tidy(binary, conf.int = TRUE, conf.level = 0.8, exponentiate = TRUE)
  expect_equal(tidied$estimate, unname(exp(coef(binary))))
  expect_equal(cbind(tidied$conf.low, tidied$conf.high), unname(exp(confint(binary, level = 0.8))))
  expect_equal(
    unlist(generics::glance(binary)[1:3]),
    c(nobs = 120, log_evidence = ep_evidence(binary), elpd_loo = sum(ep_loo(binary)$elpd))
  )
  expect_equal(generics::augment(counts, type.predict = "response")$.fitted, unname(fitted(counts)))
  expect_equal(
    generics::augment(binary, newdata = data[1:3, ], se_fit = TRUE)$.se.fit,
    unname(predict(binary, se.fit = TRUE)$se.fit[1:3])
  )
  data$x[2] <- NA
  gappy <- ep_glm(y ~ x, "logit", data)
  expect_equal(generics::augment(gappy)$.resid, unname(residuals(gappy)))
  expect_equal(generics::augment(gappy, data)$.fitted, unname(predict(gappy, data)))
})

test_that("insight finds a fit's parts, statistics and predictions", {
  needs("insight")
  for (fit in fits) {
    expect_identical(insight::find_predictors(fit)$conditional, c("x", "g"))
    expect_equal(insight::get_statistic(fit)$Statistic, unname(coef(fit) / sds(fit)))
    found <- as.data.frame(insight::get_predicted(fit, data[1:3, ], ci = 0.8))
    expected <- predict(fit, data[1:3, ], "response", interval = "credible", level = 0.8)
    expect_equal(unname(as.matrix(found[c("Predicted", "CI_low", "CI_high")])), unname(expected))
  }
  expect_null(insight::find_random(binary))
  expect_identical(insight::find_random(fits$mixed, flatten = TRUE), "site")
})

test_that("model_parameters() shows the summary's table", {
  needs("parameters")
  for (fit in fits) {
    table <- parameters::model_parameters(fit, ci = 0.9)
    summary <- summary(fit, level = 0.9)
    expect_equal(
      unname(as.matrix(table[c("Coefficient", "SE", "CI_low", "CI_high")])),
      unname(rbind(summary$coefficients, summary$hyper))
    )
    # The interval whose level is the two-sided pd ends at zero.
    ends <- confint(fit, "gc", 2 * table$pd[4] - 1)
    expect_lt(min(abs(ends)), 0.01 * sds(fit)[["gc"]])
    expect_equal(parameters::p_value(fit)$p, 2 * (1 - table$pd[1:4]))
    expect_false(any(grepl("Wald| p$", capture.output(suppressMessages(print(table))))))
    ratios <- parameters::model_parameters(fit, exponentiate = TRUE)
    expect_equal(ratios$CI_high, unname(c(exp(confint(fit)[, 2]), summary(fit)$hyper[, "upper"])))
  }
  expect_refusal(parameters::model_parameters(binary, vcov = "HC3"), "vcov")
})

test_that("describe_posterior() summarises draws, with a ROPE in the model's units", {
  needs("bayestestR")
  withr::local_seed(1)
  for (fit in fits) {
    found <- bayestestR::describe_posterior(fit, effects = "all", centrality = "mean", ci = 0.8)
    expected <- with(summary(fit, level = 0.8), rbind(coefficients, hyper))
    found <- found[match(rownames(expected), found$Parameter), c("Mean", "CI_low", "CI_high")]
    expect_lt(max(abs(found - expected[, -2]) / expected[, "sd"]), 0.12)
  }
  rope <- function(fit) bayestestR::describe_posterior(fit)$ROPE_high[1]
  expect_equal(rope(binary), 0.1 * pi / sqrt(3))
  expect_equal(rope(ep_glm(data$x, 100 * data$size, "gaussian")), 10 * sd(data$size))
})

test_that("modelsummary shows estimates, intervals and the leave-one-out elpd", {
  needs("modelsummary", "performance")
  table <- modelsummary::modelsummary(fits, "data.frame", statistic = "conf.int")
  for (name in names(fits)) {
    fit <- fits[[name]]
    ends <- confint(fit, "gb")
    expect_identical(
      table[table$term %in% c("gb", "Num.Obs.", "ELPD", "AIC"), name],
      c(
        sprintf("%.3f", coef(fit)[["gb"]]), sprintf("[%.3f, %.3f]", ends[1], ends[2]), "120",
        sprintf("%.1f", c(AIC(fit), sum(ep_loo(fit)$elpd)))
      )
    )
  }
  expect_identical(
    table$mixed[table$term == "SD (Intercept site)"][1],
    sprintf("%.3f", summary(fits$mixed)$hyper[, "mean"])
  )
})

test_that("tbl_regression() shows ratios beside reference levels, with credible intervals", {
  needs("gtsummary", "broom", "broom.helpers")
  for (name in names(fits)) {
    table <- gtsummary::tbl_regression(fits[[name]], exponentiate = TRUE, include = c(x, g))
    body <- table$table_body
    expect_identical(body$label, c("x", "g", "a", "b", "c"), ignore_attr = TRUE)
    expect_equal(
      unname(as.matrix(body[c(1, 4, 5), c("estimate", "conf.low", "conf.high")])),
      unname(exp(summary(fits[[name]])$coefficients[-1, -2]))
    )
    expect_setequal(
      table$table_styling$abbreviation$abbreviation,
      c(
        "CI = Credible Interval", "SE = Standard Error",
        if (name == "plain") "OR = Odds Ratio" else "IRR = Incidence Rate Ratio"
      )
    )
  }
})

test_that("tbl_regression() counts the rows that a fit used", {
  needs("gtsummary", "broom", "broom.helpers")
  data$x[1] <- NA
  fit <- ep_glm(y ~ x + g, "logit", data, weights = w, na.action = na.exclude)
  expect_equal(
    gtsummary::tbl_regression(fit)$table_body$n_obs[3:5], c(xtabs(w ~ g, data[-1, ])),
    ignore_attr = TRUE
  )
})
