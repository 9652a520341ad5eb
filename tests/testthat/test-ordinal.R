quake_levels <- function() {
  data <- datasets::quakes
  data$y <- cut(data$mag, c(0, 4.2, 4.5, 4.8, 5.1, 5.5, 9), letters[1:6])
  data$depth <- data$depth / 100
  data
}

test_that("an ordinal fit is named, signed and predicted as polr() has it", {
  needs("MASS")
  data <- quake_levels()
  fit <- ep_glm(y ~ depth + lat, ep_ordinal(), data)
  peer <- MASS::polr(y ~ depth + lat, data, Hess = TRUE)
  expect_equal(coef(fit), coef(peer), tolerance = 0.01)
  expect_equal(ep_hyper(fit), peer$zeta, tolerance = 0.01)
  expect_equal(predict(fit), peer$lp, tolerance = 0.02)
  expect_equal(fitted(fit), fitted(peer), tolerance = 0.01)
  expect_gt(mean(as.character(predict(fit, type = "class")) == predict(peer)), 0.97)
  expect_equal(
    c(logLik(fit), AIC(fit), deviance(fit)), c(logLik(peer), AIC(peer), deviance(peer)),
    tolerance = 1e-4
  )
  expect_equal(df.residual(fit), peer$df.residual, tolerance = 1e-4)
  expect_identical(colnames(model.matrix(fit)), names(coef(peer)))
  expect_identical(rownames(confint(fit, c("lat", "a|b"))), c("lat", "a|b"))
  expect_identical(rownames(confint(fit, 1)), "depth")
  x <- model.matrix(fit)[1:3, ]
  expect_equal(predict(fit, data[1:3, ], se.fit = TRUE)$se.fit, sqrt(rowSums(x %*% vcov(fit) * x)))

  draws <- withr::with_seed(1, as.matrix(fit, ndraws = 20000))
  expect_identical(colnames(draws), rownames(vcov(peer)))
  expect_lt(max(abs(cor(draws) - cov2cor(vcov(peer)))), 0.05)
  expect_lt(max(abs(apply(draws, 2, sd) / sqrt(diag(vcov(peer))) - 1)), 0.04)
  simulated <- simulate(fit, 20, seed = 1)
  expect_identical(levels(simulated$sim_1), levels(data$y))
  expect_lt(max(abs(table(unlist(simulated)) / 20 - table(data$y))), 15)
})

test_that("two levels give the binomial fit", {
  fit <- ep_glm(factor(vs) ~ mpg, ep_ordinal("probit"), mtcars)
  binary <- ep_glm(vs ~ mpg, "probit", mtcars)
  expect_equal(coef(fit), coef(binary)[-1], tolerance = 1e-3)
  expect_equal(c(confint(fit, "0|1")), -rev(c(confint(binary, 1))), tolerance = 0.01)
  expect_equal(fitted(fit)[, "1"], fitted(binary), tolerance = 1e-3)
  expect_identical(dim(simulate(fit, 2)), c(32L, 2L))
})

test_that("a level with no rows is dropped with a message, in memory and in shards", {
  data <- quake_levels()
  gapped <- data[data$y != "c", ]
  expected <- ep_hyper(ep_glm(y ~ depth, ep_ordinal(), droplevels(gapped)))
  shards <- ep_shards(split(gapped, gapped$mag > 5), identity)
  data$w <- as.double(data$y != "c")
  fits <- expression(
    ep_glm(y ~ depth, ep_ordinal(), gapped), ep_glm(y ~ depth, ep_ordinal(), shards),
    ep_glm(y ~ depth, ep_ordinal(), data, weights = w)
  )
  for (call in fits) {
    expect_message(fit <- eval(call), "no rows at \"c\"", class = "epreg_levels_message")
    expect_equal(ep_hyper(fit), expected, tolerance = 1e-3)
  }
})

test_that("cutpoints can be plugged in, and what an ordinal fit lacks is refused", {
  data <- quake_levels()
  fit <- ep_glm(y ~ depth, ep_ordinal(), data)
  plugged <- update(fit, control = ep_control(hyper = "maximise"))
  expect_equal(ep_hyper(plugged), ep_hyper(fit), tolerance = 0.01)
  expect_output(print(summary(plugged)), "plugged in")
  expect_identical(dim(as.matrix(plugged, ndraws = 3)), c(3L, 6L))
  expect_error(update(fit, . ~ . - 1), "cutpoints", class = "epreg_design_error")
  covering <- ep_normal(sd = rep(1, length(coef(fit)) + 1))
  expect_error(update(fit, prior = covering), "cutpoints", class = "epreg_prior_error")
  expect_error(predict(fit, interval = "prediction"), class = "epreg_family_error")
  expect_error(predict(fit, type = "class", se.fit = TRUE), class = "epreg_argument_error")
  expect_error(predict(fit, type = "survival"), class = "epreg_argument_error")
})

test_that("partners see the slopes and the cutpoints of an ordinal fit", {
  needs("rstantools", "generics", "emmeans", "parameters")
  data <- transform(quake_levels(), deep = factor(depth > 3))
  fit <- ep_glm(y ~ deep + lat, ep_ordinal(), data)
  expect_identical(generics::tidy(fit)$term, c(names(coef(fit)), names(ep_hyper(fit))))
  expect_identical(parameters::model_parameters(fit)$Parameter, names(coef(fit)))
  contrast <- as.data.frame(pairs(emmeans::emmeans(fit, "deep")))
  expect_equal(c(-contrast$estimate, contrast$SE), unname(summary(fit)$coefficients[1, 1:2]))
  chances <- rstantools::posterior_epred(fit, data[1:4, ], seed = 1)
  expect_equal(colMeans(chances), predict(fit, data[1:4, ], "probs"), tolerance = 0.01)
  expect_equal(
    colMeans(rstantools::posterior_linpred(fit, seed = 1)), predict(fit), tolerance = 0.1
  )
  density <- rstantools::log_lik(fit, data[1:4, ], seed = 1)
  expect_equal(unname(exp(density[, 2])), chances[, 2, as.character(data$y[2])])
  expect_named(generics::augment(fit, type.predict = "response")[4:5], c(".fitted_a", ".fitted_b"))
})

test_that("many levels, of a few rows each, agree with importance sampling", {
  skip_unless_simulating()
  d <- wider_problem("ordinal.logit", 110, 2)
  d$y <- as.integer(cut(rank(d$eta + withr::with_seed(1, rlogis(110))), 11))
  fit <- ep_glm(d$X, factor(d$y), ep_ordinal())
  exact <- sampled_posterior(fit, d, 20000)
  table <- estimate_table(fit)
  expect_gt(exact$effective, 3000)
  expect_lt(max(abs(table[, "mean"] - exact$mean) / exact$sd), 0.05)
  expect_lt(max(abs(table[, "sd"] / exact$sd - 1)), 0.05)
})

test_that("with no predictors the cutpoints are those of the levels' shares", {
  withr::local_pdf(NULL)
  data <- quake_levels()
  fit <- ep_glm(y ~ 1, ep_ordinal(), data)
  shares <- cumsum(table(data$y))[1:5] / 1000
  expect_equal(unname(plogis(ep_hyper(fit))), unname(shares), tolerance = 1e-3)
  expect_length(coef(fit), 0)
  expect_output(print(fit), "Cutpoints")
  expect_output(print(summary(fit)), "e|f", fixed = TRUE)
  expect_no_error(plot(fit))
})

test_that("levels that are only in alphabetical order get a warning", {
  withr::local_seed(3)
  x <- rnorm(90)
  rank <- findInterval(x + rlogis(90), c(-1, 1)) + 1
  fit <- function(labels, make = factor) ep_glm(x, make(labels[rank]), ep_ordinal())
  sorted <- function(expr) expect_warning(expr, "alphabetical", class = "epreg_response_warning")
  sorted(fit(c("low", "medium", "high")))
  sorted(fit(c("1", "5", "10"), ordered))
  expect_silent(fit(c("low", "medium", "high"), function(y) factor(y, c("low", "medium", "high"))))
  expect_silent(fit(c("bad", "fair", "good"), ordered))
  for (labels in list(c(1, 5, 10), c("A", "B", "C"), c("1 low", "2 medium", "3 high"))) {
    expect_silent(fit(labels))
  }
})

test_that("the sds and intervals of class probabilities are those of draws", {
  needs("ordinal")
  withr::local_seed(1)
  new <- data.frame(temp = c("cold", "warm", NA), judge = "1")
  for (formula in c(rating ~ temp, rating ~ temp + (1 | judge))) {
    fit <- ep_glm(formula, ep_ordinal(), ordinal::wine)
    found <- predict(fit, new, "probs", TRUE, "credible", 0.9, re.form = NA)
    expect_identical(found$fit, predict(fit, new, "probs", re.form = NA))
    expect_true(all(is.na(sapply(found, `[`, 3, 1:5))))
    draws <- as.matrix(fit, ndraws = 20000)
    for (i in 1:2) {
      below <- cbind(0, plogis(draws[, cutpoint_names(fit)] - (i - 1) * draws[, "tempwarm"]), 1)
      chances <- below[, -1] - below[, -6]
      sd <- apply(chances, 2, sd)
      ends <- apply(chances, 2, quantile, c(0.05, 0.95))
      expect_lt(max(abs(found$se.fit[i, ] / sd - 1)), 0.07)
      expect_lt(max(abs(cbind(found$lwr[i, ], found$upr[i, ]) - t(ends)) / sd), 0.15)
    }
  }
})

test_that("stages in Roman numerals are in order", {
  stage <- factor(rep(c("I", "II", "III", "IV"), 8))
  expect_silent(ep_glm(stage ~ wt, ep_ordinal(), mtcars))
})

test_that("cutpoints have draws under a sparse prior on wide data", {
  data <- withr::with_seed(1, list(x = matrix(rnorm(40 * 80), 40), noise = rlogis(40)))
  y <- cut(2 * data$x[, 1] + data$noise, c(-Inf, -1.5, 0, 1.5, Inf), ordered_result = TRUE)
  fit <- ep_glm(data$x, y, "ordinal", ep_spike_slab())
  cutpoints <- summary(fit)$hyper[summary(fit)$cutpoints, ]
  draws <- withr::with_seed(1, ep_draws(fit, 2000, integer(), learned = TRUE))
  errors <- (colMeans(draws[, rownames(cutpoints)]) - cutpoints[, "mean"]) / cutpoints[, "sd"]
  expect_lt(max(abs(errors)), 0.1)
})
