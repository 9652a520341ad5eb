expect_moments <- function(draws, mean, covariance) {
  sd <- sqrt(diag(covariance))
  noise <- 5 / sqrt(nrow(draws))
  testthat::expect_lt(max(abs(colMeans(draws) - mean) / sd), noise)
  testthat::expect_lt(max(abs(cov(draws) - covariance) / tcrossprod(sd)), sqrt(2) * noise)
}

test_that("draws have the posterior's moments in both geometries", {
  withr::local_seed(1)
  d <- simulate_problem("poisson", 8, 12)
  X <- d$X + 2
  X[, 1] <- 1e6 * X[, 1]
  for (prior in list(ep_normal(0.1, 1), ep_normal(cov = diag(12) + 0.7))) {
    for (algorithm in c("primal", "dual")) {
      fit <- ep_glm(X, d$y, "poisson", prior, control = ep_control(algorithm = algorithm))
      expect_moments(ep_draws(fit, 40000), coef(fit), vcov(fit))
      expect_moments(ep_draws(fit, 40000, c(3, 1)), coef(fit)[c(3, 1)], vcov(fit, c(3, 1)))
    }
  }
})

test_that("a sparse fit draws what its dense twin draws, under R's seed", {
  needs("Matrix")
  withr::local_seed(1)
  X <- Matrix::rsparsematrix(40, 90, 0.05)
  draws <- lapply(list(X, as.matrix(X)), function(X) {
    withr::with_seed(2, ep_draws(ep_glm(X, rep(0:3, 10), "poisson", ep_normal(sd = 1)), 500))
  })
  expect_equal(draws[[1]], draws[[2]], tolerance = 1e-8)
})

test_that("simulate() draws from the posterior predictive and respects its seed", {
  data <- mixed_frame(30)
  withr::local_seed(1)
  before <- .Random.seed
  for (fit in list(
    ep_glm(count ~ x + offset(log(time)), "negbin", data), ep_glm(size ~ x, "gamma", data)
  )) {
    draws <- as.matrix(simulate(fit, 5000, seed = 1))
    expect_lt(max(abs(rowMeans(draws) - fitted(fit)) / apply(draws, 1, sd)), 5 / sqrt(5000))
  }
  expect_identical(.Random.seed, before)
  expect_identical(levels(simulate(ep_glm(wool ~ breaks, "logit", warpbreaks))$sim_1), c("A", "B"))
})

test_that("a wide fit's draws are allocated once", {
  skip_if_not(capabilities("profmem"))
  withr::local_seed(1)
  X <- matrix(rnorm(20 * 2000), 20)
  fit <- ep_glm(X, rep(0:1, 10), "probit", ep_normal(sd = 0.1), control = plain_ep())
  log <- withr::local_tempfile()
  Rprofmem(log)
  draws <- ep_draws(fit, 200)
  Rprofmem(NULL)
  bytes <- as.double(sub(" .*", "", grep("^[0-9]", readLines(log), value = TRUE)))
  expect_identical(sum(bytes >= 8 * length(draws)), 1L)
})
