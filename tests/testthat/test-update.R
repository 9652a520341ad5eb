make_fits <- function() {
  withr::local_seed(1)
  x <- rnorm(50)
  z <- rnorm(50)
  y <- 2 * x + rnorm(50) # nolint: object_usage_linter.
  unused <- rnorm(50) # nolint: object_usage_linter.
  copies <- rep(1:2, 25)
  least <- -1
  family <- "gaussian"
  list(
    ours = ep_glm(y ~ x + z, family, weights = copies, subset = z > least),
    theirs = lm(y ~ x + z, weights = copies, subset = z > least)
  )
}

test_that("update() finds the variables of its caller", {
  refit <- function() {
    y <- mtcars$am
    x <- mtcars$wt
    z <- mtcars$hp
    update(ep_glm(y ~ x, "logit"), . ~ . + z, family = "probit")
  }
  expect_same_posterior(refit(), ep_glm(am ~ wt + hp, "probit", mtcars), 1e-12)
})

test_that("update() takes no unrelated variable for one of a function that has returned", {
  fit <- make_fits()$ours
  theirs <- update(make_fits()$theirs, . ~ . - z)
  x <- z <- unused <- seq_len(50)
  y <- -x
  copies <- rep(9, 50)
  least <- 0
  family <- "poisson"
  for (old in list(fit, unserialize(serialize(fit, NULL)))) {
    smaller <- expect_silent(update(old, . ~ . - z))
    expect_equal(coef(smaller), coef(theirs), tolerance = 0.01)
    expect_identical(smaller$call[-2], fit$call[-2])
    expect_same_posterior(update(old), fit, 1e-12)
    expect_same_posterior(update(smaller, . ~ . + z), fit, 1e-12)
    expect_same_posterior(eval(update(old, evaluate = FALSE)), fit, 1e-12)
  }
  expect_equal(coef(lm(formula(fit)))[["x"]], 2, tolerance = 0.05)
  expect_identical(unname(weights(update(fit, weights = copies, subset = NULL))), copies)
  fresh <- sin(1:50)
  expect_named(coef(expect_silent(update(fit, . ~ . + fresh))), c(names(coef(fit)), "fresh"))
  expect_warning(update(fit, . ~ . + unused), "its own \"unused\"", class = "epreg_update_warning")
})

test_that("update() sees the current values where the fit was made", {
  data <- mixed_frame()
  y <- data$size
  power <- 1
  fit <- ep_glm(y ~ I(z^power), "gaussian", data[c("x", "z")])
  y <- 2 * y
  power <- 2
  data$z <- data$z + 1
  expected <- ep_glm(2 * size ~ I(z^2), "gaussian", data)
  expect_same_posterior(update(fit), expected, 1e-9)
  masked <- function(y) update(fit, . ~ . + x)
  expect_same_posterior(masked(rev(y)), update(expected, . ~ . + x), 1e-9)
  simulated <- function(y) update(fit)
  expect_same_posterior(simulated(data$x), update(expected, x ~ .), 1e-9)
})

test_that("update() uses the data that a function gave the fit", {
  whole <- mixed_frame()
  make <- function(data, sd) ep_glm(y ~ x + g, "logit", data, ep_normal(sd = sd), weights = count)
  fit <- make(whole[1:60, ], 0.3)
  expected <- ep_glm(y ~ x, "logit", whole[1:60, ], ep_normal(sd = 0.3), weights = count)
  smaller <- expect_silent(update(fit, . ~ . - g))
  expect_equal(fitted(smaller), fitted(expected))
  expect_same_posterior(update(smaller, . ~ . + g), fit, 1e-12)
  z <- seq_len(60)
  expect_refusal(update(fit, . ~ . + z), "did not keep \"z\". Pass `data`")

  data <- whole
  expect_warning(again <- update(fit), "`data` here is not", class = "epreg_update_warning")
  expect_same_posterior(again, fit, 1e-12)
  expect_identical(nobs(update(fit, data = data)), sum(data$count > 0))
  data <- whole[1:60, ]
  expect_length(coef(expect_silent(update(fit, . ~ . + z))), 5)

  sharded <- make(ep_shards(split(whole, 1:2), identity), 0.3)
  expect_refusal(update(sharded), "Pass `data`")
  data <- ep_shards(split(whole, 1:2), identity)
  expect_same_posterior(update(sharded), sharded, 1e-12)
})

test_that("update() of a matrix fit uses the rows that a function gave it", {
  d <- simulate_problem("poisson", 40, 3)
  make <- function(X, y) ep_glm(X, y, "poisson")
  forward <- function(...) ep_glm(...)
  expected <- ep_glm(d$X, d$y, "negbin")
  for (fit in list(make(d$X, d$y), make(data.frame(d$X), d$y), forward(d$X, d$y, "poisson"))) {
    expect_same_posterior(update(fit, family = "negbin"), expected, 1e-9)
  }
  y <- rev(d$y)
  expect_warning(update(make(d$X, d$y)), "`y` here is not")
  expect_identical(make(d$X, d$y), make(d$X, d$y))
})

test_that("a fit keeps a function's weights, but not a large object that holds them", {
  make <- function() {
    large <- list(weights = mtcars$gear, ballast = numeric(1e6))
    ep_glm(am ~ wt, "logit", mtcars, weights = large$weights)
  }
  fit <- make()
  expect_lt(length(serialize(fit, NULL)), 1e5)
  large <- list(weights = mtcars$carb)
  expect_refusal(update(fit, . ~ . + hp), "did not keep \"large\"")
})

test_that("update() of a fit saved with no origin uses the variables that it kept", {
  make <- function(x, y) ep_glm(y ~ x, "gaussian")
  fit <- make(cars$speed, cars$dist)
  fit$origin <- NULL
  x <- y <- seq_len(50)
  expect_same_posterior(update(fit, . ~ .), fit, 1e-12)
})
