# Mixed models with crossed factors by the iterative algorithm, and with a large fixed factor.

test_that("crossed, nested and uneven factors and their slopes are near the exact fit", {
  data <- crossed_frame()
  expect_near_exact(both_algorithms(y ~ x + (1 | a) + (1 | b), "logit", data))
  expect_near_exact(both_algorithms(
    size ~ x + (1 | a) + (x | b) + (1 | c) + (1 | d), "gaussian", data,
    settings = list(hyper = "maximise")
  ))
})

test_that("nested factors leave nothing to estimate", {
  fits <- both_algorithms(y ~ x + (1 | b) + (1 | c), "logit", crossed_frame())
  expect_same_posterior(fits$iterative, fits$exact, 1e-3)
})

test_that("an iterative mixed fit predicts, draws and leaves out groups as the exact one does", {
  data <- crossed_frame(400)
  formula <- y ~ x + (1 | a) + (1 | b) + (1 | d)
  fits <- both_algorithms(formula, "logit", data, settings = list(hyper = "maximise"))
  fit <- fits$iterative
  new <- transform(data[1:30, ], b = rev(b), d = c(99, d[-1]))
  found <- lapply(fits, predict, new, se.fit = TRUE, allow.new.levels = TRUE)
  expect_lt(max(abs(found[[1]]$se.fit / found[[2]]$se.fit - 1)), 0.02)
  expect_equal(fitted(fit), fitted(fits$exact), tolerance = 0.002)
  by_group <- lapply(fits, function(one) despite_influence(ep_loo(one, group = data$a)))
  expect_lt(max(abs(by_group[[1]]$elpd - by_group[[2]]$elpd)), 0.05)

  withr::local_seed(1)
  draws <- linear_draws(fit, prediction_targets(fit, data[1:30, ]), 2000)$values
  wanted <- predict(fits$exact, data[1:30, ], se.fit = TRUE)
  expect_lt(max(abs(apply(draws, 2, sd) / wanted$se.fit - 1)), 4 / sqrt(2 * 2000))

  withr::local_options(epreg.memory_limit = 1e5)
  expect_error(ep_loo(fit, group = data$a), "iterative fit", class = "epreg_memory_error")
})

test_that("crossed factors that are too large to factor take the iterative algorithm", {
  withr::local_options(epreg.memory_limit = 1.5e7)
  withr::local_seed(1)
  data <- data.frame(g = rep(1:3000, 3), h = sample(1000, 9000, TRUE))
  data$y <- rnorm(9000, rnorm(3000, sd = 2)[data$g] + rnorm(1000)[data$h])
  fit <- ep_glm(y ~ (1 | g) + (1 | h), "gaussian", data, control = plain_ep(tol = 0.01))
  expect_identical(fit$algorithm, "iterative")
  expect_equal(unname(ep_hyper(fit)), c(2, 1, 1), tolerance = 0.05)
})

test_that("a sparse fixed factor gives what its dense columns do", {
  data <- crossed_frame(3000)
  data$f <- factor(sample(rep_len(1:80, 3000)))
  data$dummies <- model.matrix(~f, data)[, -1]
  # So wide a prior on a copy of a column loses the sparse sums their digits.
  data$copy <- data$x + 1e-5 * sin(1:3000)
  # A cauchit has negative sites.
  links <- c("(1 | d)" = "cauchit", "(1 | a) + (x | d)" = "logit", "copy + (1 | d)" = "logit")
  for (rest in names(links)) {
    fits <- lapply(c("f", "dummies"), function(fixed) {
      formula <- as.formula(paste("y ~ offset(eta / 4) + x +", fixed, "+", rest))
      family <- binomial(links[[rest]])
      ep_glm(formula, family, data, ep_normal(0, 100), control = plain_ep(tol = 1e-7))
    })
    expect_false(all(is_dense_store(design_of(fits[[1]])$x)))
    expect_same_posterior(fits[[1]], fits[[2]], 1e-5)
    expect_equal(fitted(fits[[1]]), fitted(fits[[2]]), tolerance = 1e-5)
    expect_equal(effective_fixed(fits[[1]]), effective_fixed(fits[[2]]), tolerance = 1e-5)
  }
})

test_that("a large mixed fit that starts again under wider priors equals one with those stated", {
  data <- crossed_frame(20000)
  data$f <- factor(rep_len(1:260, 20000))
  formula <- y ~ f + (1 | d)
  fit <- ep_glm(formula, "logit", data)
  expect_gt(length(widened_positions(fit)), 0)
  cold <- fit_model(restated_task(fit)$model, fit$control)
  expect_lt(fit$sweeps, cold$sweeps)
  expect_same_posterior(fit, cold, 1e-3)
})
