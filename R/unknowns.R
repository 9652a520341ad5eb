# The hyperparameters of a model, stated as blocks of plain data for src/learn. There each kind of
# block sets its part of the model, and gives the evidence's slopes.
#
#   kind          is                                        and also has
#   "scales"      the scale of each of the prior's groups   their `columns`, and the design's `rows`
#   "covariance"  a random term's sds and correlations      its `term`, and its covariates' `centre`
#   "dispersion"  a family's one parameter
#   "cutpoints"   the widths of an ordered response's       how many lie `below` the cutpoint that
#                 inner levels                              is held at zero
#
# `theta` is the logarithms of their values, or for a correlation its atanh.

# A block. Its fields have an entry for each name, and src/learn/hyperparameter.h explains them. The
# spread, (value / unit)^exponent, is half-t with `df` degrees of freedom, or else nearly flat in
# its logarithm, unless it has another `law` of src/prior/hyperprior.h.
new_unknowns <- function(name, start, lower, upper, power, escape = Inf, negligible = 0,
                         exponent = 1, unit = 1, df = NA_real_, floor = 0, nodes = 1,
                         law = if (is.na(df)) "flat" else "half_t", shape = df,
                         kind = "dispersion", ...) {
  fields <- list(
    name = name, start = log(start), lower = log(lower), upper = log(upper), power = power,
    escape = escape, negligible = negligible, exponent = exponent, unit = log(unit), law = law,
    shape = shape, floor = floor, nodes = nodes
  )
  c(lapply(fields, rep_len, length(name)), list(kind = kind, ...))
}

no_unknowns <- new_unknowns(character(), 1, 1, 1, 0)

# The longest step in a `theta`: see src/learn/hyperparameter.h.
longest_step <- 3

# The `blocks` that are not empty, and an entry for each of their hyperparameters in some of their
# fields, in its `kind` and in the number of its `block`.
join_blocks <- function(blocks) {
  joined <- function(field) unlist(lapply(c(list(no_unknowns), blocks), `[[`, field))
  sizes <- vapply(blocks, function(block) length(block$name), 0)
  blocks <- blocks[sizes > 0]
  block <- rep(seq_along(blocks), sizes[sizes > 0])
  fields <- c("name", "start", "lower", "upper", "exponent", "unit", "law", "floor", "nodes")
  c(
    list(blocks = blocks, block = block, kind = vapply(blocks, `[[`, "", "kind")[block]),
    lapply(setNames(nm = fields), joined)
  )
}

model_unknowns <- function(model) {
  learns_parameter <- !is.null(traits_of(model$family)$parameter) && is.null(model$family$parameter)
  join_blocks(c(
    if (!is.null(model$prior$labels)) list(scales_block(model)),
    if (!is.null(model$design$random)) covariance_blocks(model),
    if (learns_parameter) list(parameter_block(model))
  ))
}

scales_block <- function(model) {
  prior <- model$prior
  power <- as.vector(rowsum(column_power(model)[prior$group > 0], prior$group[prior$group > 0]))
  # At this scale a group's part of the linear predictor has a prior sd of one unit.
  unit <- prior$unit / sqrt(ifelse(power > 0, power, 1))
  half_t_scales(
    prior$labels, unit, traits_of(model$family)$widest_scale, tabulate(prior$group),
    model$summary$rows
  )
}

# Only the search for peaks needs the `columns` and the `rows`.
half_t_scales <- function(name, unit, widest, columns = 0, rows = 0) {
  new_unknowns(
    name, unit, 1e-30 * unit, widest * unit,
    power = 0.5, escape = 0.01, negligible = 1e-8, unit = unit, df = 3,
    kind = "scales", columns = rep_len(as.double(columns), length(name)), rows = rows
  )
}

parameter_block <- function(model) {
  traits <- traits_of(model$family)
  block <- unknown_parameter(model$summary, model$family)
  # Columns that can reproduce the response never rule out a noise of zero, and under a flat prior
  # nearly all of the mass would lie there.
  told <- if (!is.null(traits$informative)) traits$informative(model$summary)
  observations <- min(model$summary$rows, model$summary$mass, told)
  columns <- length(model$design$names) + count_effects(model$design$random)
  if (columns >= observations && any(is_noise(block))) {
    block[c("law", "shape")] <- list("half_t", 3)
  }
  # Random effects that are seen through less noise than this cannot be told apart in doubles.
  if (is.null(model$design$random)) block else with_least_noise(block, 1e-6)
}

unknown_parameter <- function(summary, family) {
  moments <- c(
    list(mean = summary$y$mean, sd = weighted_sd(summary$y, summary)), summary[c("counts", "mass")]
  )
  unknown <- traits_of(family)$unknown(moments)
  places <- c("start", "lower", "upper", "unit")
  unknown[places] <- lapply(unknown[places], `-`, log(typical_factor(family, summary)))
  unknown
}

# Keeps the spread of any noise in a block at `least` or more.
with_least_noise <- function(block, least) {
  if (any(is_noise(block))) {
    end <- within_bounds(block, block$unit + log(least) / block$exponent)
    block[[if (block$exponent > 0) "lower" else "upper"]] <- end
  }
  block
}

# Returns list(theta, scales, parameter, roots): a scale for each prior group, the fixed one first;
# the family's parameter if that is learned; and a root of each random term's covariance.
values_at <- function(hyperparameters, theta) cpp_blocks_values(hyperparameters$blocks, theta)

# Rows of `theta`, with the logs and the atanh of the values that a user sees.
reported_thetas <- function(hyperparameters, thetas) {
  cpp_blocks_reported(hyperparameters$blocks, thetas)
}

# From one such row, the values as ep_hyper() gives them.
reported_values <- function(hyperparameters, reported) {
  values <- ifelse(is_correlation(hyperparameters), tanh(reported), exp(reported))
  setNames(values, hyperparameters$name)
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

is_group_scale <- function(hyperparameters) hyperparameters$kind == "scales"

# A dispersion whose spread still matters however small it is, as sigma does.
is_noise <- function(hyperparameters) {
  hyperparameters$kind == "dispersion" & hyperparameters$floor == 0
}
