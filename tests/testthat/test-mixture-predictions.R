doubtful <- withr::with_seed(3, {
  X <- matrix(rnorm(320), 80)
  list(X = X, y = rnorm(80, 0.7 * X[, 1] - 0.25 * X[, 2]), new = rbind(3 * diag(4), X[1:4, ]))
})

fit_doubtful <- function(...) {
  ep_glm(doubtful$X, doubtful$y, ep_gaussian(1), ep_spike_slab(1, 1, FALSE), ep_normal(0, 5), ...)
}

test_that("predictions under a spike and slab are those of every subset, in both geometries", {
  exact <- enumerate_predictions(doubtful$X, doubtful$y, doubtful$new, 1 / 4)
  mean <- c(exact$mean %*% exact$weight)
  sd <- sqrt(c((exact$var + (exact$mean - mean)^2) %*% exact$weight))
  below <- function(end, noise) c(pnorm(end, exact$mean, sqrt(exact$var + noise)) %*% exact$weight)
  expect_equal(sd[2], 0.510, tolerance = 1e-3)
  for (algorithm in c("primal", "dual")) {
    fit <- fit_doubtful(control = ep_control(algorithm = algorithm))
    # A row along one column has that coefficient's own law. Others rest on EP's correlations.
    along <- rowSums(doubtful$new != 0) == 1
    errors <- abs(predict(fit, doubtful$new, se.fit = TRUE)$se.fit / sd - 1)
    expect_lt(max(errors / ifelse(along, 0.01, 0.07)), 1)
    for (noise in 0:1) {
      ends <- predict(fit, doubtful$new, interval = c("credible", "prediction")[noise + 1])
      tails <- c(below(ends[, "lwr"], noise), 1 - below(ends[, "upr"], noise))
      expect_lt(max(abs(tails - 0.025) / ifelse(along, 0.002, 0.01)), 1)
    }
  }
})

test_that("predictive draws under a mixture are those of the coefficients", {
  fit <- fit_doubtful()
  expect_equal(
    unname(posterior_linpred.ep_glm(fit, newdata = 3 * diag(4), ndraws = 50, seed = 1)),
    withr::with_seed(1, tcrossprod(ep_draws(fit, 50), cbind(1, 3 * diag(4))))
  )
})

test_that("draws of a row that the data pin down are as narrow as predict() says", {
  withr::local_seed(1)
  X <- matrix(rnorm(30 * 60), 30)
  cars <- transform(mtcars, g = gl(4, 8))
  fits <- list(
    ep_glm(X, rnorm(30, X[, 1], 0.1), ep_gaussian(0.1), ep_laplace()),
    ep_glm(mpg ~ ., "gaussian", mtcars, ep_spike_slab()),
    ep_glm(mpg ~ cyl + disp + hp + wt + (1 | g), "gaussian", cars, ep_spike_slab())
  )
  for (fit in fits) {
    draws <- posterior_linpred.ep_glm(fit, ndraws = 12000)
    ratios <- apply(draws, 2, sd) / predict(fit, se.fit = TRUE)$se.fit
    expect_lt(max(abs(log(ratios))), 0.2)
  }
  expect_lt(max(predict(fits[[1]], se.fit = TRUE)$se.fit), 0.11)
})

test_that("a sum of independent spikes and slabs has the quantiles of all its combinations", {
  withr::local_seed(1)
  chance <- runif(8)
  size <- rnorm(8)
  slopes <- rnorm(8)
  on <- as.matrix(expand.grid(rep(list(0:1), 8)))
  weight <- exp(c(on %*% log(chance) + (1 - on) %*% log(1 - chance)))
  mean <- c(on %*% (slopes * size))
  var <- c(0.05 + on %*% (0.1 * slopes^2))
  total <- sum(weight * (var + (mean - sum(weight * mean))^2))
  law <- new_law(1, cbind(sum(weight * mean)), cbind(total))
  parts <- cbind(1 - chance, chance, 0, size, 0, 0.1)
  law$parts <- cpp_linear_parts(parts, cbind(slopes), law$mean, total)
  scores <- c(-2, -1, 0, 1, 2)
  exact <- vapply(pnorm(scores), function(p) {
    uniroot(function(x) sum(weight * pnorm(x, mean, sqrt(var))) - p, c(-30, 30), tol = 1e-9)$root
  }, 0)
  expect_lt(max(abs(law_quantiles(law, scores) - exact)) / sqrt(total), 0.05)
  expect_equal(part_variances(law$parts), total)
})

test_that("an intercept that is drawn alone keeps the doubt about the slopes", {
  fit <- ep_glm(doubtful$X + 20, doubtful$y, ep_gaussian(1), ep_spike_slab(1, 1, FALSE))
  expect_equal(withr::with_seed(1, sd(ep_draws(fit, 2e4, 1))), sds(fit)[[1]], tolerance = 0.03)
})
