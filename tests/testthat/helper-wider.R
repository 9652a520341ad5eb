# The likelihoods that take any link, and the ordered and censored ones, in plain R.

reference_links <- local({
  bounded <- function(inverse, forward) {
    list(inverse = inverse, forward = forward, rest = function(eta) 1 - inverse(eta))
  }
  law <- function(cdf, quantile) {
    list(inverse = cdf, forward = quantile, rest = function(eta) cdf(eta, lower.tail = FALSE))
  }
  extreme <- function(z, lower.tail = TRUE) if (lower.tail) -expm1(-exp(z)) else exp(-exp(z))
  list(
    log = bounded(exp, log), identity = bounded(identity, identity),
    sqrt = bounded(function(eta) eta^2, sqrt),
    inverse = bounded(function(eta) 1 / eta, function(mean) 1 / mean),
    "1/mu^2" = bounded(function(eta) 1 / sqrt(eta), function(mean) mean^-2),
    logit = law(plogis, qlogis), probit = law(pnorm, qnorm), cauchit = law(pcauchy, qcauchy),
    cloglog = law(extreme, function(p) log(-log1p(-p)))
  )
})

# A family whose `density` and `draw` are in terms of the mean `mu`, and for the first of `rest`,
# which is one minus that. `make(theta, link)` gives it with that parameter, or to be learned. The
# prior of one that is learned is on its power `exponent`.
with_links <- function(links, make, theta, exponent, density, draw, top = Inf,
                       response = identity, observed = identity) {
  lapply(setNames(nm = links), function(name) {
    link <- reference_links[[name]]
    open <- name %in% c("logit", "probit", "cloglog", "cauchit")
    list(
      make = function(theta = NULL) make(theta, name), theta = theta, exponent = exponent,
      log = function(y, eta, theta) density(y, link$inverse(eta), link$rest(eta), theta),
      draw = function(eta, theta) draw(link$inverse(eta), theta), response = response,
      domain = if (open) c(-Inf, Inf) else sort(link$forward(c(0, top))),
      places = function(y) {
        cbind(link$forward(pmin(pmax(observed(y), 1e-3), top * 0.999)), if (open) 0)
      },
      # Linear predictors whose means are `level` times about exp(z), or have the logit z.
      eta = function(z, level = 4) link$forward(if (top == 1) plogis(z) else level * exp(z))
    )
  })
}

# The logs of the density, and of the lower and upper tails.
reference_errors <- list(
  logit = list(
    function(z) dlogis(z, log = TRUE), function(z) plogis(z, log.p = TRUE),
    function(z) plogis(-z, log.p = TRUE)
  ),
  probit = list(
    function(z) dnorm(z, log = TRUE), function(z) pnorm(z, log.p = TRUE),
    function(z) pnorm(-z, log.p = TRUE)
  ),
  cloglog = list(
    function(z) z - exp(z), function(z) ifelse(z < -35, z, log(-expm1(-exp(z)))),
    function(z) -exp(z)
  )
)

log_between <- function(error, from, to) {
  tails <- reference_errors[[error]]
  less <- function(larger, smaller) larger + log(-expm1(pmin(smaller - larger, 0)))
  ifelse(from > 0, less(tails[[3]](from), tails[[3]](to)), less(tails[[2]](to), tails[[2]](from)))
}

latent_case <- function(...) {
  list(domain = c(-Inf, Inf), eta = function(z, level = 4) 2 * z, ...)
}

# `theta` is the cutpoints.
ordinal_case <- function(link) {
  latent_case(
    make = function(theta = NULL) ep_ordinal(link), theta = c(-1, 0, 0.8),
    log = function(y, eta, theta) {
      log_between(link, c(-Inf, theta)[y] - eta, c(theta, Inf)[y] - eta)
    },
    draw = function(eta, theta) {
      1 + findInterval(eta + reference_links[[link]]$forward(runif(length(eta))), theta)
    },
    response = function(y) factor(y, ordered = TRUE), places = function(y) 0 * y
  )
}

# `y` has the two ends on the latent scale. Its rows are exact, or censored in any of three ways.
censored_case <- function(distribution, error, theta = 0.7, exponent = 1) {
  logged <- distribution != "gaussian"
  latent_case(
    make = function(theta = NULL) ep_censored(distribution, if (!is.null(exponent)) theta),
    theta = theta, exponent = exponent,
    log = function(y, eta, theta) {
      from <- (y[, 1] - eta) / theta
      exact <- reference_errors[[error]][[1]](from) - log(theta) - logged * y[, 1]
      between <- log_between(error, from, (y[, 2] - eta) / theta)
      ifelse(rep_len(y[, 1] == y[, 2], length(eta)), exact, between)
    },
    draw = function(eta, theta) {
      n <- length(eta)
      time <- eta + theta * reference_links[[error]]$forward(runif(n))
      ends <- time + theta * cbind(-rexp(n)^2, rexp(n)^2)
      kind <- sample.int(4, n, TRUE, c(4, 3, 1, 2))
      limit <- eta + theta * rnorm(n)
      y <- matrix(time, n, 2)
      y[kind == 4, ] <- ends[kind == 4, ]
      right <- kind == 2 & time > limit
      left <- kind == 3 & time < limit
      y[right, ] <- cbind(limit, Inf)[right, ]
      y[left, ] <- cbind(-Inf, limit)[left, ]
      y
    },
    response = function(y) {
      ends <- replace(if (logged) exp(y) else y, is.infinite(y), NA)
      survival::Surv(ends[, 1], ends[, 2], type = "interval2")
    },
    places = function(y) ifelse(is.finite(y), y, y[, 2:1, drop = FALSE])
  )
}

power_links <- c("identity", "sqrt", "inverse")

wider_families <- unlist(recursive = FALSE, list(
  binomial = with_links(
    c("cauchit", "log", "identity"), function(theta, link) binomial(make.link(link)), NULL, NULL,
    function(y, mu, rest, theta) {
      lchoose(rowSums(y), y[, 1]) + y[, 1] * log(mu + (y[, 1] == 0)) +
        y[, 2] * log(rest + (y[, 2] == 0))
    },
    function(mu, theta) {
      trials <- sample(c(1, 1, 4, 30), length(mu), TRUE)
      successes <- rbinom(length(mu), trials, mu)
      unname(cbind(successes, trials - successes))
    },
    top = 1, observed = function(y) y[, 1] / rowSums(y)
  ),
  poisson = with_links(
    power_links, function(theta, link) poisson(make.link(link)), NULL, NULL,
    function(y, mu, rest, theta) dpois(y, mu, log = TRUE), function(mu, theta) rpois(length(mu), mu)
  ),
  negbin = with_links(
    power_links[1:2], function(theta, link) ep_negbin(theta, link), 3, -0.5,
    function(y, mu, rest, theta) dnbinom(y, theta, mu = mu, log = TRUE),
    function(mu, theta) rnbinom(length(mu), theta, mu = mu)
  ),
  gamma = with_links(
    power_links, function(theta, link) ep_gamma(theta, link = link), 6, -0.5,
    function(y, mu, rest, theta) dgamma(y / mu, theta, theta, log = TRUE) - log(mu),
    function(mu, theta) rgamma(length(mu), theta, theta / mu)
  ),
  gaussian = with_links(
    c("log", "inverse"), function(theta, link) ep_gaussian(theta, link = link), 1, 1,
    function(y, mu, rest, theta) dnorm(y, mu, theta, log = TRUE),
    function(mu, theta) rnorm(length(mu), mu, theta),
    observed = function(y) cbind(abs(y), 1)
  ),
  inverse_gaussian = with_links(
    c("1/mu^2", "inverse", "identity", "log"),
    function(theta, link) ep_inverse_gaussian(theta, "count", link), 0.03, 0.5,
    function(y, mu, rest, theta) -(y / mu - 1)^2 / (2 * theta * y) - log(2 * pi * theta * y^3) / 2,
    function(mu, theta) mu * exp(rnorm(length(mu)) * sqrt(log1p(theta * mu)))
  ),
  beta = with_links(
    c("logit", "probit", "cloglog", "cauchit", "log"), ep_beta, 8, -0.5,
    function(y, mu, rest, theta) dbeta(y, theta * mu, theta * rest, log = TRUE),
    function(mu, theta) {
      pmin(pmax(rbeta(length(mu), theta * mu, theta * (1 - mu)), 1e-12), 1 - 1e-12)
    },
    top = 1
  ),
  ordinal = lapply(setNames(nm = names(reference_errors)), ordinal_case),
  censored = list(
    weibull = censored_case("weibull", "cloglog"),
    exponential = censored_case("exponential", "cloglog", 1, NULL),
    lognormal = censored_case("lognormal", "probit"),
    loglogistic = censored_case("loglogistic", "logit"),
    gaussian = censored_case("gaussian", "probit")
  ),
  quasipoisson = with_links(
    c("log", "sqrt"), function(theta, link) quasipoisson(make.link(link)), 3, NULL,
    function(y, mu, rest, theta) (y * log(mu + (y == 0)) - mu - lgamma(y + 1)) / theta,
    function(mu, theta) theta * rpois(length(mu), mu / theta)
  ),
  quasibinomial = with_links(
    c("logit", "probit"), function(theta, link) quasibinomial(make.link(link)), 0.1, NULL,
    function(y, mu, rest, theta) {
      choices <- log(2) - lgamma(2 * y + 1) - lgamma(3 - 2 * y)
      (y * log(mu + (y == 0)) + (1 - y) * log(rest + (y == 1)) + choices / 2) / theta
    },
    function(mu, theta) rbinom(length(mu), 10, mu) / 10,
    top = 1
  )
))

# Those estimate their `theta` and plug it in, and read a weight as a precision, which is a power of
# the quasi-likelihood too. The constant of its logarithm is arbitrary, and here the core's.
is_quasi <- function(name) startsWith(name, "quasi")

# Rows of one of those, whose linear predictor is linear in `X` and inside its domain.
wider_problem <- function(name, n, p, seed = 1, signal = 1) {
  withr::local_seed(seed)
  case <- wider_families[[name]]
  X <- matrix(rnorm(n * p), n, p, dimnames = list(NULL, paste0("v", seq_len(p))))
  z <- drop(X %*% rnorm(p))
  ends <- case$eta(c(-0.7, 0.7) * signal)
  eta <- mean(ends) + diff(ends) / 2 * z / max(abs(z))
  y <- case$draw(eta, case$theta)
  list(X = X, y = y, response = case$response(y), case = case, eta = eta)
}

rows_of <- function(y, rows) if (is.matrix(y)) y[rows, , drop = FALSE] else y[rows]

# A column for each of `eta`. It is -Inf outside the domain.
case_log <- function(case, y, eta, theta) {
  logs <- suppressWarnings(case$log(y, c(eta), theta))
  matrix(replace(logs, is.na(logs) | eta <= case$domain[1] | eta >= case$domain[2], -Inf), NROW(y))
}

# Tilted moments on panels that halve `depth` times towards each place where something may happen.
brute_tilt <- function(case, y, theta, weight, mean, var, depth = 40) {
  n <- length(mean)
  density <- function(eta) weight * case_log(case, y, eta, theta) - (eta - mean)^2 / (2 * var)
  walls <- case$domain[is.finite(case$domain)]
  places <- cbind(case$places(y), matrix(walls, n, length(walls), byrow = TRUE))
  if (length(theta) > 1) places <- cbind(c(theta[1], theta)[y], c(theta, max(theta))[y])
  reach <- apply(abs(places - mean), 1, max) + 14 * sqrt(var)
  around <- function(place) place + reach %o% c(-2^-(0:depth), 2^-(0:depth))
  sorted <- function(edges) {
    edges <- pmin(pmax(edges, case$domain[1]), case$domain[2])
    matrix(edges[order(row(edges), edges)], n, byrow = TRUE)
  }
  edges <- lapply(seq_len(ncol(places)), function(j) around(places[, j]))
  edges <- near <- sorted(cbind(mean + sqrt(var) %o% seq(-14, 14, 2), do.call(cbind, edges)))
  for (zoom in 0:(depth %/% 5)) {
    heights <- density(near)
    best <- cbind(seq_len(n), max.col(heights, "first"))
    mode <- near[best]
    peak <- heights[best]
    low <- apply(replace(near, near >= mode, -Inf), 1, max)
    high <- apply(replace(near, near <= mode, Inf), 1, min)
    near <- mode + cbind(pmax(low - mode, -reach) %o% 6:1, 0, pmin(high - mode, reach) %o% 1:6) / 6
  }
  edges <- sorted(cbind(edges, around(mode))) - mode
  width <- c(edges[, -1] - edges[, -ncol(edges)])
  away <- matrix(c(edges[, -ncol(edges)]) + outer(width, reference_rule$x), n)
  mass <- c(outer(width, reference_rule$weight)) * exp(density(mode + away) - peak)
  z <- rowSums(mass)
  shift <- rowSums(mass * away) / z
  list(
    log_z = peak + log(z) - log(2 * pi * var) / 2, mean = mode + shift,
    var = rowSums(mass * (away - shift)^2) / z
  )
}

# For audit_fit(), which takes a function of a component's parameter and of some rows.
case_tilts <- function(case, y, depth = 40) {
  function(parameter, rows, weight) {
    theta <- unlist(parameter) %||% case$theta
    function(mean, var) brute_tilt(case, rows_of(y, rows), theta, weight, mean, var, depth)
  }
}

`%||%` <- function(x, y) if (is.null(x)) y else x

# The means and sds of the coefficients, and of any cutpoints, by importance sampling under the
# priors that the fit states. Its own draws only place the proposal.
sampled_posterior <- function(fit, d, size = 40000) {
  withr::local_seed(1)
  X <- cbind(1, d$X)
  ordered <- !is.null(epreg:::hyper_names(fit, "cutpoint"))
  plugged_in <- is_quasi(fit$family$name)
  if (plugged_in) d$case$theta <- fit$family$parameter
  draws <- ep_draws(fit, 2000, learned = !plugged_in)
  learned <- seq_len(ncol(draws)) > length(coef(fit))
  if (!ordered) draws[, learned] <- log(draws[, learned])
  z <- matrix(rnorm(size * ncol(draws)), size) / sqrt(rchisq(size, 5) / 5)
  z <- rbind(z, -z)
  values <- sweep(z %*% chol(1.1 * cov(draws)), 2, colMeans(draws), "+")
  logs <- (5 + ncol(z)) / 2 * log1p(rowSums(z^2) / 5)
  beta <- values[, !learned, drop = FALSE]
  if (ordered) {
    cuts <- values[, learned]
    gaps <- suppressWarnings(log(cuts[, -1] - cuts[, -ncol(cuts)]))
    logs <- logs + rowSums(dnorm(gaps / 2, 0, 30, log = TRUE) - gaps)
    ends <- t(cbind(-Inf, cuts, Inf))
    eta <- tcrossprod(d$X, beta)
    link <- fit$family$link %||% "logit"
    logs <- logs + colSums(log_between(link, ends[d$y, ] - eta, ends[d$y + 1, ] - eta))
    beta <- cbind(-cuts[, which(fit$family$parameter[[1]] == 0)], beta)
  } else {
    theta <- if (any(learned)) rep(exp(values[, learned]), each = nrow(X)) else d$case$theta
    logs <- logs + colSums(case_log(d$case, d$y, tcrossprod(X, beta), theta))
    spread <- d$case$exponent * values[, learned]
    # A size has a half-Cauchy prior. The others are flat enough that their unit does not matter.
    if (any(learned)) {
      is_size <- "size" %in% names(fit$hyper)
      logs <- logs + if (is_size) spread - log1p(exp(2 * spread)) else -spread^2 / 1800
    }
  }
  prior <- epreg:::core_prior(fit)
  beta[, 1] <- beta[, 1] + beta %*% prior$centre
  logs <- logs + colSums(dnorm(t(beta), prior$mean, prior$sd, log = TRUE))
  weight <- exp(replace(logs, is.na(logs), -Inf) - max(logs, na.rm = TRUE))
  values <- values[, ordered | !learned, drop = FALSE]
  mean <- colSums(weight * values) / sum(weight)
  list(
    mean = mean, sd = sqrt(colSums(weight * sweep(values, 2, mean)^2) / sum(weight)),
    effective = sum(weight)^2 / sum(weight^2)
  )
}

# The coefficients and any cutpoints, a row each.
estimate_table <- function(fit) {
  summary <- summary(fit)
  rbind(summary$coefficients[, 1:4], summary$hyper[summary$cutpoints, , drop = FALSE])
}
