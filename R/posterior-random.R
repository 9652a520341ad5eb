# The random effects of a mixed model. Its components hold the fixed effects as any fit's do, and
# `random`, which is list(roots, mean, slope, at). Given the centred fixed effects beta, the random
# ones are normal with the mean `mean + slope (beta - at)`. Their covariance is not kept: it is
# factored again from the `roots` of their prior and the rows' sites.
#
# So a linear predictor is that of other fixed covariates, x + z' slope, plus an independent normal.

with_random <- function(component, found, roots) {
  c(component, list(random = c(found, list(roots = roots, at = component$mean))))
}

# `pull` is NULL, or the gradient in the fixed effects of what EP missed.
with_pull <- function(component, pull) {
  if (!is.null(pull)) component$random$pull <- pull
  component
}

# Moves the mean by its pull, unless tables or a mixture's parts have placed it.
pulled <- function(component) {
  pull <- component$random$pull
  if (!is.null(pull) && is.null(component$tables) && is.null(component$mixture)) {
    component$mean <- component$mean + c(crossprod(component$root, component$root %*% pull))
  }
  component
}

# Whether the rows' marginals are still those that EP left.
is_as_run <- function(view) {
  is.null(view$plain) && (is.null(view$random) || identical(view$mean, view$random$at))
}

# What cpp_random_variances() and its like take.
given_fixed <- function(view) {
  list(terms = engine_terms(view$terms), roots = view$random$roots, precision = view$rows$precision)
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

terms_at <- function(terms, rows) {
  lapply(terms, function(term) {
    term[c("level", "fresh")] <- list(term$level[rows], term$fresh[rows])
    if (!is.null(term$z)) term$z <- term$z[rows, , drop = FALSE]
    term
  })
}

# Some training rows, as the fixed effects see them.
seen_rows <- function(view, rows) {
  x <- some_rows(view$x, rows)
  if (is.null(view$random)) {
    return(x)
  }
  as.matrix(x) + spread_effects(terms_at(view$terms, rows), view$random$slope)
}

# A row for each random effect, with which their part of some training rows is standard normal.
whitened_effects <- function(view, rows) {
  root <- cpp_random_noise(given_fixed(view), diag(count_effects(view$terms)), view$on)
  t(spread_effects(terms_at(view$terms, rows), root))
}

# A column of random effects for each of the `draws` of coefficient_draws(), of all coefficients.
effect_draws <- function(fit, draws) {
  all <- views(fit)
  effects <- matrix(0, count_effects(fit$random), length(draws$component))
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
    excess <- view$mixture$excess
    beyond <- if (!is.null(excess)) t(t(view$random$slope) * sqrt(excess))
    through <- cbind(through, beyond, component_effects(view) - mean)
    Map(function(given, t) {
      positions <- effect_positions(view$terms, t)
      of <- function(a) through[positions[, a], , drop = FALSE]
      pairs <- expand.grid(seq_len(ncol(positions)), seq_len(ncol(positions)))
      given + do.call(rbind, Map(function(a, b) rowSums(of(a) * of(b)), pairs[[1]], pairs[[2]]))
    }, cpp_random_covariances(given_fixed(view), view$on), seq_along(view$terms))
  })
  lapply(seq_along(fit$random), function(t) pooled(lapply(each, `[[`, t), fit$posterior$weight))
}

# The effective number of fixed effects: the trace of their covariance times the precision that the
# rows give them, X' W (X + Z slope), once the random effects are integrated out.
effective_fixed <- function(fit) {
  view <- plain_view(central_view(fit))
  whitened <- function(x) multiply(centred_rows(view, x), view$root, t_right = TRUE, on = view$on)
  seen <- seen_rows(view, seq_len(nrow(view$x)))
  sum(view$rows$precision * whitened(view$x) * whitened(seen))
}
