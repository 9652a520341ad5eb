# All the hyperparameters of a model, from the blocks of R/util-hyperparameters.R.

# The `blocks` that are not empty, and an entry for each of their hyperparameters in some of their
# fields, in its `kind` and in the number of its `block`.
join_blocks <- function(blocks) {
  joined <- function(field) unlist(lapply(c(list(no_hyperparameters), blocks), `[[`, field))
  sizes <- vapply(blocks, function(block) length(block$name), 0)
  blocks <- blocks[sizes > 0]
  block <- rep(seq_along(blocks), sizes[sizes > 0])
  fields <- c(
    "name", "start", "lower", "upper", "exponent", "unit", "floor", "summed", "scale", "text",
    hyperprior_fields
  )
  c(
    list(blocks = blocks, block = block, kind = vapply(blocks, `[[`, "", "kind")[block]),
    lapply(setNames(nm = fields), joined)
  )
}

model_hyperparameters <- function(model) {
  learns_parameter <- !is.null(traits_of(model$family)$parameter) && is.null(model$family$parameter)
  join_blocks(c(
    if (!is.null(model$prior$labels)) list(scales_block(model)),
    model$effects$blocks(model),
    if (learns_parameter) list(parameter_block(model))
  ))
}

# See core_prior() for the order of the groups.
scales_block <- function(model) {
  prior <- model$prior
  count <- length(prior$labels)
  blends <- prior$blends %||% matrix(0, 0, count)
  before <- max(prior$group) - nrow(blends) - count
  half_t_scales(
    prior$labels, prior$scales$unit, traits_of(model$family)$widest_scale * prior$scales$reach,
    tabulate(prior$group - before, count) + colSums(blends > 0), model$summary$rows, before + 1,
    prior$scales$df, blends, prior$scales$influence
  )
}

parameter_block <- function(model) {
  block <- family_hyperparameters(model$summary, model$family)
  columns <- length(model$design$names) + count_effects(model$terms)
  if (!is.null(model$prior$parameter)) {
    block <- with_hyperprior(block, model$prior$parameter)
  } else if (columns >= informative_rows(model$summary, model$family) && any(is_noise(block))) {
    # Columns that can reproduce the response never rule out a noise of zero, and under a flat prior
    # nearly all of the mass would lie there.
    block[c("law", "shape")] <- list("half_t", 3)
  }
  with_least_noise(block, model$effects$least_noise(model))
}

# Keeps the spread of any noise in a block at `least` or more.
with_least_noise <- function(block, least) {
  if (any(is_noise(block))) {
    end <- within_bounds(block, block$unit + log(least) / block$exponent)
    block[[if (block$exponent > 0) "lower" else "upper"]] <- end
  }
  block
}

# Returns list(theta, scales, parameter, roots, dependence): a scale for each prior group, the fixed
# one first; the family's parameter if that is learned; and the EffectPrior of src/prior/prior.h.
values_at <- function(hyperparameters, theta) cpp_blocks_values(hyperparameters$blocks, theta)

# Rows of `theta`, with the logs and the atanh of the values that a user sees.
reported_thetas <- function(hyperparameters, thetas) {
  cpp_blocks_reported(hyperparameters$blocks, thetas)
}

# From such rows, the values as ep_hyper() gives them.
reported_values <- function(hyperparameters, reported) {
  values <- reported
  for (j in seq_len(ncol(values))) {
    values[, j] <- inverse_scales[[hyperparameters$scale[j]]](reported[, j])
  }
  colnames(values) <- hyperparameters$name
  values
}

# Returns list(height, gradient, information) of each one's log prior, with a row for each of
# `thetas`.
log_priors <- function(hyperparameters, thetas) cpp_blocks_priors(hyperparameters$blocks, thetas)

within_bounds <- function(hyperparameters, theta, j = TRUE) {
  pmin.int(pmax.int(theta, hyperparameters$lower[j]), hyperparameters$upper[j])
}

at_bound <- function(hyperparameters, theta) {
  theta <= hyperparameters$lower | theta >= hyperparameters$upper
}

# Or a share.
is_correlation <- function(hyperparameters) hyperparameters$scale != "log"

is_group_scale <- function(hyperparameters) hyperparameters$kind == "scales"

# The others set the likelihood.
sets_prior <- function(hyperparameters) !hyperparameters$kind %in% c("dispersion", "cutpoints")

# A dispersion whose spread still matters however small it is, as sigma does.
is_noise <- function(hyperparameters) {
  hyperparameters$kind == "dispersion" & hyperparameters$floor == 0
}
