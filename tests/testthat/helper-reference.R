# Slow, plain-R numerics that share no code with the package.

log_uniform <- function(count, low, high) exp(runif(count, log(low), log(high)))

# `theta` is the trials, shape, size or sigma. Each family gives its log likelihood and its slope.
reference_families <- local({
  softplus <- function(x) pmax(x, 0) + log1p(exp(-abs(x)))
  rate <- function(eta) exp(pmin(eta, 500))
  binary <- function(log_p, log_q, slope_p, slope_q) {
    list(
      log = function(y, eta, theta) lchoose(theta, y) + y * log_p(eta) + (theta - y) * log_q(eta),
      slope = function(y, eta, theta) y * slope_p(eta) + (theta - y) * slope_q(eta)
    )
  }
  mills <- function(z) ifelse(z < -1e4, -z, exp(dnorm(z, log = TRUE) - pnorm(z, log.p = TRUE)))
  list(
    probit = binary(
      function(eta) pnorm(eta, log.p = TRUE), function(eta) pnorm(-eta, log.p = TRUE),
      mills, function(eta) -mills(-eta)
    ),
    logit = binary(
      function(eta) -softplus(-eta), function(eta) -softplus(eta),
      function(eta) plogis(-eta), function(eta) -plogis(eta)
    ),
    cloglog = binary(
      function(eta) ifelse(eta < -35, eta, log(-expm1(-rate(eta)))), function(eta) -rate(eta),
      function(eta) ifelse(eta < -35, 1, rate(eta) / expm1(rate(eta))), function(eta) -rate(eta)
    ),
    poisson = list(
      log = function(y, eta, theta) {
        ifelse(eta < -500, y * eta - lgamma(y + 1), dpois(y, rate(eta), log = TRUE))
      },
      slope = function(y, eta, theta) y - rate(eta)
    ),
    gamma = list(
      log = function(y, eta, theta) {
        t <- log(y) - eta
        dgamma(1, theta, theta, log = TRUE) - log(y) + theta * (t - expm1(pmin(t, 500)))
      },
      slope = function(y, eta, theta) theta * expm1(pmin(log(y) - eta, 500))
    ),
    negbin = list(
      log = function(y, eta, theta) {
        x <- eta - log(theta)
        -lbeta(theta, y + 1) - log(theta + y) - y * softplus(-x) - theta * softplus(x)
      },
      slope = function(y, eta, theta) {
        y * plogis(log(theta) - eta) - theta * plogis(eta - log(theta))
      }
    ),
    gaussian = list(
      log = function(y, eta, theta) dnorm(y, eta, theta, log = TRUE),
      slope = function(y, eta, theta) (y - eta) / theta^2
    )
  )
})

reference_rule <- local({
  k <- 1:15
  jacobi <- matrix(0, 16, 16)
  jacobi[cbind(k + 1, k)] <- k / sqrt(4 * k^2 - 1)
  found <- eigen(jacobi, symmetric = TRUE)
  list(x = (found$values + 1) / 2, weight = found$vectors[1, ]^2)
})

# Tilted moments by Gauss-Legendre panels between contours of the log density.
reference_tilt <- function(family, y, theta, weight, mean, var) {
  curve <- reference_families[[family]]
  n <- length(y)
  density <- function(eta) {
    size <- length(eta)
    weight * curve$log(rep_len(y, size), eta, rep_len(theta, size)) - (eta - mean)^2 / (2 * var)
  }
  low <- rep(-60, n)
  high <- rep(60, n)
  for (step in 1:62) {
    middle <- (low + high) / 2
    rising <- weight * curve$slope(y, sinh(middle), theta) > (sinh(middle) - mean) / var
    low[rising] <- middle[rising]
    high[!rising] <- middle[!rising]
  }
  mode <- sinh(low)
  peak <- density(mode)
  drop <- rep(c(0.05, 0.5, 2, 6, 15, 36), each = n, times = 2)
  side <- rep(c(-1, 1), each = 6 * n)
  high <- rep_len(log(10 * sqrt(var)), 12 * n)
  low <- high - 60
  # The contours only place the panels' edges, so they need few digits.
  for (step in 1:14) {
    middle <- (low + high) / 2
    inside <- density(mode + side * exp(middle)) > peak - drop
    low[inside] <- middle[inside]
    high[!inside] <- middle[!inside]
  }
  contours <- matrix(side * exp(high), n)
  bend <- if (family %in% c("probit", "logit", "cloglog")) {
    0
  } else {
    log(pmax(abs(y), family != "gamma"))
  }
  near_bend <- outer(bend - mode, c(-2^(5:0), 0, 2^(0:5)), "+")
  edges <- cbind(0, contours, pmin(pmax(near_bend, contours[, 6]), contours[, 12]))
  edges <- matrix(edges[order(row(edges), edges)], n, byrow = TRUE)
  width <- as.vector(edges[, -1] - edges[, -ncol(edges)])
  away <- as.vector(edges[, -ncol(edges)]) + outer(width, reference_rule$x)
  mass <- outer(width, reference_rule$weight) * exp(density(mode + away) - peak)
  total <- function(values) .rowSums(values, n, length(values) / n)
  z <- total(mass)
  shift <- total(mass * away) / z
  list(
    log_z = peak + log(z) - log(2 * pi * var) / 2, mean = mode + shift,
    var = total(mass * (away - shift)^2) / z
  )
}

# The normal posterior of a prior and sites, by a pivoted QR decomposition of their square roots.
# `root` is a matrix R with prior covariance R R'. The prior's mean is a further R `pull` out,
# which may be too far to add without losing the posterior's digits.
reference_posterior <- function(X, offset, prior_mean, root, precision, shift, pull = 0) {
  p <- ncol(X)
  base <- drop(X %*% prior_mean) + offset
  Z <- X %*% root
  stacked <- rbind(sqrt(pmax(precision, 0)) * Z, diag(p))
  sorted <- order(-rowSums(stacked^2))
  found <- qr(stacked[sorted, , drop = FALSE], LAPACK = TRUE)
  spread <- backsolve(qr.R(found), diag(p))[order(found$pivot), , drop = FALSE]
  # R's own product sums in long doubles, which keeps the digits that collinear columns cancel.
  rows <- withr::with_options(list(matprod = "internal"), Z %*% spread)
  # That product cancels in a row that its own site pins down, whereas Q holds it exactly.
  own <- qr.Q(found)[order(sorted)[seq_along(precision)], , drop = FALSE]
  pinned <- rowSums(own^2) > 0.5
  rows[pinned, ] <- own[pinned, ] / sqrt(precision[pinned])
  log_volume <- -sum(log(abs(diag(qr.R(found)))))
  if (any(precision < 0)) {
    back <- backsolve(chol(diag(p) - crossprod(sqrt(pmax(-precision, 0)) * rows)), diag(p))
    spread <- spread %*% back
    rows <- rows %*% back
    log_volume <- log_volume + sum(log(diag(back)))
  }
  w <- numeric(p)
  for (step in 1:4) {
    slope <- shift - precision * (base + drop(Z %*% w))
    w <- w + drop(spread %*% (crossprod(rows, slope) - crossprod(spread, w - pull)))
  }
  list(
    mean = prior_mean + drop(root %*% w), root = root %*% spread,
    eta = base + drop(Z %*% w), var = rowSums(rows^2),
    log_ratio = log_volume - sum((w - pull)^2) / 2
  )
}

# The tilted moments that these sites lead to, and their distance from the marginals. `family`
# is a name, or the function of the cavities that gives the moments.
reference_step <- function(posterior, precision, shift, family, y, theta, weight) {
  var <- posterior$var / pmax(1 - precision * posterior$var, 1e-12)
  mean <- posterior$eta - var * (shift - precision * posterior$eta)
  tilted <- if (is.function(family)) {
    family(mean, var)
  } else {
    reference_tilt(family, y, theta, weight, mean, var)
  }
  gaps <- pmax(
    abs(tilted$mean - posterior$eta) / sqrt(posterior$var), abs(tilted$var / posterior$var - 1)
  )
  list(mean = mean, var = var, tilted = tilted, gaps = gaps)
}

# Damped parallel EP.
reference_ep <- function(X, y, family, theta = 1, prior_mean = 0, prior_sd = 1, prior_cov = NULL,
                         weight = 1, offset = 0, tol = 1e-8, damping = 0.7) {
  prior_mean <- rep_len(prior_mean, ncol(X))
  root <- if (is.null(prior_cov)) diag(prior_sd, ncol(X)) else t(chol(prior_cov))
  precision <- shift <- numeric(nrow(X))
  for (sweep in 1:1000) {
    posterior <- reference_posterior(X, offset, prior_mean, root, precision, shift)
    step <- reference_step(posterior, precision, shift, family, y, theta, weight)
    if (max(step$gaps) < tol) break
    # Sites may be negative once a fixed point is near.
    least <- if (is.function(family) && sweep > 8) -Inf else 0
    matched <- pmax(1 / step$tilted$var - 1 / step$var, least)
    slope <- (step$tilted$mean - step$mean) / step$var
    precision <- precision + damping * (matched - precision)
    shift <- shift + damping * (matched * step$tilted$mean + slope - shift)
  }
  stopifnot(max(step$gaps) < tol)
  marginal_over_cavity <- log(
    step$var / posterior$var
  ) / 2 + (posterior$eta - step$mean)^2 / (2 * step$var)
  list(
    mean = posterior$mean, sd = sqrt(rowSums(posterior$root^2)), cov = tcrossprod(posterior$root),
    evidence = posterior$log_ratio + sum(step$tilted$log_z + marginal_over_cavity),
    loo = step$tilted$log_z
  )
}

# Rebuilds each component of a fit's posterior from its sites alone. Returns the worst mismatch, in
# sds, of a site's moments (`fixed_point`) and of the coefficients that EP reports (`reported`).
# `tilts` are from case_tilts(), for a family that `reference_families` lacks.
audit_fit <- function(fit, tilts = NULL) {
  apply(vapply(fit$posterior$components, audit_component, numeric(2), fit, tilts), 1, max)
}

# A root of the prior covariance among the levels of a structure.
structure_root <- function(structure, count, dependence) {
  if (structure$kind == "series") {
    lag <- abs(outer(structure$time, structure$time, "-"))
    linked <- if (structure$signed) tanh(dependence)^lag else exp(-lag / exp(dependence))
    parts <- eigen(linked * outer(structure$series, structure$series, "=="), symmetric = TRUE)
    return(parts$vectors %*% diag(sqrt(pmax(parts$values, 0))))
  }
  precision <- matrix(0, count, count)
  cells <- cbind(structure$row, structure$column)
  precision[rbind(cells, cells[, 2:1])] <- structure$value
  set <- c(structure$set, numeric(count))[seq_len(count)]
  sums <- outer(set, seq_len(max(set)), "==")
  free <- qr.Q(qr(sums + 0), complete = TRUE)[, seq_len(count) > ncol(sums), drop = FALSE]
  free %*% solve(chol(crossprod(free, precision %*% free)))
}

# The dense columns of random effects whose prior is standard normal; NULL if there are none.
whitened_columns <- function(terms, roots, dependence = NULL) {
  do.call(cbind, lapply(seq_along(terms), function(t) {
    term <- terms[[t]]
    z <- (if (is.null(term$z)) matrix(1, length(term$level)) else term$z) %*% roots[[t]]
    indicators <- outer(term$level, seq_len(term$count), "==")
    own <- term$structure
    linked <- if (!is.null(own)) indicators %*% structure_root(own, term$count, dependence[t])
    do.call(cbind, lapply(seq_len(ncol(z)), function(a) {
      (if (is.null(own) || a > min(own$covered, Inf)) indicators else linked) * z[, a]
    }))
  }))
}

audit_component <- function(component, fit, tilts = NULL) {
  design <- epreg:::design_of(fit)
  X <- cbind(if (design$add_ones) 1, as.matrix(design$x))
  centre <- fit$posterior$centre
  rows <- component$sites
  prior_sd <- fit$posterior$sd * component$scales[fit$posterior$group + 1]
  pull <- 0
  if (!is.null(component$mixture)) {
    prior_sd <- sqrt(prior_sd^2 + component$extra)
    pull <- (component$prior_mean - epreg:::core_prior(fit)$mean) / prior_sd
  }
  offset <- if (fit$rows$has_offset) pmax(fit$rows$response$offset, -1e3) else 0
  random <- component$random
  Z <- whitened_columns(epreg:::random_terms(fit), random$roots, random$dependence)
  fixed <- seq_len(ncol(X))
  padded <- function(values, rest) c(rep_len(values, ncol(X)), rep(rest, length(Z) / nrow(X)))
  posterior <- reference_posterior(
    cbind(sweep(X, 2, centre), Z), offset, padded(epreg:::core_prior(fit)$mean, 0),
    diag(padded(prior_sd, 1), length(padded(0, 0))), rows$precision, rows$shift, padded(pull, 0)
  )
  posterior$mean <- posterior$mean[fixed]
  posterior$root <- posterior$root[fixed, , drop = FALSE]
  or_ones <- function(values) rep_len(if (is.null(values)) 1 else values, nrow(X))
  weight <- or_ones(fit$rows$response$weights)
  parameter <- if (is.null(component$parameter)) fit$family$parameter else component$parameter
  theta <- or_ones(c(fit$rows$response$trials, parameter))
  # Quadrature cannot resolve a marginal that is narrower than the rounding of its mean.
  i <- which(weight > 0 & posterior$var > (1e-9 * (1 + abs(posterior$eta)))^2)
  gaps <- if (length(i) > 0) {
    part <- list(eta = posterior$eta[i], var = posterior$var[i])
    y <- fit$rows$response$y[i]
    family <- if (is.null(tilts)) fit$family$name else tilts(parameter, i, weight[i])
    reference_step(part, rows$precision[i], rows$shift[i], family, y, theta[i], weight[i])$gaps
  }
  uncentre <- diag(ncol(X))
  if (design$intercept > 0) uncentre[design$intercept, ] <- uncentre[design$intercept, ] - centre
  sd <- sqrt(rowSums((uncentre %*% posterior$root)^2))
  ours <- if (is.null(component$plain)) component else component$plain
  ours$mean <- if (is.null(Z)) component$mixture$plain$mean %||% ours$mean else component$random$at
  var <- ours$var
  if (!is.null(ours$intercept_var)) var[design$intercept] <- ours$intercept_var
  reported <- c(abs(drop(uncentre %*% (posterior$mean - ours$mean))) / sd, abs(sqrt(var) / sd - 1))
  if (identical(fit$method, "coefficientwise")) {
    gaps <- c(gaps, coefficient_gaps(component, posterior))
  }
  c(fixed_point = max(0, gaps), reported = max(reported))
}

# How far the mean of each coefficient's own mixture is from the rebuilt posterior's, in its sds.
coefficient_gaps <- function(component, posterior) {
  parts <- (component$mixture$plain %||% component$mixture)$parts
  field <- function(k) parts[, (k - 1) * ncol(parts) / 3 + seq_len(ncol(parts) / 3), drop = FALSE]
  mean <- rowSums(field(1) * field(2))
  var <- rowSums(field(1) * (field(3) + (field(2) - mean)^2))
  (abs(mean - posterior$mean) / sqrt(var))[rowSums(field(1)) > 0]
}

# The summed log predictive density of each row, from a refit without it.
refit_elpd <- function(X, y, family, sd) {
  sum(vapply(seq_along(y), function(i) {
    fit <- ep_glm(X[-i, ], y[-i], family, ep_normal(sd = sd), intercept = FALSE)
    eta <- predict(fit, X[i, ], se.fit = TRUE)
    reference_tilt(family, y[i], 1, 1, eta$fit, eta$se.fit^2)$log_z
  }, 0))
}
