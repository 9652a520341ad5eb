# The effects of levels that a fit has not seen. A term's `fresh` numbers them in each row. They are
# independent of the fitted levels, unless its kind has a bridge: see R/block-random-kinds.R.

is_bridged <- function(term) any(term$fresh > 0) && !is.null(term$structure$new)

# What those of term `t` add to the linear predictors of these keyed `draws`: a row for each draw.
# The rows of one level share its effects.
new_level_draws <- function(t, fit, terms, draws) {
  term <- terms[[t]]
  fresh <- term$fresh[which(term$fresh > 0 & !duplicated(term$fresh))]
  if (length(fresh) == 0) {
    return(0)
  }
  width <- length(term$columns)
  normals <- function(labels) {
    labels <- paste(t, rep(seq_len(width), each = length(labels)), labels)
    cpp_labelled_normals(draws$key, enc2utf8(labels))
  }
  effects <- if (is.null(term$structure)) {
    normals(names(fresh) %||% fresh)
  } else {
    structured_draws(term, fresh, component_dependence(fit, draws$component, t), normals)
  }
  for (own in split(seq_along(draws$component), draws$component)) {
    root <- component_root(fit, draws$component[own[1]], t)
    effects[own, ] <- tcrossprod(matrix(effects[own, ], ncol = width), root)
  }
  effects <- t(effects)
  if (is_bridged(term)) effects <- effects + take_rows(bridged_draws(t, fit, term, draws), fresh)
  t(spread_effects(narrowed_terms(list(revise(term, level = term$fresh)), list(fresh)), effects))
}

# The standard effects of the `fresh` levels, with a row for each value of the `dependence`.
structured_draws <- function(term, fresh, dependence, normals) {
  draw <- function(structure, labels) {
    by_level <- matrix(t(normals(labels)), length(labels))
    cpp_structure_draws(structure, dependence, by_level, machine(1))
  }
  all <- if (is_bridged(term)) {
    term_kind(term)$departures(term, dependence, draw)
  } else {
    draw(term$structure, seq_len(term$count))
  }
  t(matrix(all[fresh, ], ncol = length(dependence)))
}

bridged_draws <- function(t, fit, term, draws) {
  term_kind(term)$bridge(term, component_dependence(fit, draws$component, t), function(levels) {
    chosen <- rep(list(integer()), length(random_terms(fit)))
    chosen[[t]] <- unique(pmax(levels, 1L))
    effect_draws(fit, draws, chosen)[match(pmax(levels, 1L), chosen[[t]]), , drop = FALSE]
  })
}

# Returns list(fit, targets), in which the bridged levels of the targets are levels of the fit's
# components that have no rows.
with_bridged_levels <- function(fit, targets) {
  for (t in which(vapply(targets$terms, is_bridged, NA))) {
    term <- targets$terms[[t]]
    positions <- c(effect_positions(random_terms(fit), t))
    fit$posterior$components <- lapply(fit$posterior$components, function(component) {
      random <- component$random
      old <- cbind(random$mean, random$slope)
      new <- term_kind(term)$bridge(term, random$dependence[t], function(levels) {
        old[positions[pmax(levels, 1L)], , drop = FALSE]
      })
      rows <- append(seq_len(nrow(old)), nrow(old) + seq_len(nrow(new)), max(positions))
      all <- take_rows(rbind(old, new), rows)
      random[c("mean", "slope")] <- list(all[, 1], all[, -1, drop = FALSE])
      revise(component, random = random)
    })
    structure <- term_kind(term)$extended(term)
    count <- length(structure$previous)
    fit <- change_blocks(fit, "random", function(block) {
      block$terms[[t]] <- revise(block$terms[[t]], count = count, structure = structure)
      block
    })
    level <- term$level + (term$fresh > 0) * (term$count + term$fresh)
    targets$terms[[t]] <- revise(term, level = as.integer(level), count = count, fresh = NULL)
  }
  list(fit = fit, targets = targets)
}

# What the random terms add to the mean of each of the `targets`.
random_part_means <- function(fit, targets) {
  if (!any(vapply(targets$terms, is_bridged, NA))) {
    return(c(spread_effects(targets$terms, as.matrix(effect_means(fit)))))
  }
  mean_of <- function(targets) law_mean(linear_law(fit, targets, "mean"))
  mean_of(targets) - mean_of(revise(targets, terms = NULL))
}
