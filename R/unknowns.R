# What a fit learns besides its coefficients: prior scales, a family's parameter, and the sds and
# correlations of R/unknowns-random.R.
#
# `unknowns` has a vector for each field of new_unknowns(). `theta` is the logarithms of their
# values, or for a correlation its atanh. Only the unknowns*.R files know which entry is which.

#   group       the prior group whose scale it is, 0 for the family's parameter, or minus its term
#   power       its own fixed-point step is power * log(1 + gradient / (power * information))
#   escape      for a quantity that may run off to where it no longer matters (a scale to zero, a
#               size to infinity): the length of own step that shows it is on its way
#   negligible  the information at which such a quantity is left
#   exponent, unit, df   its prior. The `spread`, (value / unit)^exponent, is an sd or stands for
#               one. It is half-t with `df` degrees of freedom or, if that is NA, nearly flat in its
#               logarithm. A random effect's sd has `df` Inf, and is exponential.
#   floor       the spread below which the posterior no longer changes
#   lkj         for a correlation, the shape of its prior
#   centre      for a random slope's sd, where its term has its prior
#   nodes       the fewest that it needs, if the coefficients' means move with it
#   side        not zero for a gap between cutpoints: see R/unknowns-gaps.R
new_unknowns <- function(name, start, lower, upper, power, escape = Inf, negligible = 0,
                         group = 0L, exponent = 1, unit = 1, df = NA_real_, floor = 0,
                         lkj = NA_real_, centre = 0, nodes = 1, side = 0) {
  fields <- list(
    name = name, start = log(start), lower = log(lower), upper = log(upper), power = power,
    escape = escape, negligible = negligible, group = group, exponent = exponent, unit = log(unit),
    df = df, floor = floor, lkj = lkj, centre = centre, nodes = nodes, side = side
  )
  lapply(fields, rep_len, length(name))
}

no_unknowns <- new_unknowns(character(), 1, 1, 1, 0)

model_unknowns <- function(model) {
  scales <- if (is.null(model$prior$labels)) no_unknowns else unknown_scales(model)
  if (!is.null(model$design$random)) scales <- Map(c, scales, unknown_covariances(model))
  traits <- traits_of(model$family)
  if (is.null(traits$parameter) || !is.null(model$family$parameter)) {
    return(scales)
  }
  parameter <- unknown_parameter(model$summary, model$family)
  # Columns that can reproduce the response never rule out a noise of zero, and under a flat prior
  # nearly all of the mass would lie there.
  told <- if (!is.null(traits$informative)) traits$informative(model$summary)
  observations <- min(model$summary$rows, model$summary$mass, told)
  columns <- length(model$design$names) + count_effects(model$design$random)
  if (columns >= observations) parameter$df[is_noise(parameter)] <- 3
  # Random effects that are seen through less noise than this cannot be told apart in doubles.
  if (!is.null(model$design$random)) parameter <- with_least_noise(parameter, 1e-6)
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
  moments <- c(
    list(mean = summary$y$mean, sd = weighted_sd(summary$y, summary)), summary[c("counts", "mass")]
  )
  unknown <- traits_of(family)$unknown(moments)
  places <- c("start", "lower", "upper", "unit")
  unknown[places] <- lapply(unknown[places], `-`, log(typical_factor(family, summary)))
  unknown
}

# Returns list(theta, scales, parameter, roots): a scale for each prior group, the fixed one first;
# the family's parameter if that is learned; and a root of each random term's covariance.
values_at <- function(unknowns, theta) {
  is_parameter <- unknowns$group == 0
  list(
    theta = theta, scales = c(1, exp(theta[unknowns$group > 0])),
    parameter = if (any(is_gap(unknowns))) {
      list(cutpoints_from(exp(theta[is_parameter]), unknowns$side[is_parameter]))
    } else if (any(is_parameter)) {
      exp(theta[is_parameter])
    },
    roots = if (any(is_random(unknowns))) {
      lapply(term_unknowns(unknowns), function(own) root_at(theta[own]))
    }
  )
}

# The values as ep_hyper() gives them.
hyper_at <- function(unknowns, theta) {
  theta <- c(reported_thetas(unknowns, matrix(theta, 1)))
  setNames(ifelse(is_correlation(unknowns), tanh(theta), exp(theta)), unknowns$name)
}

# What a run of EP at `theta` says of each unknown: the `gradient` of the log evidence, the
# `information`, and for a scale the `freedom`, which is the effective number of its coefficients.
evidence_slopes <- function(unknowns, outcome, theta) {
  is_scale <- unknowns$group > 0
  group <- is_scale * unknowns$group + 1
  freedom <- outcome$freedom[group] * is_scale
  gaps <- is_gap(unknowns)
  family <- outcome
  if (any(gaps)) family <- gap_slopes(outcome$levels, exp(theta[gaps]), unknowns$side[gaps])
  gradient <- replace(outcome$signal[group] - freedom, unknowns$group == 0, family$score)
  information <- replace(2 * freedom, unknowns$group == 0, family$information)
  for (t in seq_along(outcome$terms)) {
    own <- which(unknowns$group == -t)
    slopes <- term_slopes(theta[own], outcome$terms[[t]])
    gradient[own] <- slopes$gradient
    information[own] <- slopes$information
  }
  list(gradient = gradient, information = pmax.int(information, 0), freedom = pmax.int(freedom, 0))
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

# The two ends of unknown j, as src/marginal/profile.h takes them. Variances grow with the square of
# a spread. Towards zero the evidence can level off, and leave only the fall of a half-t prior.
profile_ends <- function(unknowns, j) {
  rate <- abs(unknowns$exponent[j])
  small <- c(0, if (is.na(unknowns$df[j])) 0 else rate)
  large <- c(if (unknowns$floor[j] == 0) 2 * rate else 0, 0)
  tails <- if (unknowns$exponent[j] > 0) cbind(small, large) else cbind(large, small)
  rbind(c(unknowns$lower[j], unknowns$upper[j]), tails)
}

# The log of the spread as the posterior feels it.
above_floor <- function(unknowns, theta, j) {
  log(exp(2 * log_spread(unknowns, theta, j)) + unknowns$floor[j]^2) / 2
}

# The sd, under a table of unknown j, of the change that it makes in the logs of the posterior sds.
sway <- function(unknowns, table, j) {
  spread_of(unknowns$grip[j] * above_floor(unknowns, table[, 1], j), table[, 3])
}

# The same for each unknown, as far as a peak shows it.
local_sway <- function(unknowns, top) {
  felt <- plogis(2 * (log_spread(unknowns, top$theta) - log(unknowns$floor)))
  unknowns$grip * felt * abs(unknowns$exponent) / sqrt(top$information)
}
