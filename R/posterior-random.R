# The random effects of a mixed model: see R/core-random-component.R. A linear predictor is that of
# other fixed covariates, x + z' slope, plus an independent normal.

effect_laws$grouped <- list(
  piece = function(view, targets, needs_var) {
    (if (is.null(targets$terms)) fixed_piece else random_piece)(view, targets, needs_var)
  },
  shaped_piece = function(piece, view, fit, targets, ...) {
    shaped <- if (is.null(targets$terms)) shaped_piece else shaped_random_piece
    shaped(piece, view, fit, targets, ...)
  },
  seen_rows = function(view, rows) seen_rows(view, rows),
  seen_columns = function(view, targets) {
    if (is.null(targets$terms)) targets$x else seen_by_fixed(view, targets)$x
  },
  linear_draws = function(eta, fit, targets, draws) {
    if (is.null(targets$terms)) eta else eta + random_part_draws(fit, targets$terms, draws)
  },
  basis = function(basis, view, rows) with_effects(basis, whitened_effects(view, rows)),
  corrected = function(component) pulled(component),
  is_as_run = function(view) identical(view$mean, view$random$at),
  values = function(component, terms) {
    values <- Map(reported_covariance, component$random$roots, terms)
    setNames(unlist(values), unlist(covariance_names(terms)))
  },
  # A stretch would need the random effects' part of the tensor too.
  cubic_sums = function(sums) revise(sums, own = crossprod(sums$tensor) / 2),
  boundary_rows = function(view, fit) integer(),
  # Random effects make each table dear, and leave a mild skewness little to change in the rest.
  shares_tables = function(shape) max(strength(shape)) < 2,
  tables_all = function(strength) max(strength) > 3
)

# Moves the mean by its pull, unless tables or a mixture's parts have placed it.
pulled <- function(component) {
  pull <- component$random$pull
  if (!is.null(pull) && is.null(component$tables) && is.null(component$excess)) {
    component$mean <- component$mean + c(crossprod(component$root, component$root %*% pull))
  }
  component
}

# What cpp_random_variances() and its like take.
given_fixed <- function(view) {
  list(
    terms = engine_terms(view$terms), roots = view$random$roots, precision = view$sites$precision
  )
}

# Z times `effects`, which has a row for each random effect. `terms` have a `level` and a `z` for
# each row of the result, where a level of zero adds nothing.
spread_effects <- function(terms, effects) {
  total <- 0
  for (t in seq_along(terms)) {
    term <- terms[[t]]
    positions <- effect_positions(terms, t)
    for (a in seq_len(ncol(positions))[any(term$level > 0)]) {
      weight <- (term$level > 0) * if (is.null(term$z)) 1 else term$z[, a]
      total <- total + weight * effects[positions[pmax.int(term$level, 1L), a], , drop = FALSE]
    }
  }
  total
}

# Some training rows, as the fixed effects see them.
seen_rows <- function(view, rows) {
  as.matrix(some_rows(view$x, rows)) + spread_effects(terms_at(view$terms, rows), view$random$slope)
}

# A row for each random effect, with which their part of some training rows is standard normal.
whitened_effects <- function(view, rows) {
  root <- cpp_random_noise(given_fixed(view), diag(count_effects(view$terms)), view$on)
  t(spread_effects(terms_at(view$terms, rows), root))
}

# A column of random effects for each of the `draws` of coefficient_draws(), of all coefficients.
effect_draws <- function(fit, draws) {
  all <- views(fit)
  effects <- matrix(0, count_effects(random_terms(fit)), length(draws$component))
  for (k in unique(draws$component)) {
    view <- all[[k]]
    own <- draws$component == k
    beta <- t(draws$values[own, , drop = FALSE])
    beta[view$intercept, ] <- beta[view$intercept, ] + c(view$centre %*% beta)
    normals <- standard_normals(nrow(effects), sum(own))
    effects[, own] <- cpp_random_noise(given_fixed(view), normals, view$on) + c(view$random$mean) +
      multiply(view$random$slope, beta - view$random$at, on = view$on)
  }
  effects
}

# What the `terms` of some rows add to those draws: a row for each draw. The rows of one new level
# share its effects.
random_part_draws <- function(fit, terms, draws) {
  size <- length(draws$component)
  total <- matrix(0, length(terms[[1]]$level), size)
  if (any(vapply(terms, function(term) any(term$level > 0), NA))) {
    total <- total + spread_effects(terms, effect_draws(fit, draws))
  }
  for (t in seq_along(terms)) {
    count <- max(terms[[t]]$fresh, 0L)
    new <- list(replace(terms[[t]], c("level", "count"), list(terms[[t]]$fresh, count)))
    for (k in unique(draws$component)[count > 0]) {
      own <- draws$component == k
      root <- fit$posterior$components[[k]]$random$roots[[t]]
      effects <- tcrossprod(standard_normals(count * sum(own), nrow(root)), root)
      effects <- aperm(array(effects, c(count, sum(own), nrow(root))), c(1, 3, 2))
      total[, own] <- total[, own] + spread_effects(new, matrix(effects, ncol = sum(own)))
    }
  }
  t(total)
}

component_effects <- function(component) {
  random <- component$random
  c(random$mean + random$slope %*% (component$mean - random$at))
}

# The posterior mean of every random effect.
effect_means <- function(fit) {
  pooled(lapply(fit$posterior$components, component_effects), fit$posterior$weight)
}

# For each term, a column for each level with the entries of its posterior covariance.
effect_covariances <- function(fit) {
  mean <- effect_means(fit)
  each <- lapply(views(fit), function(view) {
    through <- multiply(view$random$slope, view$root, t_right = TRUE, on = view$on)
    excess <- view$excess
    beyond <- if (!is.null(excess)) t(t(view$random$slope) * sqrt(excess))
    through <- cbind(through, beyond, component_effects(view) - mean)
    Map(function(given, t) {
      positions <- effect_positions(view$terms, t)
      of <- function(a) through[positions[, a], , drop = FALSE]
      pairs <- expand.grid(seq_len(ncol(positions)), seq_len(ncol(positions)))
      given + do.call(rbind, Map(function(a, b) rowSums(of(a) * of(b)), pairs[[1]], pairs[[2]]))
    }, cpp_random_covariances(given_fixed(view), view$on), seq_along(view$terms))
  })
  lapply(seq_along(each[[1]]), function(t) pooled(lapply(each, `[[`, t), fit$posterior$weight))
}

# The effective number of fixed effects: the trace of their covariance times the precision that the
# rows give them, X' W (X + Z slope), once the random effects are integrated out.
effective_fixed <- function(fit) {
  view <- plain_view(central_view(fit))
  whitened <- function(x) multiply(centred_rows(view, x), view$root, t_right = TRUE, on = view$on)
  seen <- seen_rows(view, seq_len(nrow(view$x)))
  sum(view$sites$precision * whitened(view$x) * whitened(seen))
}

# Random effects are further coordinates, which neither a prior's row nor any direction has.
with_effects <- function(basis, effects) {
  absent <- matrix(0, nrow(effects), ncol(basis$y) - ncol(effects))
  replace(basis, "y", list(rbind(basis$y, cbind(effects, absent))))
}

# The sds and correlations of a term, with its intercept at the covariates' origin.
reported_covariance <- function(root, term) {
  root[1, ] <- root[1, ] - term$centre %*% root
  covariance <- tcrossprod(root)
  sd <- sqrt(diag(covariance))
  c(sd, (covariance / pmax(tcrossprod(sd), 1e-300))[lower_pairs(length(sd))])
}

# Of the random effects, with a column for each component.
component_means <- function(fit) do.call(cbind, lapply(fit$posterior$components, component_effects))
