# What a fit learns besides its coefficients: prior scales, and a family's parameter.
#
# `unknowns` has a vector for each field of new_unknowns(). `theta` is always the logarithms of
# their values, and only this file knows which entry is which.

#   group       the prior group whose scale it is, or 0 for the family's parameter
#   power       its own fixed-point step is power * log(1 + gradient / (power * information))
#   escape      for a quantity that may run off to where it no longer matters (a scale to zero, a
#               size to infinity): the length of own step that shows it is on its way
#   negligible  the information at which such a quantity is left
#   exponent, unit, df   its prior. The `spread`, (value / unit)^exponent, is an sd or stands for
#               one. It is half-t with `df` degrees of freedom or, if that is NA, nearly flat in its
#               logarithm.
#   floor       the spread below which the posterior no longer changes
new_unknowns <- function(name, start, lower, upper, power, escape = Inf, negligible = 0,
                         group = 0L, exponent = 1, unit = 1, df = NA_real_, floor = 0) {
  fields <- list(
    name = name, start = log(start), lower = log(lower), upper = log(upper), power = power,
    escape = escape, negligible = negligible, group = group, exponent = exponent, unit = log(unit),
    df = df, floor = floor
  )
  lapply(fields, rep_len, length(name))
}

no_unknowns <- new_unknowns(character(), 1, 1, 1, 0)

model_unknowns <- function(model) {
  scales <- if (is.null(model$prior$labels)) no_unknowns else unknown_scales(model)
  if (is.null(traits_of(model$family)$parameter) || !is.null(model$family$parameter)) {
    return(scales)
  }
  parameter <- unknown_parameter(model$summary, model$family)
  # Columns that can reproduce the response never rule out a noise of zero, and under a flat prior
  # nearly all of the mass would lie there.
  observations <- min(model$summary$rows, model$summary$mass)
  if (is.na(parameter$df) && length(model$design$names) >= observations) parameter$df <- 3
  Map(c, scales, parameter)
}

unknown_scales <- function(model) {
  prior <- model$prior
  power <- as.vector(rowsum(column_power(model)[prior$group > 0], prior$group[prior$group > 0]))
  # At this scale a group's part of the linear predictor has a prior sd of one unit.
  unit <- prior$unit / sqrt(ifelse(power > 0, power, 1))
  half_t_scales(prior$labels, unit, traits_of(model$family)$widest_scale)
}

half_t_scales <- function(name, unit, widest) {
  new_unknowns(
    name, unit, 1e-30 * unit, widest * unit,
    power = 0.5, escape = 0.01, negligible = 1e-8, group = seq_along(unit), unit = unit, df = 3
  )
}

unknown_parameter <- function(summary, family) {
  moments <- list(mean = summary$y$mean, sd = weighted_sd(summary$y, summary))
  unknown <- traits_of(family)$unknown(moments)
  places <- c("start", "lower", "upper", "unit")
  unknown[places] <- lapply(unknown[places], `-`, log(typical_factor(family, summary)))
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
  gradient <- outcome$signal[unknowns$group + 1] - freedom
  list(
    gradient = replace(gradient, !is_scale, outcome$score),
    information = pmax.int(replace(2 * freedom, !is_scale, outcome$information), 0),
    freedom = pmax.int(freedom, 0)
  )
}

within_bounds <- function(unknowns, theta, j = TRUE) {
  pmin.int(pmax.int(theta, unknowns$lower[j]), unknowns$upper[j])
}

at_bound <- function(unknowns, theta) theta <= unknowns$lower | theta >= unknowns$upper

log_spread <- function(unknowns, theta, j = TRUE) unknowns$exponent[j] * (theta - unknowns$unit[j])

# A family's parameter whose spread still matters however small it is, as sigma does.
is_noise <- function(unknowns) unknowns$group == 0 & unknowns$floor == 0

# Keeps the spread of the noise at `least` or more.
with_least_noise <- function(unknowns, least) {
  noise <- is_noise(unknowns)
  end <- within_bounds(unknowns, unknowns$unit + log(least) / unknowns$exponent)
  unknowns$lower <- ifelse(noise & unknowns$exponent > 0, end, unknowns$lower)
  unknowns$upper <- ifelse(noise & unknowns$exponent < 0, end, unknowns$upper)
  unknowns
}

flat_sd <- 30

# The log prior density of `theta`, with its gradient and what it adds to the information.
unknowns_prior <- function(unknowns, theta) {
  spread <- log_spread(unknowns, theta)
  exponent <- unknowns$exponent
  df <- unknowns$df
  pull <- (df + 1) * plogis(2 * spread - log(df))
  density <- log(2) + spread + dt(exp(spread), df, log = TRUE)
  gradient <- 1 - pull
  information <- pull * exponent / unknowns$power
  flat <- is.na(df)
  density[flat] <- dnorm(spread[flat], 0, flat_sd, log = TRUE)
  gradient[flat] <- -spread[flat] / flat_sd^2
  information[flat] <- 1 / flat_sd^2
  list(
    height = sum(density + log(abs(exponent))), gradient = exponent * gradient,
    information = information
  )
}

# The two ends of unknown j, as src/marginal/profile.h takes them. Variances grow with the square of
# a spread. Towards zero the evidence can level off, and leave only the fall of a half-t prior.
profile_ends <- function(unknowns, j) {
  rate <- abs(unknowns$exponent[j])
  small <- c(0, if (is.na(unknowns$df[j])) 0 else rate)
  large <- c(if (unknowns$floor[j] == 0) 2 * rate else 0, 0)
  tails <- if (unknowns$exponent[j] > 0) cbind(small, large) else cbind(large, small)
  rbind(c(unknowns$lower[j], unknowns$upper[j]), tails)
}

# The sd, under a table of unknown j, of the change that it makes in the logs of the posterior sds.
sway <- function(unknowns, table, j) {
  spread <- log_spread(unknowns, table[, 1], j)
  change <- unknowns$grip[j] * log(exp(2 * spread) + unknowns$floor[j]^2) / 2
  sqrt(sum(table[, 3] * (change - sum(table[, 3] * change))^2))
}

# The same for each unknown, as far as a peak shows it.
local_sway <- function(unknowns, top) {
  above_floor <- plogis(2 * (log_spread(unknowns, top$theta) - log(unknowns$floor)))
  unknowns$grip * above_floor * abs(unknowns$exponent) / sqrt(top$information)
}
