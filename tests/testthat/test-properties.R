random_case <- function(seed) {
  withr::local_seed(seed)
  name <- names(test_families)[1 + seed %% length(test_families)]
  d <- simulate_problem(name, sample(2:60, 1), sample(1:40, 1), seed)
  d$X[runif(length(d$X)) < sample(c(0, 0.5, 0.95), 1)] <- 0
  d$prior <- ep_normal(sd = exp(runif(1, -2, 1)))
  d$fit <- ep_glm(d$X, d$y, d$family, d$prior, control = tight("primal"))
  d
}

for (seed in seq_len(few_or_all(7, 21))) {
  test_that(paste("forms of one problem give one posterior, seed", seed), {
    d <- random_case(seed)
    withr::local_seed(seed)
    refit <- function(X, y = d$y, ...) ep_glm(X, y, d$family, d$prior, control = tight(...))
    dual <- refit(d$X, d$y, "dual")
    expect_same_posterior(dual, d$fit)
    expect_equal(vcov(dual), vcov(d$fit), tolerance = 1e-6)
    expect_same_posterior(
      ep_glm(y ~ ., d$family, data.frame(y = d$y, d$X), d$prior, control = tight()), d$fit
    )

    rows <- sample(nrow(d$X))
    columns <- sample(ncol(d$X))
    shuffled <- refit(d$X[rows, columns, drop = FALSE], d$y[rows])
    expect_equal(coef(shuffled)[names(coef(d$fit))], coef(d$fit), tolerance = 1e-6)
    expect_equal(fitted(shuffled), fitted(d$fit)[rows], tolerance = 1e-6)
    plain <- refit(d$X, d$y, "dual", marginals = "normal")
    expect_true(all(sds(plain)[-1] <= d$prior$sd * (1 + 1e-12)))

    needs("Matrix")
    sparse <- Matrix::Matrix(d$X, sparse = TRUE)
    for (algorithm in c("primal", "dual")) {
      fit <- refit(sparse, d$y, algorithm)
      expect_same_posterior(fit, d$fit)
      for (newdata in list(sparse, d$X)) {
        expect_equal(
          predict(fit, newdata, se.fit = TRUE), predict(d$fit, se.fit = TRUE),
          tolerance = 1e-6
        )
      }
    }
  })

  test_that(paste("the default prior does not depend on units or origins, seed", seed), {
    d <- random_case(seed)
    withr::local_seed(seed)
    units <- 10^runif(ncol(d$X), -6, 6)
    moved <- t((t(d$X) + rnorm(ncol(d$X), sd = 100)) * units)
    fits <- lapply(list(d$X, moved), ep_glm, d$y, d$family, control = tight())
    expect_equal(
      predict(fits[[2]], se.fit = TRUE), predict(fits[[1]], se.fit = TRUE),
      tolerance = 1e-5
    )
  })
}

test_that("a tall sparse design equals its dense twin, with a timestamp among its columns too", {
  needs("Matrix")
  withr::local_seed(1)
  X <- Matrix::rsparsematrix(9000, 40, 0.03)
  y <- rbinom(9000, 1, plogis(as.vector(X %*% rnorm(40))))
  for (X in list(X, cbind(X, 1.7e9 + runif(9000, 0, 100)))) {
    expect_same_posterior(
      ep_glm(X, y, "logit", control = tight()), ep_glm(as.matrix(X), y, "logit", control = tight())
    )
  }
})

test_that("the default priors follow the units of a response or an exposure", {
  data <- mixed_frame()
  slopes <- function(...) coef(ep_glm(..., data = data, control = tight()))[-1]
  expect_equal(slopes(I(1e6 * size) ~ x, "gamma"), slopes(size ~ x, "gamma"), tolerance = 1e-6)
  expect_equal(
    slopes(I(1e6 * size + 1e9) ~ x, "gaussian"), 1e6 * slopes(size ~ x, "gaussian"),
    tolerance = 1e-6
  )
  expect_equal(
    slopes(count ~ x + offset(log(3e7 * time)), "poisson"),
    slopes(count ~ x + offset(log(time)), "poisson"),
    tolerance = 1e-6
  )
})
