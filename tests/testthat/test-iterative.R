# The iterative algorithm, without random terms.

test_that("a Gaussian fit has the closed form, dense or sparse, on every instruction set", {
  needs("Matrix")
  d <- word_problem(120, 70)
  y <- d$eta + sin(1:120)
  X <- cbind(1, d$X[, -70])
  covariance <- solve(crossprod(X) + diag(4, 70))
  marginal <- chol(tcrossprod(X) / 4 + diag(120))
  evidence <- sum(dnorm(backsolve(marginal, y, transpose = TRUE), log = TRUE) - log(diag(marginal)))
  for (instructions in cpp_instruction_sets()) {
    withr::local_options(epreg.instructions = instructions)
    for (x in list(X, Matrix::Matrix(X, sparse = TRUE))) {
      fit <- ep_glm(
        x, y, ep_gaussian(1), ep_normal(0, 0.5),
        intercept = FALSE, control = iteratively(tol = 1e-8)
      )
      expect_equal(unname(coef(fit)), c(covariance %*% crossprod(X, y)), tolerance = 1e-6)
      expect_equal(unname(vcov(fit, 2:3)), covariance[2:3, 2:3], tolerance = 1e-6)
      expect_equal(unname(vcov(fit)), covariance, tolerance = 1e-6)
      expect_lt(max(abs(sds(fit) / sqrt(diag(covariance)) - 1)), 0.03)
      expect_lt(abs(ep_evidence(fit) - evidence), 4 * probe_errors(fit)$evidence)
    }
  }
})

test_that("every family is near its exact fit, with a learned scale", {
  d <- word_problem(150, 60, sd = 0.6)
  withr::local_seed(2)
  positive <- rgamma(150, 5, 5 / exp(d$eta / 3))
  cases <- c(lapply(test_families, function(one) list(one$draw(d$eta), one$family)), list(
    list(positive, Gamma), list(plogis(rnorm(150, d$eta, 0.5)), "beta"),
    list(cbind(time = positive, status = runif(150) < 0.7), "weibull"),
    list(cut(d$eta + rlogis(150), c(-Inf, -1, 1, Inf), ordered_result = TRUE), "ordinal")
  ))
  for (case in every_nth_or_all(cases, 2)) {
    expect_near_exact(both_algorithms(d$X, case[[1]], case[[2]], ep_ridge()))
  }
})

test_that("weights, offsets, groups and unshrunk columns are all heeded", {
  d <- word_problem(450, 100)
  withr::local_seed(3)
  offset <- replace(rnorm(450), 1, -Inf)
  prior <- ep_ridge(rep(1:2, 50), standardize = FALSE, keep = "x100")
  y <- rpois(450, exp(d$eta + offset))
  fits <- both_algorithms(d$X, y, "poisson", prior, weights = 1:450 %% 3, offset = offset)
  expect_near_exact(fits)
  expect_output(print(ep_compare(fits)), 'evidence of "iterative" has a Monte Carlo')
})

test_that("directions that only the prior holds keep their variance", {
  d <- simulate_problem("gaussian", 20, 60)
  fits <- both_algorithms(d$X, d$y, ep_gaussian(1e-4), ep_normal(0, 1))
  expect_lt(max(abs(sds(fits$iterative) / sds(fits$exact) - 1)), 0.08)
})

test_that("one column has its exact evidence, and a far second peak is found", {
  withr::local_seed(1)
  x <- rnorm(30)
  one <- both_algorithms(cbind(x), rpois(30, exp(x)), "poisson", ep_ridge(), intercept = FALSE)
  expect_equal(ep_evidence(one$iterative), ep_evidence(one$exact), tolerance = 1e-3)

  apart <- matrix(rnorm(40 * 30), 40)
  y <- rnorm(40, rowSums(apart[, 1:15] - apart[, 16:30]))
  fits <- both_algorithms(rnorm(40) + 1e-3 * apart, y, ep_gaussian(1), ep_ridge())
  expect_gt(ep_hyper(fits$exact), 100)
  expect_near_exact(fits)
})

test_that("noise in the probes does not bias a scale whose evidence is flat", {
  withr::local_seed(1)
  settings <- list(hyper = "maximise", tol = 1e-3, marginals = "normal")
  errors <- replicate(few_or_all(2, 6), {
    X <- matrix(rnorm(240 * 160), 240) + rnorm(240) / 2
    y <- rlogis(240, 3 * scale(X %*% rnorm(160))) > 0
    fits <- both_algorithms(X, y, "logit", ep_ridge(), settings = settings)
    ep_hyper(fits$iterative) / ep_hyper(fits$exact) - 1
  })
  expect_lt(max(abs(errors)), 0.025)
})

test_that("six groups have their exact scales, though some share their probes", {
  withr::local_seed(1)
  group <- rep(1:6, 15)
  X <- matrix(rnorm(120 * 90), 120)
  y <- rnorm(120, X %*% rnorm(90, sd = 0.2 * group))
  settings <- list(hyper = "maximise", tol = 1e-3)
  fits <- both_algorithms(X, y, ep_gaussian(1), ep_ridge(group), settings = settings)
  # A scale of 15 coefficients has a posterior sd of a fifth of it or more.
  expect_lt(max(abs(ep_hyper(fits$iterative) / ep_hyper(fits$exact) - 1)), 0.03)
})

test_that("predictions, leave-one-out values and draws agree with the exact fit's", {
  d <- word_problem(200, 90)
  withr::local_seed(4)
  y <- rpois(200, exp(2 + d$eta))
  fits <- both_algorithms(d$X, y, "poisson", ep_normal(0, 0.3))
  fit <- fits$iterative
  new <- word_problem(40, 90, seed = 2)$X
  found <- lapply(fits, predict, new, se.fit = TRUE)
  expect_lt(max(abs(found[[1]]$fit - found[[2]]$fit) / found[[2]]$se.fit), 0.05)
  expect_lt(max(abs(found[[1]]$se.fit / found[[2]]$se.fit - 1)), 0.08)
  expect_lt(abs(sum(ep_loo(fit)$elpd - ep_loo(fits$exact)$elpd)), 1)
  by_group <- lapply(fits, function(one) despite_influence(ep_loo(one, group = rep(1:50, 4))))
  expect_lt(abs(sum(by_group[[1]]$elpd - by_group[[2]]$elpd)), 2)
  expect_lt(max(abs(confint(fit) - confint(fits$exact)) / sds(fit)), 0.2)

  # A row's prediction does not depend on the others, nor on whether it was fitted.
  expect_equal(predict(fit, new[3:4, ], se.fit = TRUE)$se.fit, found[[1]]$se.fit[3:4])
  expect_equal(predict(fit, d$X, "response"), fitted(fit))
  expect_equal(predict(suppressMessages(ep_trim(fit)), new, se.fit = TRUE), found[[1]])

  # A few draws are by the Lanczos process, and many by a factor. Both whiten to a chi-square.
  whiten <- chol(solve(vcov(fit)))
  view <- central_view(fit)
  singly <- do.call(rbind, replicate(150, view_draws(view, 1), FALSE))
  for (draws in list(singly, ep_draws(fit, 150))) {
    squares <- colSums((whiten %*% (t(draws) - coef(fit)))^2)
    expect_lt(abs(mean(squares) - 91), 4 * sqrt(2 * 91 / 150))
  }
})

test_that("a fit repeats on any number of threads, and takes none of R's random numbers", {
  d <- word_problem(1500, 120)
  y <- d$eta + sin(1:1500) > 0
  withr::local_seed(1)
  seed <- .Random.seed
  fits <- lapply(1:2, function(threads) {
    ep_glm(d$X, y, "logit", ep_normal(0, 0.5), control = iteratively(threads = threads))
  })
  expect_identical(.Random.seed, seed)
  expect_same_posterior(fits[[1]], fits[[2]], 1e-5)
  expect_output(print(summary(fits[[1]])), "iterative algorithm.*random\\sprobes")
})

test_that("what it cannot take is an error that says so", {
  d <- simulate_problem("logit", 60, 4, signal = 4)
  refused <- function(pattern, ...) {
    expect_error(ep_glm(..., control = iteratively()), pattern, class = "epreg_unsupported_error")
  }
  refused("not normal", d$X, d$y, "logit", ep_adaptive())
  refused("covariance matrix", d$X, d$y, "logit", ep_normal(cov = diag(4) + 0.1))
  refused("not log-concave in", d$X, replace(d$y, 1:3, 1 - d$y[1:3]), "cauchit")
  shards <- ep_shards(split(mtcars, 1:2), identity)
  expect_error(
    ep_glm(am ~ wt, "logit", shards, control = iteratively()), "iterative",
    class = "epreg_shards_error"
  )
})

test_that("\"auto\" goes by the count of operations, and by memory", {
  needs("Matrix")
  withr::local_seed(1)
  sparse <- function(n, p, each) Matrix::rsparsematrix(n, p, nnz = n * each)
  expect_identical(chosen_algorithm(sparse(5000, 3000, 10)), "iterative")
  expect_identical(chosen_algorithm(sparse(3000, 6000, 10)), "iterative")
  expect_identical(chosen_algorithm(sparse(500, 20000, 50)), "dual")
  expect_identical(chosen_algorithm(sparse(3000, 400, 10)), "parallel")
  expect_identical(chosen_algorithm(matrix(rnorm(3000 * 400), 3000)), "primal")
  withr::local_options(epreg.memory_limit = 5e6)
  expect_identical(chosen_algorithm(sparse(3000, 400, 10)), "iterative")
})

test_that("where \"auto\" iterates, the default is a ridge, and an exact fit is the way back", {
  local_function("quick_sweep", 0)
  local_function("sweep_operations", function(model, algorithm) {
    if (algorithm == "iterative") 1 else exact_sweep
  })
  exact_sweep <- 1e12
  d <- simulate_problem("logit", 100, 25, signal = 3)
  fit <- ep_glm(d$X, d$y, "logit")
  expect_same_posterior(fit, ep_glm(d$X, d$y, "logit", ep_ridge(), control = iteratively()))
  exactly <- ep_control(algorithm = "exact")
  expect_message(inclusion <- ep_inclusion(fit), "again", class = "epreg_prior_message")
  expect_equal(inclusion, ep_inclusion(ep_glm(d$X, d$y, "logit", control = exactly)))
  expect_error(ep_inclusion(ep_glm(d$X, d$y, "logit", ep_ridge())), class = "epreg_prior_error")
  data <- data.frame(d$X[, 1:7], y = rowSums(d$X[, 1:2]) + d$y)
  expect_equal(
    suppressMessages(ep_inclusion(ep_glm(y ~ .^2, "gaussian", data))),
    ep_inclusion(ep_glm(y ~ .^2, "gaussian", data, control = exactly))
  )
  expect_identical(ep_glm(d$X[, 1:3], d$y, "cauchit")$algorithm, "primal")
  exact_sweep <- 1e3
  expect_identical(ep_glm(d$X, d$y, "logit", ep_ridge())$algorithm, "primal")
})

test_that("the default prior of very many unshrunk slopes takes no square matrix", {
  needs("Matrix")
  withr::local_options(epreg.memory_limit = 5e7)
  X <- Matrix::sparseMatrix(1:12600, rep(1:4200, 3), x = 1)
  source <- read_matrix(X, rep(1, 12600), NULL, NULL, NULL, as_family("poisson"), ep_control())
  unit <- list(mean = 0, sd = 1, text = "")
  prior <- weak_prior(2:4201, source$design, unit, source$rows$summary, source$rows$probe)
  expect_equal(unique(prior$sd), 5)
})
