# Simulated problems, and expectations that compare posteriors.

# A line for each family: its fixed parameter and how to draw a response.
test_families <- list(
  probit = list(
    theta = 1, family = "probit", draw = function(eta) rbinom(length(eta), 1, pnorm(eta))
  ),
  logit = list(
    theta = 1, family = "logit", draw = function(eta) rbinom(length(eta), 1, plogis(eta))
  ),
  cloglog = list(
    theta = 1, family = "cloglog", draw = function(eta) 0 + (rexp(length(eta)) < exp(eta))
  ),
  poisson = list(theta = 1, family = "poisson", draw = function(eta) rpois(length(eta), exp(eta))),
  gamma = list(
    theta = 3, family = ep_gamma(3), draw = function(eta) rgamma(length(eta), 3, 3 / exp(eta))
  ),
  negbin = list(
    theta = 2, family = ep_negbin(2), draw = function(eta) rnbinom(length(eta), 2, mu = exp(eta))
  ),
  gaussian = list(
    theta = 0.7, family = ep_gaussian(0.7), draw = function(eta) rnorm(length(eta), eta, 0.7)
  )
)

simulate_problem <- function(name, n, p, seed = 1, signal = 1) {
  withr::local_seed(seed)
  X <- matrix(rnorm(n * p), n, p, dimnames = list(NULL, paste0("v", seq_len(p))))
  eta <- 0.5 + drop(X %*% rnorm(p, sd = signal / sqrt(p)))
  c(list(X = X, y = test_families[[name]]$draw(eta), name = name), test_families[[name]])
}

# A simulated problem as the engine takes it.
engine_model <- function(d, prior, family) {
  source <- read_matrix(d$X, d$y, NULL, NULL, NULL, family, ep_control())
  core_model(new_task(state_model(source, list(slopes = prior)), ep_control()))
}

# The mean and the sd of each coefficient's prior, at any learned scale.
prior_of_fit <- function(fit) epreg:::core_prior(fit)

cutpoint_names <- function(fit) epreg:::hyper_names(fit, "cutpoint")

has_mixture <- function(fit) !is.null(epreg:::find_block(fit, "mixture"))

mixed_frame <- function(n = 120, seed = 1) {
  withr::local_seed(seed)
  data <- data.frame(
    x = rnorm(n), z = runif(n, 1, 5), g = factor(sample(c("a", "b", "c"), n, TRUE)),
    flag = runif(n) < 0.4, time = runif(n, 1, 3)
  )
  eta <- 0.6 * data$x + 0.5 * (data$g == "b") - 0.3 * data$flag
  data$y <- rbinom(n, 1, plogis(eta))
  data$count <- rnbinom(n, 4, mu = data$time * exp(eta))
  data$size <- rgamma(n, 4, 4 / exp(eta))
  data
}

# A cubic in a long-tailed predictor. Its few far rows are fitted at the ends of the link.
skewed_cubic <- function(name, seed, raw = FALSE, n = 2000) {
  withr::local_seed(seed)
  x <- rlnorm(n, 0, 2)
  y <- test_families[[name]]$draw(0.5 - 0.7 * log(x))
  data.frame(y = y, unclass(poly(x, 3, raw = raw))[, 1:3])
}

# 200 groups of 30 rows.
grouped_frame <- function() {
  withr::local_seed(1)
  data <- data.frame(g = gl(200, 30), x = rnorm(6000))
  data$y <- rbinom(6000, 1, plogis(0.5 * data$x + rnorm(200, sd = 0.8)[data$g]))
  data
}

loo_cases <- function() {
  births <- model.matrix(
    ~ scale(age) + scale(lwt) + factor(race) + smoke + ptl + ht + ui + ftv, MASS::birthwt
  )
  looms <- model.matrix(~ wool * tension, warpbreaks)
  list(
    "birthwt, logit" = list(X = births, y = MASS::birthwt$low, family = "logit", sd = 2.5),
    "warpbreaks, Poisson" = list(X = looms, y = warpbreaks$breaks, family = "poisson", sd = 2.5),
    "60 x 200, probit" = c(simulate_problem("probit", 60, 200)[c("X", "y", "family")], sd = 0.2)
  )
}

tight <- function(algorithm = "auto", ...) ep_control(tol = 1e-9, algorithm = algorithm, ...)

# EP as the paper has it, with hyperparameters plugged in.
plain_ep <- function(...) ep_control(..., hyper = "maximise", marginals = "normal")

tight_plain <- function(algorithm = "auto", ...) plain_ep(tol = 1e-9, algorithm = algorithm, ...)

sds <- function(fit) summary(fit)$coefficients[, "sd"]

as_posterior <- function(fit) {
  if (inherits(fit, "ep_glm")) {
    list(mean = coef(fit), sd = sds(fit), evidence = ep_evidence(fit))
  } else {
    fit
  }
}

# Means in sds, sds relatively, and the evidence absolutely.
expect_same_posterior <- function(object, expected, tolerance = 1e-6) {
  a <- as_posterior(object)
  b <- as_posterior(expected)
  testthat::expect_identical(length(a$mean), length(b$mean))
  errors <- c(abs(a$mean - b$mean) / b$sd, abs(a$sd / b$sd - 1), abs(a$evidence - b$evidence))
  testthat::expect_lt(max(errors), tolerance)
}

# "Fits": converged, finite, silent, and a fixed point by an independent calculation.
expect_fits <- function(expr) {
  fit <- withCallingHandlers(expr, warning = function(warning) stop(conditionMessage(warning)))
  testthat::expect_true(fit$converged && all(is.finite(c(coef(fit), sds(fit), ep_evidence(fit)))))
  testthat::expect_lt(max(audit_fit(fit)), 2e-4)
  invisible(fit)
}

despite_weights <- function(code) suppressWarnings(code, "epreg_weights_warning")

expect_refusal <- function(expr, pattern) {
  testthat::expect_error(expr, pattern, class = "epreg_error")
}

# Records the class and the message of the error that each call in braces gives. testthat's own way
# of showing errors differs between its versions.
expect_error_snapshot <- function(code) {
  caller <- parent.frame()
  lines <- lapply(as.list(substitute(code))[-1], function(call) {
    error <- testthat::expect_error(eval(call, caller), class = "epreg_error")
    c(deparse1(call), paste0("  <", class(error)[1], "> ", conditionMessage(error)))
  })
  testthat::expect_snapshot_output(writeLines(unlist(lines)))
}

# A test skips without a package, or with one that is older than DESCRIPTION asks. Either is a
# failure where EPREG_ALL_TESTS is set, as it is in CI.
needs <- function(...) {
  for (package in c(...)) {
    least <- least_version(package)
    usable <- nzchar(system.file(package = package)) && utils::packageVersion(package) >= least
    lacking <- paste0(package, if (least != "0.0") paste0(" ", least, " or later"), " is needed")
    if (!usable && nzchar(Sys.getenv("EPREG_ALL_TESTS"))) stop(lacking)
    testthat::skip_if_not(usable, lacking)
    loadNamespace(package)
  }
}

# Its current release calls a function that base R has only from 4.4.
needs_marginaleffects <- function(envir = parent.frame()) {
  needs("marginaleffects", "collapse")
  if (getRversion() < "4.4") {
    withr::local_environment(list2env(list(`%||%` = `%||%`)), name = "or", .local_envir = envir)
  }
}

study_code <- function(file = "designs.R") {
  code <- new.env()
  sys.source(system.file("studies", file, package = "epreg"), code)
  code
}

needs_study_data <- function() {
  testthat::skip_if_not(nzchar(Sys.getenv("EPREG_STUDY_DATA")), "EPREG_STUDY_DATA is not set")
}

# A simulation has a few seeds under `make test`, and all of them under `make simulations`.
few_or_all <- function(few, all) if (is_simulating()) all else few

every_nth_or_all <- function(all, n) few_or_all(all[seq(1, length(all), n)], all)

skip_unless_simulating <- function() skip_if(!is_simulating(), "it runs under `make simulations`")

is_simulating <- function() nzchar(Sys.getenv("EPREG_SIMULATIONS"))
