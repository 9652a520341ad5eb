for (name in names(test_families)) {
  test_that(paste("primal, dual and a plain-R EP agree for the", name, "family"), {
    for (shape in list(c(30, 4), c(12, 25))) {
      d <- simulate_problem(name, shape[1], shape[2])
      withr::local_seed(2)
      mean <- rnorm(shape[2], sd = 0.1)
      sd <- runif(shape[2], 0.2, 0.8)
      weights <- sample(c(1, 1, 0.5, 3), shape[1], TRUE)
      offset <- rnorm(shape[1], sd = 0.3)
      cov <- 0.6^abs(outer(seq_along(sd), seq_along(sd), "-")) * tcrossprod(sd)
      for (full in c(FALSE, TRUE)) {
        truth <- reference_ep(d$X, d$y, name, d$theta, mean, sd, if (full) cov, weights, offset)
        prior <- if (full) ep_normal(mean, cov = cov) else ep_normal(mean, sd)
        for (algorithm in c("primal", "dual")) {
          control <- tight_plain(algorithm)
          fit <- despite_weights(
            ep_glm(d$X, d$y, d$family, prior, NULL, weights, offset, FALSE, control)
          )
          expect_identical(fit$algorithm, algorithm)
          expect_same_posterior(fit, truth)
          expect_equal(unname(vcov(fit)), truth$cov, tolerance = 1e-6)
          expect_equal(ep_loo(fit)$elpd, truth$loo, tolerance = 1e-6)
        }
      }
    }
  })
}

test_that("the Gaussian family gives the conjugate answer", {
  for (shape in list(c(40, 5), c(20, 60), c(2500, 3))) {
    d <- simulate_problem("gaussian", shape[1], shape[2])
    precision <- crossprod(d$X) / 0.49 + diag(1 / 4, shape[2])
    mean <- drop(solve(precision, crossprod(d$X, d$y) / 0.49))
    evidence <- sum(dnorm(d$y, d$X %*% mean, 0.7, log = TRUE), dnorm(mean, 0, 2, log = TRUE)) +
      (shape[2] * log(2 * pi) - determinant(precision)$modulus) / 2
    fit <- ep_glm(d$X, d$y, d$family, ep_normal(sd = 2), intercept = FALSE)
    expect_same_posterior(
      fit, list(mean = mean, sd = sqrt(diag(solve(precision))), evidence = evidence), 1e-8
    )
  }
})

# The paper's Algorithm 2 for the probit, with its p x n matrix and rank-one updates.
algorithm_two <- function(X, y, nu2, sweeps) {
  V <- nu2 * t(X)
  k <- m <- numeric(nrow(X))
  for (i in rep(seq_len(nrow(X)), sweeps)) {
    x <- X[i, ]
    w <- V[, i] / (1 - k[i] * sum(x * V[, i]))
    var <- sum(x * w)
    mean <- sum(w * (crossprod(X, m) - m[i] * x))
    s <- (2 * y[i] - 1) / sqrt(1 + var)
    ratio <- dnorm(s * mean) / pnorm(s * mean)
    bend <- -s^2 * ratio * (ratio + s * mean)
    change <- -bend / (1 + var * bend) - k[i]
    V <- V - tcrossprod(V[, i], crossprod(V, x)) * change / (1 + change * sum(x * V[, i]))
    k[i] <- k[i] + change
    m[i] <- (s * ratio - mean * bend) / (1 + var * bend)
  }
  list(mean = drop(V %*% m), sd = sqrt(nu2 * (1 - rowSums(V * t(k * X)))), evidence = numeric())
}

test_that("the dual sweep is Algorithm 2, after one sweep and at the end", {
  d <- simulate_problem("probit", 130, 150)
  fit <- function(...) {
    ep_glm(d$X, d$y, "probit", ep_normal(sd = 0.5), intercept = FALSE, control = tight("dual", ...))
  }
  expect_warning(first <- fit(max_sweeps = 1), class = "epreg_convergence_warning")
  expect_same_posterior(first, algorithm_two(d$X, d$y, 0.25, 1), 1e-10)
  expect_same_posterior(fit(), algorithm_two(d$X, d$y, 0.25, 15), 1e-8)
})

test_that("parallel EP on tall data reaches the sequential posterior", {
  for (name in names(test_families)) {
    d <- simulate_problem(name, if (name == "logit") 45000 else 3000, 4)
    parallel <- ep_glm(d$X, d$y, d$family, control = tight())
    expect_identical(parallel$algorithm, "parallel")
    expect_same_posterior(parallel, ep_glm(d$X, d$y, d$family, control = tight("primal")))
  }
})

test_that("parallel EP falls back to sequential sweeps when it does not contract", {
  x <- seq(-1, 1, length.out = 3000)
  fit <- expect_fits(ep_glm(cbind(x), x > 0, "logit", ep_normal(sd = 1e5)))
  expect_identical(fit$algorithm, "primal")
})

test_that("fixed damping takes more sweeps to the same posterior", {
  d <- simulate_problem("logit", 40, 6)
  plain <- ep_glm(d$X, d$y, "logit", control = tight())
  damped <- ep_glm(d$X, d$y, "logit", control = tight(damping = 0.4))
  expect_same_posterior(damped, plain)
  expect_gt(damped$sweeps, 2 * plain$sweeps)
})

test_that("a dual that loses its digits gives way to the primal", {
  X <- matrix(c(1e5, 2e5, 0, 1e5), 3, 4, byrow = TRUE)
  fit <- function(...) {
    ep_glm(X, c(4e9, 4.0001e9, 5), "poisson", ep_normal(sd = 1), intercept = FALSE, ...)
  }
  expect_identical(expect_fits(fit())$algorithm, "primal")
  expect_warning(fit(control = ep_control(algorithm = "dual")), class = "epreg_precision_warning")
})

test_that("a dual too wide for the primal warns when it loses its digits", {
  X <- simulate_problem("poisson", 3, 5001)$X[c(1, 1:3), ]
  expect_warning(
    fit <- ep_glm(X, c(4e9, 1e9, 1e9, 5), "poisson", ep_normal(sd = 5)), "rounding may have moved",
    class = "epreg_convergence_warning"
  )
  expect_false(fit$converged)
})

test_that("single precision changes a wide binary fit by far less than its tolerance", {
  d <- simulate_problem("probit", 203, 2501)
  # Copies of rows leave sites far narrower than the prior, and so need double precision.
  for (X in list(d$X, d$X[c(1:50, 1:153), ])) {
    fit <- function(tol) ep_glm(X, d$y, "probit", ep_normal(0, 3), control = ep_control(tol))
    expect_same_posterior(fit(1e-4), fit(0.999e-4), 2e-5)
  }
  model <- engine_model(d, ep_normal(0, 3), as_family("probit"))
  expect_true(suits_single_precision(model, ep_control()))
  expect_false(suits_single_precision(model, ep_control(0.999e-4)))
})
