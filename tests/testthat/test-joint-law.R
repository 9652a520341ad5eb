test_that("variances that the data barely separate have the intervals of a grid", {
  withr::local_preserve_seed()
  code <- study_code("ridge-models.R")
  for (seed in c(few_or_all(c(5, 13), 1:15), 1091)) {
    problem <- code$ridge_problem(seed)
    fit <- expect_silent(code$fit_ridge(problem))
    expect_lt(max(code$ridge_errors(fit, code$ridge_reference(problem)) / c(0.03, 0.1, 0.05)), 1)
  }
})

test_that("draws of two variances stay on their ridge", {
  withr::local_seed(3)
  data <- data.frame(g = c(1:200, 1:4))
  data$y <- 0.7 * rnorm(200)[data$g] + 0.7 * rnorm(204)
  problem <- list(data = data, formula = y ~ (1 | g))
  code <- study_code("ridge-models.R")
  grid <- code$ridge_grid(problem)
  total <- sqrt(rowSums(grid$values^2))
  draws <- as.matrix(code$fit_ridge(problem), ndraws = 1e4)[, colnames(grid$values)]
  expect_equal(sd(sqrt(rowSums(draws^2))), spread_of(total, grid$weight), tolerance = 0.04)
  expect_equal(cor(draws)[2], cov.wt(grid$values, grid$weight, TRUE)$cor[2], tolerance = 0.03)
})

test_that("cutpoints with few groups share the intercept's spread, and keep their gaps", {
  needs("ordinal")
  withr::local_seed(1)
  soup <- ordinal::soup
  fit <- ep_glm(SURENESS ~ PROD + (1 | PRODID), ep_ordinal("probit"), soup, ep_normal(0, 2.5))
  table <- summary(fit)$hyper[cutpoint_names(fit), ]
  # By importance sampling of the exact posterior.
  ends <- cbind(c(-1.45, -0.897, -0.704, -0.548, -0.137), c(-0.244, 0.308, 0.502, 0.654, 1.063))
  expect_lt(max(abs(table[, c("lower", "upper")] - ends)), 0.1 * 0.297)
  expect_lt(max(abs(table[, "sd"] / 0.297 - 1)), 0.05)
  draws <- as.matrix(fit, ndraws = 2e4)[, rownames(table)]
  expect_equal(sd(draws[, 5] - draws[, 4]), 0.023, tolerance = 0.05)
  expect_lt(max(abs(t(apply(draws, 2, quantile, c(0.025, 0.975))) - table[, 3:4])), 0.15 * 0.297)
})

test_that("draws of slopes and cutpoints have the covariance of polr() on many rows", {
  needs("MASS")
  withr::local_seed(1)
  data <- data.frame(x = rnorm(600), u = rnorm(600, 1))
  latent <- 2 * data$x + data$u + rlogis(600)
  for (levels in c(3, 6)) {
    data$y <- ordered(cut(rank(latent), levels))
    theirs <- vcov(MASS::polr(y ~ x + u, data, Hess = TRUE))
    ours <- cov(as.matrix(ep_glm(y ~ x + u, ep_ordinal(), data), ndraws = 4e4))
    expect_lt(max(abs(cov2cor(ours) - cov2cor(theirs))), 0.04)
    expect_lt(max(abs(sqrt(diag(ours) / diag(theirs)) - 1)), 0.04)
  }
})

test_that("a mixture of shifted tables is the convolution that it stands for", {
  normal <- function(sd) score_table(sd * table_scores)
  shifts <- cbind(c(-1, 0, 2.5))
  weight <- c(0.2, 0.5, 0.3)
  table <- cpp_shifted_tables(list(normal(0.5), normal(2)), c(1L, 2L, 1L), shifts, weight)[[1]]
  scores <- c(-3, -1, 0, 0.5, 2)
  below <- vapply(law_quantiles(table_law(table), scores), function(at) {
    sum(weight * pnorm(at, shifts, c(0.5, 2, 0.5)))
  }, 0)
  expect_lt(max(abs(qnorm(below) - scores)), 0.01)
})

test_that("a full covariance of many effects is integrated, within the limit on memory", {
  withr::local_seed(1)
  data <- data.frame(g = gl(30, 20), h = gl(5, 1, 600))
  data$y <- rnorm(600, rnorm(30, 0, 0.6)[data$g])
  fit <- expect_silent(ep_glm(y ~ h + (h | g), "gaussian", data))
  expect_length(ep_hyper(fit), 16)
  draws <- as.matrix(fit, ndraws = 200)[, hyper_names(fit, "correlation")]
  least <- apply(draws, 1, function(pairs) {
    min(eigen(replace(diag(5), lower_pairs(5), pairs), TRUE, TRUE)$values)
  })
  expect_gt(min(least), 0)
  withr::local_options(epreg.memory_limit = 5e6)
  expect_refusal(ep_glm(y ~ h + (h | g), "gaussian", data), "integral over 16 hyperparameters")
})

test_that("the probabilities of rare levels are those of their Dirichlet posterior", {
  # Gaps that are flat in their logarithm give narrow levels nearly this law.
  counts <- c(150, 1, 2, 150)
  fit <- ep_glm(y ~ 1, ep_ordinal(), data.frame(y = ordered(rep(1:4, counts))))
  found <- predict(fit, data.frame(row = 1), "probs", TRUE, "credible")
  sd <- sqrt(counts * (303 - counts) / 304) / 303
  expect_lt(max(abs(found$fit - counts / 303) / sd), 0.05)
  expect_lt(max(abs(found$upr - qbeta(0.975, counts, 303 - counts)) / sd), 0.15)
  expect_lt(max(abs(found$lwr - qbeta(0.025, counts, 303 - counts)) / sd), 0.15)
})

test_that("the sd of a class probability does not depend on the level of its interval", {
  for (counts in list(c(40, 5, 40), c(40, 5, 6, 40))) {
    fit <- ep_glm(y ~ 1, ep_ordinal(), data.frame(y = ordered(rep(seq_along(counts), counts))))
    spread <- function(level) {
      predict(fit, data.frame(row = 1), "probs", TRUE, "credible", level)$se.fit
    }
    expect_equal(spread(0.995), spread(0.95), tolerance = 0.005)
  }
})

test_that("a covariance that overlaps an intercept's variance, in few groups, is a sampler's", {
  machines <- as.data.frame(nlme::Machines)
  prior <- ep_random(sd = sd(machines$score))
  # From 100,000 steps of Metropolis on the closed form.
  ends <- rbind(
    "sd[Worker]" = c(0.71, 9.9), "sd[Worker:MachineA]" = c(0.15, 8.7), sigma = c(0.78, 1.25)
  )
  for (rows in list(1:54, 54:1)) {
    formula <- score ~ Machine + (Machine || Worker)
    fit <- expect_silent(ep_glm(formula, "gaussian", machines[rows, ], prior_random = prior))
    found <- summary(fit)$hyper[rownames(ends), ]
    expect_lt(max(abs(found[, c("lower", "upper")] - ends) / found[, "sd"]), 0.25)
  }
})

test_that("draws with the hyperparameters keep the intervals of coefficients that follow them", {
  needs("survival")
  withr::local_seed(1)
  fit <- ep_glm(survival::Surv(time, status) ~ rx + (1 | litter), "weibull", survival::rats)
  ends <- t(apply(as.matrix(fit, ndraws = 4e4)[, 1:2], 2, quantile, c(0.025, 0.975)))
  expect_lt(max(abs(ends - confint(fit)) / sds(fit)), 0.12)
})

test_that("variances that the data hardly see do not mislead the integral", {
  for (seed in few_or_all(1:4, 1:40)) {
    withr::local_seed(seed)
    data <- data.frame(g = gl(3, 4), u = rnorm(12, 2000), y = rgamma(12, 1))
    expect_true(ep_glm(y ~ 1 + (1 + u || g), Gamma("log"), data)$converged)
  }
})
