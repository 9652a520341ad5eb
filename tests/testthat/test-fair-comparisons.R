# Bayes factors that say more of the models than of their default priors.

misleading <- function(code, pattern) {
  testthat::expect_warning(code, pattern, class = "epreg_bayes_factor_warning")
}

test_that("drop1() keeps a widened default in the smaller model, and says that it is wide", {
  needs("glmmTMB")
  counts <- glmmTMB::Salamanders
  fit <- ep_glm(count ~ spp * mined + (1 | site), "negbin", counts)
  misleading(dropped <- drop1(fit), "was widened")

  sd <- prior_of_fit(fit)$sd[2:8]
  smaller <- ep_glm(count ~ spp + mined + (1 | site), "negbin", counts, ep_normal(sd = sd))
  expect_lt(abs(dropped["spp:mined", "evidence"] - ep_evidence(smaller)), 0.2)
  misleading(ep_compare(fit, update(fit, . ~ . - spp:mined)), "They share .* but not the prior")
})

test_that("models whose shared terms have different priors are compared with a warning", {
  data <- mixed_frame()
  small <- ep_glm(y ~ x, "logit", data, ep_normal(0, 1))
  expect_silent(ep_compare(small, update(small, . ~ . + z)))
  wide <- update(small, . ~ . + z, prior = ep_normal(0, c(20, 1)))
  moved <- ep_evidence(update(small, . ~ . + z)) - ep_evidence(wide)
  misleading(ep_compare(small, wide), paste("share \"x\".* by about", signif(moved, 2)))
  misleading(anova(small, update(wide, prior = ep_student())), "share \"x\"")
  # Here the priors are what is compared.
  expect_silent(ep_compare(small, update(small, prior = ep_normal(0, 20))))
  # And here the coefficients have different units.
  linear <- ep_glm(1000 * size ~ x, "gaussian", data)
  expect_silent(ep_compare(linear, update(linear, family = "gamma")))

  mixed <- ep_glm(y ~ x + (1 | g), "logit", data)
  other <- update(mixed, . ~ . + z, prior_random = ep_random(50))
  misleading(ep_compare(mixed, other), "share \"sd")
})

test_that("a nearly flat default that only one model has is named, and a stated one mends it", {
  withr::local_seed(5)
  data <- data.frame(x = rnorm(120))
  data$t <- exp(2 + 0.5 * data$x + 0.8 * log(rexp(120)))
  weibull <- ep_glm(t ~ x, "weibull", data)
  exponential <- update(weibull, family = "exponential")
  misleading(ep_compare(weibull, exponential), "`sigma` is nearly flat.*`prior_aux`")
  stated <- update(weibull, prior_aux = ep_lognormal(0, 0.5))
  expect_gt(expect_silent(ep_compare(stated, exponential))$probability[1], 0.8)
  expect_silent(ep_compare(weibull, update(weibull, family = "lognormal")))
})

test_that("the Bayes factor of a random term does not depend on the size of the fixed effects", {
  for (seed in few_or_all(4, 1:50)) {
    withr::local_seed(seed)
    data <- data.frame(g = gl(8, 8), x = runif(64, 0, 100))
    effects <- rnorm(8)[data$g]
    noise <- rnorm(64)
    for (sd in c(0, 0.8)) {
      log_bf <- vapply(c(0, 0.02, 1, 50, 1e6), function(slope) {
        data$y <- slope * data$x + sd * effects + noise
        plain <- ep_glm(y ~ x, "gaussian", data)
        diff(ep_compare(plain, ep_glm(y ~ x + (1 | g), "gaussian", data))$log_bf)
      }, 0)
      expect_lt(diff(range(log_bf)), 0.3)
    }
  }
  exact <- ep_glm(I(1e9 * x + noise) ~ x, "gaussian", data)
  misleading(ep_compare(exact, update(exact, . ~ . + (1 | g))), "limit of its range")
})

test_that("the default priors hold where nearly all rows are censored", {
  needs("survival")
  withr::local_seed(4)
  data <- data.frame(x = rnorm(600), g = gl(100, 6))
  data$y <- pmax(0, 100 * (-2.5 + 0.7 * data$x + 1.2 * rnorm(100)[data$g] + 0.7 * rnorm(600)))
  fit <- ep_glm(survival::Surv(y, y > 0, type = "left") ~ x + (1 | g), "tobit", data)
  wide <- update(
    fit,
    prior = ep_normal(sd = 1e3), prior_intercept = ep_normal(0, 1e4),
    prior_random = ep_random(1e3), prior_aux = ep_exponential(1e3)
  )
  table <- function(fit) rbind(summary(fit)$coefficients[, 1:2], summary(fit)$hyper[, 1:2])
  expect_lt(max(abs(table(fit) - table(wide)) / table(wide)[, "sd"]), 0.35)

  mirrored <- ep_glm(survival::Surv(-y, y > 0) ~ x, "tobit", data)
  expect_equal(coef(mirrored), -coef(update(fit, . ~ x)), tolerance = 1e-4)
})

test_that("a covariate's origin does not change the evidence of its random slope", {
  withr::local_seed(3)
  data <- data.frame(g = gl(25, 20), age = rnorm(500, 44, 15))
  z <- (data$age - 44) / 15
  data$y <- rbinom(500, 1, plogis(0.5 * z + 0.5 * rnorm(25)[data$g] + 1.2 * rnorm(25)[data$g] * z))
  evidence <- vapply(c(-44, -5, 0, 5, 2000), function(shift) {
    ep_evidence(ep_glm(y ~ a + (a | g), "logit", transform(data, a = age + shift)))
  }, 0)
  expect_lt(diff(range(evidence)), 0.05)
})
