# The evidence of a problem with two groups of slopes, as a function of the log of what is learned.
evidence_surface <- function(d, groups) {
  function(theta) {
    values <- exp(unname(theta))
    family <- if (length(theta) > 2) new_family(d$name, values[3]) else d$family
    prior <- ep_normal(sd = values[groups] / apply(d$X, 2, sd))
    ep_evidence(ep_glm(d$X, d$y, family, prior, control = tight_plain()))
  }
}

engine_search <- function(d, groups, algorithm, envir = parent.frame()) {
  model <- engine_model(d, ep_ridge(groups), new_family(d$name))
  hyperparameters <- model_hyperparameters(model)
  problem <- engine_problem(model, algorithm, hyperparameters, NULL, machine())
  handle <- cpp_engine_open(problem, machine())
  withr::defer(cpp_engine_close(handle), envir)
  session <- new_session(handle, problem, model, replace(tight_plain(), "tol", 1e-9))
  new_search(session, hyperparameters)
}

# A search over one block, of the evidence that a function gives: see src/bind_search.cpp.
function_search <- function(block, evidence, with_prior = FALSE, envir = parent.frame()) {
  handle <- cpp_search_function(list(block), evidence, with_prior, 1e-4)
  withr::defer(cpp_engine_close(handle), envir)
  handle
}

wide_extent <- list(rows = 100, mass = 100, discrete = FALSE, costly = FALSE, deepest = Inf)

for (name in names(test_families)) {
  test_that(paste("gradients match differences and optima match a grid for the", name, "family"), {
    d <- simulate_problem(name, 150, 12, seed = 3, signal = 1.5)
    groups <- rep(1:2, each = 6)
    surface <- evidence_surface(d, groups)
    count <- if (is.character(d$family)) 2 else 3
    theta <- c(-1, -0.3, 0.4)[seq_len(count)]
    steps <- diag(1e-4, count)
    differences <- apply(
      steps, 1, function(step) (surface(theta + step) - surface(theta - step)) / 2e-4
    )
    for (algorithm in c("primal", "dual")) {
      search <- engine_search(d, groups, algorithm)
      node <- search$visit(theta)
      expect_equal(node$gradient, differences, tolerance = 1e-6)
      # Two nodes of a rule can coincide.
      expect_equal(search$visit(theta)$component, node$component, tolerance = 1e-6)
      fit <- ep_glm(d$X, d$y, name, ep_ridge(groups), control = plain_ep(algorithm = algorithm))
      best <- log(unname(ep_hyper(fit)))
      expect_equal(surface(best), ep_evidence(fit), tolerance = 1e-8)
      grid <- as.matrix(expand.grid(rep(list(c(-0.02, 0, 0.02)), count)))
      expect_identical(
        unname(which.max(apply(grid, 1, function(step) surface(best + step)))),
        (nrow(grid) + 1L) %/% 2L
      )
    }
  })
}

test_that("learned dispersions agree with glm.nb(), gamma.shape() and lm()", {
  needs("MASS")
  learned <- function(d) ep_hyper(ep_glm(d$X, d$y, d$name))
  d <- simulate_problem("negbin", 5000, 3)
  expect_equal(learned(d), c(size = MASS::glm.nb(d$y ~ d$X)$theta), tolerance = 0.02)
  d <- simulate_problem("gamma", 5000, 3)
  expect_equal(
    learned(d), c(shape = MASS::gamma.shape(glm(d$y ~ d$X, Gamma("log")))$alpha),
    tolerance = 0.02
  )
  d <- simulate_problem("gaussian", 5000, 3)
  expect_equal(learned(d), c(sigma = sigma(lm(d$y ~ d$X))), tolerance = 0.02)
})

test_that("a random-intercept sd agrees with lme4", {
  needs("lme4")
  data <- grouped_frame()
  fit <- ep_glm(y ~ x + g, "logit", data, ep_ridge("terms", standardize = FALSE))
  theirs <- lme4::getME(lme4::glmer(y ~ x + (1 | g), data, binomial), "theta")
  expect_equal(ep_hyper(fit)[["scale[g]"]], theirs[[1]], tolerance = 0.05)
})

test_that("a scale that runs to zero is a result", {
  d <- simulate_problem("gaussian", 80, 10)
  X <- cbind(d$X, residuals(lm(simulate_problem("gaussian", 80, 5, seed = 2)$X ~ d$X + d$y)))
  for (algorithm in c("primal", "dual")) {
    control <- plain_ep(algorithm = algorithm)
    fit <- expect_silent(
      ep_glm(X, d$y, "gaussian", ep_ridge(rep(c("a", "b"), c(10, 5))), control = control)
    )
    expect_identical(ep_hyper(fit)[["scale[b]"]], 0)
    expect_output(print(fit), "scale[b] is zero", fixed = TRUE)
    expect_equal(
      ep_evidence(fit), ep_evidence(ep_glm(d$X, d$y, "gaussian", ep_ridge(), control = control)),
      tolerance = 1e-6
    )
  }
})

test_that("counts with no overdispersion go to the Poisson limit", {
  withr::local_seed(1)
  x <- rnorm(200)
  y <- rbinom(200, 8, plogis(0.3 * x))
  fit <- expect_silent(ep_glm(x, y, "negbin", control = plain_ep()))
  expect_identical(ep_hyper(fit), c(size = Inf))
  expect_output(print(fit), "a Poisson fit")
  expect_same_posterior(fit, ep_glm(x, y, "poisson", control = plain_ep()), 1e-4)
})

test_that("a search that finds no maximum says so", {
  rising <- function(theta) list(value = theta, gradient = 1, information = 100, freedom = 0)
  handle <- function_search(new_hyperparameters("a", 1, 0, Inf, 0.5), rising)
  found <- cpp_search_climb(handle)$found
  expect_false(found)
  result <- list(converged = TRUE, found = found, hyper = c(scale = 1), substituted = 0)
  expect_warning(
    warn_of_progress(result, new_task(NULL, ep_control())), "\"scale\" did not reach",
    class = "epreg_search_warning"
  )
})

test_that("a dispersion is learned under a correlated prior and under closed forms", {
  d <- simulate_problem("gamma", 40, 5)
  prior <- ep_normal(cov = diag(5) + 0.5)
  fits <- lapply(
    c("primal", "dual"),
    function(algorithm) ep_glm(d$X, d$y, "gamma", prior, control = tight_plain(algorithm))
  )
  expect_same_posterior(fits[[2]], fits[[1]], 1e-5)
  closed <- ep_glm(d$X, d$y, "gamma", prior, control = plain_ep(moments = "closed_form"))
  expect_equal(ep_hyper(closed), ep_hyper(fits[[1]]), tolerance = 1e-2)
})

test_that("the search finds the higher of two peaks", {
  withr::local_seed(1)
  X <- rnorm(100) + matrix(rnorm(2000, 0, 0.01), 100)
  y <- 100 * (X[, 1] - X[, 2]) + rnorm(100, 0, 0.3)
  # The Gaussian evidence in closed form.
  evidence <- function(theta) {
    covariance <- exp(2 * theta[1]) * tcrossprod(scale(X)) + diag(exp(2 * theta[2]), 100)
    root <- chol(covariance + 100 * var(y))
    sum(dnorm(backsolve(root, y - mean(y), transpose = TRUE), log = TRUE) - log(diag(root)))
  }
  top <- optim(c(3, -1), evidence, control = list(fnscale = -1, reltol = 1e-12))
  expect_gt(top$value, evidence(c(-10, log(sd(y)))) + 90)
  for (algorithm in c("primal", "dual")) {
    fit <- ep_glm(X, y, "gaussian", ep_ridge(), control = plain_ep(algorithm = algorithm))
    expect_equal(unname(ep_hyper(fit)), exp(top$par), tolerance = 1e-3)
    expect_equal(ep_evidence(fit), top$value, tolerance = 1e-6)
    expect_lt(abs(coef(fit)[["x1"]] - coef(lm(y ~ X))[[2]]), 0.5 * sds(fit)[["x1"]])
  }
  shards <- ep_shards(split(data.frame(y, X), 1:2), identity)
  sharded <- ep_glm(y ~ ., "gaussian", shards, ep_ridge(), control = plain_ep())
  expect_equal(ep_evidence(sharded), top$value, tolerance = 1e-6)
  apart <- ep_glm(X[, 1:2], y, "gaussian", ep_ridge(c("a", "b")))
  expect_equal(unname(coef(apart)[-1]), unname(coef(lm(y ~ X[, 1:2]))[-1]), tolerance = 0.01)
})

for (name in names(test_families)) {
  test_that(paste("no scale on a grid beats the learned one, on collinear columns:", name), {
    withr::local_seed(2)
    X <- rnorm(120) + matrix(rnorm(1200, 0, 0.03), 120)
    y <- test_families[[name]]$draw(30 * (X[, 1] - X[, 2]))
    fixed <- function(scale) {
      ep_evidence(ep_glm(X, y, name, ep_normal(sd = scale / apply(X, 2, sd)), control = plain_ep()))
    }
    fit <- expect_fits(ep_glm(X, y, name, ep_ridge(), control = plain_ep()))
    expect_gt(ep_evidence(fit), max(vapply(10^seq(-3, 1.5, 0.25), fixed, 0)) - 1e-3)
  })
}

test_that("a second climb that runs out of precision leaves the first peak standing", {
  # Peaks at 0 and at 9. The scan's long steps miss the stretch around the second, where digits go.
  two_peaks <- function(loses_digits) {
    function(theta) {
      apart <- theta - c(0, 9)
      logs <- c(0, 5) - apart^2 / 2
      value <- log_sum_exp(logs)
      if (!loses_digits || abs(apart[2]) > 0.5) {
        gradient <- -sum(exp(logs - value) * apart)
        list(value = value, gradient = gradient, information = 1, freedom = 1)
      }
    }
  }
  highest <- function(loses_digits) {
    handle <- function_search(half_t_scales("a", 1, 1e6, 10, 100), two_peaks(loses_digits))
    best <- cpp_search_maximise(handle, wide_extent)
    expect_true(best$found)
    best$node$theta
  }
  expect_lt(abs(highest(FALSE) - 9), 0.01)
  expect_lt(abs(highest(TRUE)), 0.01)
})

test_that("a search stops where the evidence has no gradient", {
  broken <- function(theta) list(value = 0, gradient = NaN, information = 1, freedom = 0)
  peak <- cpp_search_climb(function_search(new_hyperparameters("a", 1, 0.1, 10, 0.5), broken))
  expect_false(peak$found)
  expect_identical(peak$point$theta, 0)
})

test_that("each rule integrates a normal evidence, and keeps its correlations", {
  # These take the normal rule, the line and the general rule.
  for (case in list(c(2, 0.002), c(1, 0.2), c(2, 0.2), c(12, 0.1))) {
    count <- case[1]
    covariance <- case[2]^2 * (0.6 * diag(count) + 0.4)
    precision <- solve(covariance)
    normal <- function(theta) {
      gradient <- c(precision %*% (1 - theta))
      value <- sum(gradient * (theta - 1)) / 2 - log(det(2 * pi * covariance)) / 2
      list(value = value, gradient = gradient, information = diag(precision), freedom = 0 * theta)
    }
    blocks <- lapply(letters[seq_len(count)], new_hyperparameters, 2, 1e-9, 1e9, 0.5)
    handle <- cpp_search_function(blocks, normal, TRUE, 1e-4)
    found <- cpp_search_integrate(handle, wide_extent, 1e-4, machine())
    cpp_engine_close(handle)
    expect_true(found$complete)
    # The flat prior is normal with the sd 30.
    expect_lt(abs(found$log_mass - count * dnorm(1, 0, 30, log = TRUE)), 0.05)
    for (table in found$tables) {
      ends <- law_interval(table_law(table), 0.95)
      expect_lt(max(abs((ends - 1) / case[2] - c(-1.96, 1.96))), if (count > 2) 0.2 else 0.05)
    }
    nodes <- cov.wt(do.call(rbind, lapply(found$nodes, `[[`, "theta")), found$weight, method = "ML")
    expect_lt(max(abs(nodes$center - 1)), 0.07 * case[2])
    if (count > 1) expect_lt(max(abs(cov(found$joint$reported) - covariance)), 0.1 * case[2]^2)
  }
})

test_that("each prior of a hyperparameter is a density, with its gradient", {
  theta <- seq(-400, 400, 0.01)
  for (law in c("log_normal", "cut_normal", "half_t", "exponential", "correlation")) {
    block <- new_hyperparameters("a", 1, 0, Inf, 1, exponent = -0.5, unit = 2, law = law, shape = 3)
    prior_at <- function(theta) log_priors(join_blocks(list(block)), matrix(theta))
    expect_equal(0.01 * sum(exp(prior_at(theta)$height)), 1)
    difference <- diff(prior_at(0.3 + c(-1e-5, 1e-5))$height) / 2e-5
    expect_equal(prior_at(0.3)$gradient, difference, tolerance = 1e-6)
  }
})
