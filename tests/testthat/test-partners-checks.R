# DHARMa, and performance's checks.

check_data <- function(data) {
  withr::local_seed(2)
  data$site <- gl(20, 15)
  data$visits <- rpois(300, exp(0.5 * data$x + rnorm(20, sd = 0.6)[data$site]))
  data$near <- data$x + rnorm(300, sd = 0.5)
  data$tries <- data$count + 3
  data$hits <- rbinom(300, data$tries, plogis(data$x))
  data$grade <- cut(data$size, c(0, 0.7, 1.5, Inf), ordered_result = TRUE)
  data$x[4] <- NA
  data
}

test_that("DHARMa's simulations have each row's mean and variance, in its form", {
  withr::local_seed(1)
  data <- check_data(mixed_frame(300))
  fit <- ep_glm(hits / tries ~ x, "logit", data, weights = tries, na.action = na.exclude)
  peer <- glm(hits / tries ~ x, binomial, data, weights = tries)
  expect_equal(getObservedResponse.ep_glm(fit), data$hits[-4])
  expect_equal(getFitted.ep_glm(fit), unname(fitted(peer)), tolerance = 0.005)
  expect_equal(getPearsonResiduals.ep_glm(fit), residuals(peer, "pearson"), tolerance = 0.02)
  found <- getSimulations.ep_glm(fit, 500)
  mean <- unname(data$tries[-4] * fitted(peer))
  expect_equal(rowMeans(found), mean, tolerance = 0.03)
  expect_equal(apply(found, 1, var), mean * unname(1 - fitted(peer)), tolerance = 0.1)

  mixed <- ep_glm(visits ~ x + (1 | site), "poisson", data)
  by_site <- function(...) {
    ratio <- rowMeans(getSimulations.ep_glm(mixed, 400, ...)) / getFitted.ep_glm(mixed)
    c(log(tapply(ratio, data$site[-4], mean)))
  }
  expect_gt(cor(by_site(), ranef(mixed)$site[[1]]), 0.99)
  expect_lt(sd(by_site("unconditional")), 0.1)
  expect_lt(sd(by_site("user-specified", re.form = NA)), 0.1)
  expect_refusal(getSimulations.ep_glm(mixed, 1, "conditional", re.form = NA), "user-specified")
  expect_identical(getPredictorNames.ep_glm(mixed), c("x", "site"))
  expect_identical(getData.ep_glm(mixed)$site, data$site[-4])
  expect_identical(getData.ep_glm(ep_glm(dist ~ 1, "gaussian", cars))$speed, cars$speed)
})

test_that("what cannot be set beside its simulations is refused", {
  needs("survival")
  simulated <- function(formula, family, ...) {
    getSimulations.ep_glm(do.call(ep_glm, list(formula, family, mixed_frame(), ...)))
  }
  expect_refusal(simulated(y ~ x, "logit", weights = rep(1:2, 60)), "Repeat each row")
  expect_warning(simulated(y ~ x, "logit", weights = rep(c(0.9, 1.1), 60)), "ignore the `weights`")
  expect_refusal(simulated(survival::Surv(size, flag) ~ x, "weibull"), "censored")
  expect_refusal(simulated(count ~ x, quasipoisson), "no simulated residuals")
  expect_refusal(simulated(y ~ x, "logit", prior_only = TRUE), "priors alone")
  fit <- ep_glm(am ~ wt, "logit", mtcars)
  expect_refusal(getSimulations.ep_glm(fit, type = "refit"), "refit = FALSE")
})

test_that("DHARMa's tests agree with those of glm() and lme4", {
  # See tools/setup.R.
  skip_if_not_installed("DHARMa", least_version("DHARMa"))
  needs("performance", "lme4", "MASS")
  data <- check_data(mixed_frame(300))
  statistics <- function(model) {
    found <- as_supported(DHARMa::simulateResiduals(model))
    tests <- list(DHARMa::testDispersion, DHARMa::testZeroInflation)
    vapply(tests, function(test) test(found, plot = FALSE)$statistic, 0)
  }
  for (pair in list(
    list(ep_glm(count ~ x, "poisson", data), glm(count ~ x, poisson, data)),
    list(ep_glm(count ~ x, "negbin", data), MASS::glm.nb(count ~ x, data)),
    list(
      ep_glm(visits ~ x + (1 | site), "poisson", data),
      lme4::glmer(visits ~ x + (1 | site), data, poisson)
    )
  )) {
    expect_equal(statistics(pair[[1]]), statistics(pair[[2]]), tolerance = 0.04)
    ratios <- lapply(pair, function(fit) performance::check_overdispersion(fit)$dispersion_ratio)
    expect_equal(ratios[[1]], ratios[[2]], tolerance = 0.05)
  }
  expect_lt(performance::check_residuals(ep_glm(size ~ x, "gaussian", data)), 0.01)
  expect_gt(performance::check_residuals(ep_glm(size ~ x + g + flag, "gamma", data)), 0.05)
  expect_gt(performance::check_residuals(ep_glm(grade ~ x, "ordinal", data)), 0.05)
})

test_that("performance's checks agree with those of glm()", {
  needs("performance", "MASS")
  skip_if_not_installed("performance", "0.19.0")
  withr::local_seed(1)
  data <- check_data(mixed_frame(300))
  expect_alike <- function(ours, theirs, read) {
    expect_equal(read(ours), read(theirs), tolerance = 0.02, ignore_attr = TRUE)
  }
  ours <- ep_glm(count ~ x + near + g, "poisson", data, na.action = na.exclude)
  theirs <- glm(count ~ x + near + g, poisson, data)
  factors <- function(model) performance::check_collinearity(model)$VIF
  expect_alike(ours, theirs, factors)
  expect_alike(ours, theirs, function(m) performance::check_overdispersion(m)$dispersion_ratio)
  expect_alike(ours, theirs, function(m) performance::check_zeroinflation(m)$ratio)
  expect_alike(ours, theirs, function(m) attr(performance::check_outliers(m), "data")$Distance_Cook)
  expect_alike(
    ep_glm(log(size) ~ x, "gaussian", data), lm(log(size) ~ x, data),
    function(m) log(c(performance::check_normality(m), performance::check_heteroscedasticity(m)))
  )

  data <- na.omit(data)
  slopes <- vcov(MASS::polr(grade ~ x + near + z, data, Hess = TRUE))[1:3, 1:3]
  ordinal <- ep_glm(grade ~ x + near + z, "ordinal", data)
  expect_equal(factors(ordinal), unname(diag(solve(cov2cor(slopes)))), tolerance = 0.03)
  for (fit in list(
    ep_glm(cbind(hits, tries - hits) ~ x, "logit", data),
    ep_glm(hits / tries ~ x, "logit", data, weights = tries)
  )) {
    found <- performance::check_predictions(fit)
    expect_equal(mean(as.matrix(found[1:50])), mean(data$hits / data$tries), tolerance = 0.02)
  }
})

test_that("check_model() has the panels that it has for glm()", {
  needs("performance")
  skip_if_not_installed("performance", "0.19.0")
  data <- check_data(mixed_frame(300))
  panels <- function(model) suppressMessages(performance::check_model(model, theme = NULL))
  expect_named(
    panels(ep_glm(y ~ x + g, "logit", data)), names(panels(glm(y ~ x + g, binomial, data)))
  )
  fit <- ep_glm(count ~ x + g, "negbin", data)
  found <- panels(fit)$OVERDISPERSION
  expect_equal(found$V, found$Predicted + found$Predicted^2 / ep_hyper(fit)[["size"]])
})
