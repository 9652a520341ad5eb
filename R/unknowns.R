# What a fit learns besides its coefficients: prior scales, and a family's parameter.
#
# `unknowns` has a vector for each field of new_unknowns(). `theta` is always the logarithms of
# their values, and only this file knows which entry is which.

#   group       the prior group whose scale it is, or 0 for the family's parameter
#   power       its own fixed-point step is power * log(1 + gradient / (power * information))
#   escape      for a quantity that may run off to where it no longer matters (a scale to zero, a
#               size to infinity): the length of own step that shows it is on its way
#   negligible  the information at which such a quantity is left
new_unknowns <- function(name, start, lower, upper, power, escape = Inf, negligible = 0,
                         group = 0L) {
  fields <- list(
    name = name, start = log(start), lower = log(lower), upper = log(upper), power = power,
    escape = escape, negligible = negligible, group = group
  )
  lapply(fields, rep_len, length(name))
}

no_unknowns <- new_unknowns(character(), 1, 1, 1, 0)

model_unknowns <- function(model) {
  scales <- if (is.null(model$prior$labels)) no_unknowns else unknown_scales(model)
  if (is.null(traits_of(model$family)$parameter) || !is.null(model$family$parameter)) {
    return(scales)
  }
  Map(c, scales, unknown_parameter(model))
}

unknown_scales <- function(model) {
  prior <- model$prior
  power <- as.vector(rowsum(column_power(model)[prior$group > 0], prior$group[prior$group > 0]))
  # At this scale a group's part of the linear predictor has a prior sd of one unit.
  unit <- prior$unit / sqrt(ifelse(power > 0, power, 1))
  new_unknowns(
    prior$labels, unit, 1e-30 * unit, traits_of(model$family)$widest_scale * unit,
    power = 0.5, escape = 0.01, negligible = 1e-8, group = seq_along(unit)
  )
}

unknown_parameter <- function(model) {
  y <- model$summary$y
  unknown <- traits_of(model$family)$unknown(list(mean = y$mean, sd = weighted_sd(y, model$summary)))
  places <- c("start", "lower", "upper")
  unknown[places] <- lapply(unknown[places], `-`, log(typical_factor(model$family, model$summary)))
  unknown
}

# Returns list(scales, parameter): a scale for each prior group, the fixed one first, and the
# family's parameter if that is learned.
values_at <- function(unknowns, theta) {
  is_scale <- unknowns$group > 0
  list(scales = c(1, exp(theta[is_scale])), parameter = if (!all(is_scale)) exp(theta[!is_scale]))
}

# What a run of EP says of each unknown: the `gradient` of the log evidence, the `information`, and
# for a scale the `freedom`, which is the effective number of its coefficients.
evidence_slopes <- function(unknowns, outcome) {
  is_scale <- unknowns$group > 0
  freedom <- outcome$freedom[unknowns$group + 1] * is_scale
  list(
    gradient = ifelse(is_scale, outcome$signal[unknowns$group + 1] - freedom, outcome$score),
    information = pmax.int(ifelse(is_scale, 2 * freedom, outcome$information), 0),
    freedom = pmax.int(freedom, 0)
  )
}
