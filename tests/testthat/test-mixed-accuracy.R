test_that("public models agree with NUTS", {
  needs("lme4", "HSAUR3", "mlmRev")
  code <- study_code("mixed-models.R")
  # The most by which a mean may err, in sds, for the fixed effects and for the rest.
  limits <- list(
    cbpp = c(0.05, 0.1), ticks = c(0.1, 0.1), toenail = c(0.1, 0.1), immun = c(0.1, 0.15),
    sleepstudy = c(0.05, 0.05)
  )
  for (name in names(limits)) {
    found <- code$beside_nuts(code$fit_as_reference(code$mixed_model(name)), name)
    expect_gt(nrow(found), 4)
    expect_lt(max(abs(found$error) / limits[[name]][2 - found$fixed]), 1)
    expect_lt(max(abs(found$ratio - 1)), 0.08)
  }
})

# The exact posterior of a Gaussian model on a grid of its hyperparameters, a row each, with the
# prior `log_prior`. Returns list(weight, evidence, mean, sd): the last two are of the fixed
# effects.
gaussian_on_grid <- function(bars, data, grid, log_prior, cell) {
  X <- model.matrix(~ 0 + f + x, data)
  each <- apply(grid, 1, function(theta) {
    effects <- dense_effects(bars, data, theta)
    within <- effects$Z %*% tcrossprod(effects$cov, effects$Z)
    root <- chol(tcrossprod(X) + within + diag(0.7^2, nrow(X)))
    seen <- backsolve(root, cbind(data$y, X), transpose = TRUE)
    height <- -sum(log(diag(root))) - sum(seen[, 1]^2 + log(2 * pi)) / 2
    mean <- crossprod(seen[, -1], seen[, 1])
    c(height + log_prior(theta), mean, mean^2 + 1 - colSums(seen[, -1]^2))
  })
  weight <- exp(each[1, ] - max(each[1, ]))
  moments <- drop(each[-1, ] %*% weight) / sum(weight)
  list(
    weight = weight / sum(weight), evidence = max(each[1, ]) + log(cell * sum(weight)),
    mean = moments[1:3], sd = sqrt(moments[4:6] - moments[1:3]^2)
  )
}

test_that("the integral over sds matches a fine grid, also with few groups and no variance", {
  needs("Matrix")
  data <- clustered_frame("gaussian", 30)
  axis <- seq(-7, 2.6, 0.4)
  for (terms in c("(1 | a)", "(1 | b)", "(1 | a) + (1 | b)")) {
    fit <- ep_glm(as.formula(paste("y ~ 0 + f + x +", terms)), ep_gaussian(0.7), data,
      ep_normal(sd = 1),
      prior_random = ep_random(sd = 1)
    )
    grid <- as.matrix(expand.grid(rep(list(axis), length(random_terms(fit)))))
    exact <- gaussian_on_grid(
      bars_of(fit), data, grid, function(theta) sum(theta - exp(theta)), 0.4^ncol(grid)
    )
    expect_same_posterior(fit, exact, 0.04)
    mean <- colSums(exact$weight * exp(grid))
    sd <- sqrt(colSums(exact$weight * exp(2 * grid)) - mean^2)
    found <- summary(fit)$hyper
    expect_lt(max(abs(found[, "mean"] - mean) / sd, abs(found[, "sd"] / sd - 1)), 0.06)
  }
})

test_that("the correction within levels recovers exact quadrature on binary pairs", {
  withr::local_seed(1)
  data <- data.frame(g = rep(1:300, each = 2))
  data$y <- rbinom(600, 1, plogis(rnorm(300, -1, 3)[data$g]))
  counts <- tabulate(rowsum(data$y, data$g) + 1, 3)
  z <- seq(-8, 8, 0.05)
  grid <- expand.grid(intercept = seq(-3.5, 0.5, 0.08), sd = seq(1, 7, 0.1))
  height <- dnorm(grid$intercept, 0, 10, TRUE) - grid$sd + apply(grid, 1, function(at) {
    p <- plogis(at[1] + at[2] * z)
    sum(counts * log(0.05 * colSums(dnorm(z) * cbind((1 - p)^2, p * (1 - p), p^2))))
  })
  exact <- cov.wt(grid, exp(height - max(height)), method = "ML")
  evidence <- max(height) + log(0.008 * sum(exp(height - max(height))))
  errors <- function(...) {
    fit <- ep_glm(y ~ (1 | g), "logit", data, prior_intercept = ep_normal(0, 10), ...)
    means <- c(coef(fit), summary(fit)$hyper[, "mean"])
    c(abs(means - exact$center) / sqrt(diag(exact$cov)), abs(ep_evidence(fit) - evidence))
  }
  expect_lt(max(errors() / c(0.1, 0.1, 0.2)), 1)
  expect_gt(errors(control = ep_control(marginals = "normal"))[2], 0.3)
})

test_that("a maximised Gaussian model under wide priors is lmer()'s REML fit", {
  needs("lme4")
  model <- study_code("mixed-models.R")$mixed_model("sleepstudy")
  theirs <- lme4::lmer(model$formula, model$data, control = lme4::lmerControl(optimizer = "bobyqa"))
  wide <- ep_normal(sd = 1e5)
  ours <- ep_glm(model$formula, "gaussian", model$data, wide, wide, control = tight_plain())
  expect_equal(fixef(ours), lme4::fixef(theirs), tolerance = 1e-5)
  expect_equal(vcov(ours), as.matrix(vcov(theirs)), tolerance = 1e-4)
  expect_equal(as.data.frame(VarCorr(ours)), as.data.frame(VarCorr(theirs)), tolerance = 1e-4)
  expect_equal(
    as.matrix(ranef(ours)$Subject), as.matrix(ranef(theirs)$Subject),
    tolerance = 1e-4
  )
  for (form in list(NULL, NA)) {
    expect_equal(predict(ours, re.form = form), predict(theirs, re.form = form), tolerance = 1e-5)
  }
})

test_that("a slope on a raw year gives the fit of the centred year", {
  data <- clustered_frame("gaussian", 120)
  data$u <- data$u - mean(data$u)
  near <- ep_glm(y ~ u + (u | a), "gaussian", data)
  data$u <- data$u + 2000
  far <- ep_glm(y ~ u + (u | a), "gaussian", data)
  expect_equal(predict(far, se.fit = TRUE), predict(near, se.fit = TRUE), tolerance = 1e-3)
  expect_equal(ranef(far)$a[[1]], ranef(near)$a[[1]] - 2000 * ranef(near)$a$u, tolerance = 1e-3)
  expect_equal(ep_hyper(far)[["sd[a]"]], 2000 * ep_hyper(near)[["sd[a:u]"]], tolerance = 0.01)
  expect_match(capture_output(print(far)), "correlations; at\\s+the\\s+predictors' means")
})

test_that("an sd far beyond its prior is found, and noted", {
  withr::local_seed(1)
  data <- data.frame(g = gl(100, 5))
  effects <- rnorm(100, sd = 20)
  data$y <- rnorm(500, effects[data$g])
  fit <- ep_glm(y ~ (1 | g), "gaussian", data, prior_random = ep_random(sd = 2))
  expect_equal(ep_hyper(fit)[["sd[g]"]], sd(effects), tolerance = 0.06)
  expect_match(fit$notes, "conflict with the prior of sd[g]", fixed = TRUE, all = FALSE)
})

test_that("priors on the slopes work beside random terms", {
  withr::local_seed(2)
  data <- data.frame(g = gl(25, 12))
  data$X <- matrix(rnorm(300 * 12), 300)
  data$y <- rpois(300, exp(0.6 * data$X[, 1] + rnorm(25, sd = 0.7)[data$g]))
  weak <- ep_glm(y ~ X + (1 | g), "poisson", data)
  for (prior in list(ep_ridge(), ep_adaptive(), ep_spike_slab(), ep_horseshoe(), ep_laplace())) {
    fit <- expect_fits(ep_glm(y ~ X + (1 | g), "poisson", data, prior))
    expect_lt(abs(coef(fit)[["X1"]] - coef(weak)[["X1"]]), sds(weak)[["X1"]])
    expect_equal(ep_hyper(fit)[["sd[g]"]], ep_hyper(weak)[["sd[g]"]], tolerance = 0.06)
    expect_lt(sum(coef(fit)[-(1:2)]^2), sum(coef(weak)[-(1:2)]^2))
  }
  inclusion <- ep_inclusion(ep_glm(y ~ X + (1 | g), "poisson", data, ep_spike_slab()))
  expect_identical(names(which(inclusion > 0.5)), "X1")
})
