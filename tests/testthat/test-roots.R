test_that("brackets close on smooth roots in few steps, and on jumps, from any guess", {
  roots <- c(-30, -1e-3, 0, 2, 55)
  calls <- 0
  closed <- function(f, guess = NULL) {
    counted <- function(x, i) {
      calls <<- calls + 1
      f(x - roots[i])
    }
    ones <- rep(1, 5)
    found <- narrow_brackets(-99 * ones, 99 * ones, counted, function(...) ones, 1e-10, guess)
    expect_true(all(found$low < roots & roots <= found$high & found$high - found$low <= 1e-10))
  }
  closed(expm1, roots + 0.01)
  expect_lt(calls, 15)
  for (guess in list(NULL, rev(roots), rep(1e3, 5))) {
    for (f in list(expm1, floor, function(x) ifelse(x < 0, -Inf, Inf))) closed(f, guess)
  }
})

test_that("the ends of a beta prediction interval have their chances by integration", {
  withr::local_seed(1)
  for (n in c(8, 400)) {
    data <- data.frame(x = rnorm(n))
    data$y <- rbeta(n, 8 * plogis(data$x), 8 * plogis(-data$x))
    fit <- ep_glm(y ~ x, ep_beta(8), data, control = plain_ep())
    new <- data.frame(x = 1.5)
    eta <- predict(fit, new, se.fit = TRUE)
    below <- function(y) {
      at <- function(t) pbeta(y, 8 * plogis(t), 8 * plogis(-t)) * dnorm(t, eta$fit, eta$se.fit)
      integrate(at, eta$fit - 9 * eta$se.fit, eta$fit + 9 * eta$se.fit, rel.tol = 1e-11)$value
    }
    ends <- predict(fit, new, interval = "prediction")[, 2:3]
    expect_equal(unname(vapply(ends, below, 0)), c(0.025, 0.975), tolerance = 1e-8)
  }
})
