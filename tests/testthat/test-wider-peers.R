# Public data with at least 20 rows a coefficient, beside the point estimates of other packages.

expect_near_peer <- function(fit, estimate, covariance, label) {
  table <- estimate_table(fit)
  se <- sqrt(diag(covariance))[seq_len(nrow(table))]
  testthat::expect_true(fit$converged, label = label)
  apart <- abs(table[, "mean"] - estimate[seq_along(se)])
  testthat::expect_lt(max(apart / se), 0.3, label = label)
  testthat::expect_lt(max(abs(table[, "sd"] / se - 1)), 0.15, label = label)
}

test_that("every family and link of stats agrees with glm()", {
  needs("MASS")
  air <- na.omit(airquality)
  sets <- list(
    list(Temp ~ Wind + Ozone, air, c(
      lapply(c(power_links, "log"), function(link) Gamma(make.link(link))),
      lapply(c("log", "inverse"), gaussian), list(Gamma(power(1 / 3)), quasi("log", "mu^2")),
      lapply(c("1/mu^2", "inverse", "identity", "log"), inverse.gaussian)
    )),
    list(stations ~ mag, quakes, c(
      lapply(c("log", "sqrt", "identity"), quasipoisson), lapply(c("sqrt", "identity"), poisson),
      lapply(c("sqrt", "identity"), MASS::negative.binomial, theta = 18)
    )),
    list(cbind(ncases, ncontrols) ~ as.integer(alcgp), esoph, c(
      lapply(c("logit", "probit", "cloglog"), quasibinomial),
      lapply(c("cauchit", "log", "identity"), function(link) binomial(make.link(link)))
    ))
  )
  for (set in sets) {
    for (family in set[[3]]) {
      fit <- ep_glm(set[[1]], family, set[[2]])
      peer <- glm(set[[1]], family, set[[2]], start = coef(fit))
      known <- if (startsWith(family$family, "Negative")) 1
      covariance <- summary(peer, dispersion = known)$cov.scaled
      expect_near_peer(fit, coef(peer), covariance, paste(family$family, family$link))
    }
  }
})

test_that("the clotting example of ?glm fits as written", {
  clotting <- data.frame(
    u = c(5, 10, 15, 20, 30, 40, 60, 80, 100), lot1 = c(118, 58, 42, 35, 27, 25, 21, 19, 18),
    lot2 = c(69, 35, 26, 21, 18, 16, 13, 12, 12)
  )
  for (formula in c(lot1 ~ log(u), lot2 ~ log(u))) {
    expect_silent(fit <- ep_glm(formula, data = clotting, family = Gamma))
    peer <- summary(glm(formula, data = clotting, family = Gamma))$coefficients
    ends <- peer[, 1] + peer[, 2] %o% qt(c(0.025, 0.975), 7)
    expect_lt(max(abs(confint(fit) - ends) / peer[, 2]), 0.15)
    y <- fit$rows$response$y
    d <- list(X = cbind(log(clotting$u)), y = y, case = wider_families$gamma.inverse)
    exact <- sampled_posterior(fit, d)
    expect_lt(max(abs(coef(fit) - exact$mean) / exact$sd), 0.05)
  }
})

test_that("ordinal fits agree with polr()", {
  needs("MASS")
  for (link in c("logit", "probit", "cloglog")) {
    formula <- Sat ~ Infl + Type + Cont
    peer <- MASS::polr(
      formula, MASS::housing, Freq, method = sub("logit", "logistic", link), Hess = TRUE
    )
    fit <- ep_glm(formula, ep_ordinal(link), MASS::housing, weights = Freq)
    expect_near_peer(fit, c(coef(peer), peer$zeta), vcov(peer), paste("ordinal", link))
  }
})

test_that("censored fits agree with survreg()", {
  needs("survival")
  data <- survival::lung
  # As if each patient had been seen every 90 days.
  data$from <- replace(90 * (data$time %/% 90), data$time < 90, NA)
  data$to <- ifelse(data$status == 2, 90 * (data$time %/% 90 + 1), NA)
  formulas <- c(
    right = survival::Surv(time, status) ~ age + sex + ph.ecog,
    left = survival::Surv(pmax(time, 150), time > 150, type = "left") ~ age + sex,
    interval = survival::Surv(from, to, type = "interval2") ~ age + sex
  )
  for (distribution in c("weibull", "exponential", "lognormal", "loglogistic", "gaussian")) {
    for (kind in names(formulas)) {
      peer <- survival::survreg(formulas[[kind]], data, dist = distribution)
      fit <- ep_glm(formulas[[kind]], ep_censored(distribution), data)
      expect_near_peer(fit, coef(peer), vcov(peer), paste(distribution, kind))
    }
  }
})

test_that("beta fits agree with betareg", {
  needs("betareg")
  data <- get(utils::data("StressAnxiety", package = "betareg", envir = environment()))
  for (link in c("logit", "probit", "cloglog", "cauchit", "log")) {
    peer <- betareg::betareg(anxiety ~ stress, data, link = link)
    fit <- ep_glm(anxiety ~ stress, ep_beta(link = link), data)
    expect_near_peer(fit, coef(peer), vcov(peer), paste("beta", link))
    expect_equal(ep_hyper(fit)[["precision"]], coef(peer)[["(phi)"]], tolerance = 0.04)
  }
})
