test_that("separated and constant responses fit under wide priors", {
  d <- simulate_problem("logit", 60, 3)
  for (link in c("probit", "logit", "cloglog")) {
    for (y in list(d$X[, 1] > 0, numeric(60), rep(1, 60))) {
      expect_fits(ep_glm(d$X, y, link))
      expect_fits(ep_glm(d$X, y, link, ep_normal(sd = rep(1e3, 4))))
    }
  }
})

test_that("3 events in 100,000 rows fit", {
  d <- simulate_problem("logit", 1e5, 2)
  y <- replace(numeric(1e5), c(10, 50000, 99999), 1)
  fit <- expect_silent(ep_glm(d$X, y, "logit"))
  expect_same_posterior(fit, ep_glm(d$X, y, "logit", control = tight("primal")), 1e-3)
  means <- few_or_all(predict(fit, d$X[1:20000, ], "response"), fitted(fit))
  expect_equal(1e5 * mean(means), 3, tolerance = 0.1)
})

test_that("extreme counts and trials fit", {
  for (p in c(3, 40)) {
    d <- simulate_problem("poisson", 30, p)
    counts <- round(c(0, 0, exp(seq(0, log(5e9), length.out = 28))))
    for (family in list("poisson", ep_negbin(5))) {
      expect_fits(ep_glm(d$X, counts, family, ep_normal(sd = 5)))
      expect_fits(ep_glm(d$X, numeric(30), family))
    }
    successes <- round(1e6 * plogis(3 * d$X[, 1]))
    for (link in c("probit", "logit", "cloglog")) {
      expect_fits(ep_glm(d$X, cbind(successes, 1e6 - successes), link))
    }
  }
})

test_that("gamma responses over 16 orders of magnitude fit at extreme shapes", {
  for (p in c(3, 40)) {
    d <- simulate_problem("gamma", 30, p)
    y <- 10^(8 * d$X[, 1] / max(abs(d$X[, 1])))
    for (shape in c(0.05, 1e4)) expect_fits(ep_glm(d$X, y, ep_gamma(shape)))
  }
})

test_that("a growing negative binomial size goes smoothly to the Poisson", {
  d <- simulate_problem("poisson", 50, 3)
  poisson <- ep_glm(d$X, d$y, "poisson", control = tight())
  for (size in 10^c(4, 6, 8, 10, 12)) {
    expect_same_posterior(
      ep_glm(d$X, d$y, ep_negbin(size), control = tight()), poisson, 100 / size + 1e-8
    )
  }
})

test_that("epoch seconds fit beside a predictor near 1e-6, and units change no prediction", {
  for (p in c(4, 70)) {
    d <- simulate_problem("logit", 40, p, signal = 3)
    X <- d$X
    X[, 1] <- 1.7e9 + 1e5 * X[, 1]
    X[, 2] <- 1e-6 * X[, 2]
    fit <- expect_fits(ep_glm(X, d$y, "logit"))
    plain <- ep_glm(d$X, d$y, "logit")
    expect_equal(
      predict(fit, X, se.fit = TRUE), predict(plain, d$X, se.fit = TRUE),
      tolerance = 1e-6
    )
    raw <- expect_fits(ep_glm(cbind(1, X), d$y, "logit", ep_normal(sd = 5), intercept = FALSE))
    expect_identical(raw$algorithm, if (p > 40) "dual" else "primal")
    expect_equal(
      predict(raw, cbind(1, X), se.fit = TRUE), predict(raw, se.fit = TRUE),
      tolerance = 1e-6
    )
  }
})

test_that("zero, constant and duplicated columns and rows fit", {
  d <- simulate_problem("poisson", 12, 3)
  X <- unname(rbind(cbind(d$X, 0, 7, d$X[, 1]), 0)[c(1:13, 1:2), ])
  y <- c(d$y, 2)[c(1:13, 1:2)]
  for (algorithm in c("primal", "dual")) {
    control <- ep_control(algorithm = algorithm)
    fit <- expect_fits(
      ep_glm(X, y, "poisson", ep_normal(0.3, 2), intercept = FALSE, control = control)
    )
    expect_equal(summary(fit)$coefficients[4, 1:2], c(mean = 0.3, sd = 2))
    expect_equal(coef(fit)[[1]], coef(fit)[[6]])
    expect_equal(ep_loo(fit)$elpd[13], dpois(2, 1, log = TRUE))
    expect_fits(ep_glm(X, y, "poisson", control = control))
  }
  expect_fits(ep_glm(am ~ wt + same, "logit", transform(mtcars, same = "one level")))
})

test_that("the smallest and the square problems fit alike in both geometries", {
  for (shape in list(c(1, 1), c(1, 5), c(9, 1), c(9, 7), c(9, 8), c(9, 9))) {
    d <- simulate_problem("poisson", shape[1], shape[2])
    primal <- expect_fits(ep_glm(d$X, d$y, "poisson", control = tight("primal")))
    expect_same_posterior(ep_glm(d$X, d$y, "poisson", control = tight("dual")), primal)
  }
  no_slopes <- expect_fits(ep_glm(am ~ 1, "probit", mtcars, control = tight("dual")))
  expect_same_posterior(no_slopes, reference_ep(matrix(1, 32), mtcars$am, "probit", prior_sd = 10))
  expect_same_posterior(ep_glm(matrix(0, 32, 0), mtcars$am, "probit", control = tight()), no_slopes)
})

test_that("a row of weight zero is left out, and per-row output stays aligned", {
  for (p in c(3, 50)) {
    d <- simulate_problem("negbin", 30, p)
    weights <- rep(c(1, 0, 2), 10)
    kept <- weights > 0
    fit <- ep_glm(d$X, d$y, d$family, weights = weights, control = tight())
    without <- ep_glm(d$X[kept, ], d$y[kept], d$family, weights = weights[kept], control = tight())
    expect_same_posterior(fit, without)
    expect_equal(nobs(fit), 20)
    expect_equal(fitted(fit), predict(without, d$X, "response"), tolerance = 1e-6)
    expect_equal(
      ep_loo(fit)$elpd, replace(numeric(30), kept, ep_loo(without)$elpd),
      tolerance = 1e-6
    )
  }
})

test_that("a weight counts identical rows", {
  d <- simulate_problem("gaussian", 10, 2)
  weights <- rep(1:2, 5)
  rows <- rep(1:10, weights)
  expect_same_posterior(
    ep_glm(d$X, d$y, d$family, weights = weights), ep_glm(d$X[rows, ], d$y[rows], d$family)
  )
})

test_that("an offset of log(0) adds nothing at a count of 0, and is an error otherwise", {
  data <- mixed_frame()
  idle <- which(data$count == 0)[1:3]
  data$time[idle] <- 0
  fit <- ep_glm(count ~ x + offset(log(time)), "poisson", data, control = tight())
  expect_same_posterior(fit, update(fit, data = data[-idle, ]))
  expect_equal(unname(fitted(fit)[idle]), numeric(3))
  expect_equal(predict(fit, data, "response"), fitted(fit))
  data$count[idle[2]] <- 1
  expect_snapshot_error(update(fit), class = "epreg_offset_error")
})

test_that("running out of sweeps gives the result and a warning", {
  control <- ep_control(max_sweeps = 1)
  expect_snapshot_warning(
    fit <- ep_glm(am ~ wt, "logit", mtcars, control = control),
    class = "epreg_warning"
  )
  fit <- suppressWarnings(ep_glm(am ~ wt, "logit", mtcars, control = control))
  expect_identical(fit[c("converged", "sweeps")], list(converged = FALSE, sweeps = 1L))
  expect_output(print(fit), "NOT CONVERGED")
  d <- simulate_problem("logit", 3000, 2)
  expect_warning(ep_glm(d$X, d$y, "logit", control = control), class = "epreg_convergence_warning")
})

test_that("sizes past the stated limits are refused", {
  expect_refusal(ep_glm(cbind(big = mtcars$wt * 1e200), mtcars$am, "logit"), "1e100.*\"big\"")
  expect_refusal(ep_glm(cbind(tiny = mtcars$wt * 1e-200), mtcars$am, "logit"), "1e-100.*\"tiny\"")
  expect_refusal(ep_glm(1:2, c(1, 1e17), "poisson"), "2\\^53")
})

test_that("a duplicated column under huge residuals is near the truth, or has not converged", {
  withr::local_seed(1)
  fit <- function(sd, data) ep_glm(y ~ a + b, "poisson", data, ep_normal(sd = c(3, 1) * sd))
  # The data see only a + b, which the priors split 9 to 1.
  error <- function(fit) abs(coef(fit)[["b"]] - sum(coef(fit)[-1]) / 10) / fit$sd[[3]]
  for (i in 1:10) {
    x <- rnorm(100)
    data <- data.frame(y = round(1e9 * rexp(100)), a = x, b = x)
    if (i > 8) data <- ep_shards(split(data, 1:2), identity)
    expect_lt(error(expect_no_warning(fit(1, data))), 1e-4)
    # Whether rounding shows depends on the processor, and its size is only estimated.
    wide <- suppressWarnings(fit(3000, data), classes = "epreg_convergence_warning")
    expect_true(!wide$converged || error(wide) < 5e-4)
  }
})

test_that("the search for the mode recovers from many overshoots at far rows", {
  for (seed in c(54, 169, 175)) {
    expect_fits(ep_glm(y ~ ., "poisson", skewed_cubic("poisson", seed, TRUE), ep_normal(sd = 1)))
  }
})
