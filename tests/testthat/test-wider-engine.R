# The likelihoods of helper-wider.R against plain R.

core_likelihood <- function(case, y, theta, weight, ...) {
  family <- as_family(case$make(theta))
  response <- if (length(theta) > 1) factor(y, seq_len(length(theta) + 1)) else case$response(y)
  if (length(theta) > 1) family$parameter <- list(theta)
  if (is_quasi(family$name)) family$parameter <- theta
  response <- as_response(response, family, NULL, NULL, NROW(y))
  as_likelihood(family, replace(response, "weights", list(weight)), ...)
}

random_cavities <- function(case, seed, n = 40) {
  withr::local_seed(seed)
  theta <- case$theta
  if (!is.null(case$exponent) || length(theta) > 1) theta <- theta * log_uniform(1, 0.1, 20)
  level <- log_uniform(1, 0.3, 300)
  eta <- case$eta(rnorm(n), level)
  unit <- abs(diff(case$eta(c(0, 1), level)))
  sd <- unit * log_uniform(n, 1e-3, 30)
  list(
    y = case$draw(eta, theta), theta = theta,
    weight = ifelse(runif(n) < 0.6, 1, log_uniform(n, 0.05, 50)),
    mean = eta + rnorm(n) * (unit / 2 + 2 * sd), var = sd^2
  )
}

test_that("tilted moments match brute force on random cavities", {
  for (name in names(wider_families)) {
    case <- wider_families[[name]]
    for (seed in seq_len(as.integer(Sys.getenv("EPREG_CAVITY_SEEDS", few_or_all(1, 2))))) {
      d <- random_cavities(case, seed)
      found <- cpp_tilt(core_likelihood(case, d$y, d$theta, d$weight), d$mean, d$var)
      exact <- brute_tilt(case, d$y, d$theta, d$weight, d$mean, d$var)
      errors <- c(
        abs(found[, 1] - exact$log_z) / pmax(1, abs(exact$log_z)),
        abs(found[, 2] - exact$mean) / sqrt(exact$var), abs(found[, 3] / exact$var - 1)
      )
      expect_lt(max(errors), 1e-6, label = paste(name, seed))
      rough <- cpp_tilt(core_likelihood(case, d$y, d$theta, d$weight, rough = TRUE), d$mean, d$var)
      errors <- c(abs(rough[, 2] - exact$mean) / sqrt(exact$var), abs(rough[, 3] / exact$var - 1))
      expect_lt(max(errors), 1e-5, label = paste("rough", name, seed))
    }
  }
})

test_that("rough moments allow for a knee that lies far out under a wide cavity", {
  for (name in c("binomial.cauchit", "beta.cauchit")) {
    case <- wider_families[[name]]
    d <- random_cavities(case, 1, 2000)
    var <- (abs(d$mean) / seq(3, 7, length.out = 2000))^2
    tilt <- function(...) cpp_tilt(core_likelihood(case, d$y, d$theta, d$weight, ...), d$mean, var)
    expect_lt(max(abs(tilt(rough = TRUE)[, 3] / tilt()[, 3] - 1)), 1e-4, label = name)
  }
})

test_that("the score is the slope of log Z in what is learned", {
  for (name in names(wider_families)) {
    case <- wider_families[[name]]
    if (is.null(case$exponent)) next
    d <- random_cavities(case, 3)
    at <- function(factor) {
      likelihood <- core_likelihood(case, d$y, d$theta * factor, d$weight, learning = TRUE)
      cpp_tilt(likelihood, d$mean, d$var)
    }
    slope <- (at(exp(1e-3))[, 1] - at(exp(-1e-3))[, 1]) / 2e-3
    expect_lt(max(abs(at(1)[, 4] - slope) / (1 + abs(slope))), 1e-3, label = name)
  }
})

test_that("the gradient in the gaps between cutpoints is that of the evidence", {
  for (link in names(reference_errors)) {
    d <- wider_problem(paste0("ordinal.", link), 60, 2)
    d$y <- cut(rank(d$y + d$X[, 1]), 5)
    model <- engine_model(d, ep_normal(sd = 1), ep_ordinal(link))
    hyperparameters <- model_hyperparameters(model)
    expect_true(hyperparameters$blocks[[1]]$below %in% 1:2)
    problem <- engine_problem(model, "primal", hyperparameters, NULL, machine())
    handle <- cpp_engine_open(problem, machine())
    session <- new_session(handle, problem, model, ep_control(1e-9, hyper = "maximise"))
    run <- new_search(session, hyperparameters)$visit
    theta <- hyperparameters$start + 0.3
    slopes <- apply(diag(1e-4, 3), 1, function(step) {
      (run(theta + step)$height - run(theta - step)$height) / 2e-4
    })
    expect_equal(run(theta)$gradient, unname(slopes), tolerance = 1e-5)
    cpp_engine_close(handle)
  }
})

plain_control <- function(algorithm) {
  ep_control(algorithm = algorithm, tol = 1e-7, marginals = "normal", hyper = "maximise")
}

# Plain-R EP under the prior, and the parameter, that a fit has.
plain_ep <- function(fit, d, weight = 1, offset = 0) {
  tilt <- case_tilts(d$case, d$y, 12)(fit$family$parameter, seq_len(nrow(d$X)), weight)
  centre <- fit$posterior$centre
  found <- reference_ep(
    sweep(cbind(1, d$X), 2, centre), NULL, tilt, NULL, prior_of_fit(fit)$mean, prior_of_fit(fit)$sd,
    offset = offset, tol = 1e-6, damping = 0.6
  )
  back <- diag(length(centre))
  back[1, ] <- back[1, ] - centre
  list(
    mean = drop(back %*% found$mean), cov = back %*% found$cov %*% t(back), loo = found$loo,
    evidence = found$evidence
  )
}

with_outlier <- function(d) {
  withr::local_seed(1)
  if (length(d$case$theta) > 1) {
    return(d$y)
  }
  far <- d$case$draw(d$case$eta(c(-1.7, 0)), d$case$theta)
  if (is.matrix(far)) rbind(far[1, ], d$y[-1, ]) else c(far[1], d$y[-1])
}

test_that("fits match plain-R EP in both geometries, tall and wide", {
  negative <- character()
  for (name in names(wider_families)) {
    for (p in few_or_all(c(2, 14)[match(name, names(wider_families)) %% 2 + 1], c(2, 14))) {
      d <- wider_problem(name, 12, p, seed = p)
      unit <- abs(diff(d$case$eta(0:1)))
      # An outlier, whose site is negative under a likelihood with long tails.
      d$y <- with_outlier(d)
      d$response <- d$case$response(d$y)
      offset <- unit * seq(-0.05, 0.05, length.out = 12)
      weights <- rep_len(c(1, 1, 0.5, 1.5), 12)
      exact <- NULL
      for (algorithm in c("primal", "dual")) {
        fit <- despite_weights(ep_glm(
          d$X, d$response, d$case$make(d$case$theta), ep_normal(sd = 0.4 * unit / sqrt(p)),
          weights = weights, offset = offset, control = plain_control(algorithm)
        ))
        exact <- exact %||% plain_ep(fit, d, weights, offset)
        sd <- sqrt(diag(exact$cov))
        shown <- reported_positions(fit)
        errors <- c(
          (fit$coefficients - exact$mean) / sd,
          if (!is_quasi(name)) ep_evidence(fit) - exact$evidence,
          (vcov(fit) - exact$cov[shown, shown]) / tcrossprod(sd[shown]),
          ep_loo(fit, whole_rows = TRUE)$elpd - density_shift(fit) - exact$loo
        )
        expect_lt(max(abs(errors)), 1e-4, label = paste(name, p, algorithm))
        if (min(hatvalues(fit)) < -1e-3) negative <- union(negative, name)
      }
    }
  }
  expect_gt(length(negative), 3)
})

test_that("a dual with negative sites gives all that the primal does", {
  withr::local_seed(4)
  X <- matrix(rnorm(40 * 60, sd = 0.001), 40) + 1
  X[, 1] <- 8 + 4 * rnorm(40)
  y <- cbind(rbinom(40, 6, pcauchy(X[, 1] - 8)), 0)
  far <- order(-abs(X[, 1] - 8))[8:11]
  y[far, 1] <- 6 - y[far, 1]
  y[, 2] <- 6 - y[, 1]
  fits <- lapply(c("primal", "dual"), function(algorithm) {
    ep_glm(
      X, y, "cauchit", ep_ridge(standardize = FALSE),
      control = ep_control(algorithm = algorithm, tol = 1e-7)
    )
  })
  expect_gt(sum(hatvalues(fits[[2]]) < 0), 2)
  read <- function(fit) {
    list(
      summary(fit)$coefficients, summary(fit)$hyper, vcov(fit), ep_loo(fit)$elpd,
      predict(fit, X[1:5, ] + 0.1, interval = "credible")
    )
  }
  expect_equal(read(fits[[2]]), read(fits[[1]]), tolerance = 1e-3)
  normal <- update(fits[[2]], control = plain_control("dual"))
  eta <- tcrossprod(ep_draws(normal, 40000), cbind(1, X))
  expect_lt(max(abs(apply(eta, 2, sd) / predict(normal, se.fit = TRUE)$se.fit - 1)), 0.015)
})

test_that("means are within 0.05 sd of importance sampling on small data", {
  for (name in every_nth_or_all(names(wider_families), 9)) {
    d <- wider_problem(name, 30, 2, seed = 5)
    fit <- ep_glm(d$X, d$response, d$case$make())
    exact <- sampled_posterior(fit, d, 15000)
    table <- estimate_table(fit)
    expect_gt(exact$effective, 3000)
    expect_lt(max(abs(table[, "mean"] - exact$mean) / exact$sd), 0.05, label = name)
    expect_lt(max(abs(table[, "sd"] / exact$sd - 1)), 0.08, label = name)
  }
})

test_that("where negative sites leave no fixed point, they are set to zero and the fit says so", {
  d <- wider_problem("inverse_gaussian.identity", 12, 2, seed = 2)
  d$y[1] <- 0.3
  expect_warning(
    fit <- ep_glm(d$X, d$y, d$case$make(0.03), ep_normal(sd = 2)), "several modes",
    class = "epreg_convergence_warning"
  )
  expect_false(fit$converged)
  expect_gte(min(hatvalues(fit)), 0)
  expect_output(print(fit), "sds are too small")
})

test_that("tall data with negative sites give the same fit in parallel as row by row", {
  d <- wider_problem("binomial.cauchit", 2500, 3, signal = 5)
  parallel <- ep_glm(d$X, d$y, "cauchit")
  primal <- ep_glm(d$X, d$y, "cauchit", control = ep_control(algorithm = "primal"))
  expect_identical(parallel$algorithm, "parallel")
  expect_gt(sum(hatvalues(parallel) < 0), 50)
  expect_equal(vcov(parallel), vcov(primal), tolerance = 1e-3)
  expect_equal(ep_evidence(parallel), ep_evidence(primal), tolerance = 1e-7)
})
