# Priors as finite mixtures of centred normals, in the form of src/sparsity/scale_mixture.h. Sizes
# are in each coefficient's unit sd.
#
#   var          for each group, a row for each component and a column for each of its `own` bins
#   own          for each group, the bins of its own hyperparameter: see R/prior-mixture-bins.R
#   shared       the bins of the value that sets the `weights`, which have a row for each
#   log_base     a further log weight for each component, or a column of those for each group
#   start        each group's typical sd
#   slab         for a prior with a slab: see R/core-mixture-single-effects.R
#   fixed        for one that learns nothing: its variances and log weights, a column for each group
#   text         its description, if that needs the data's numbers
#
# A `setting` has, for each group, its `label`, its `count` of columns, and the root mean square
# `size` of one of them. It also has the `rows`, the `unit` of the linear predictor, the `widest`
# sd of a group's part of it in units, and the standard `error` of its mean.

new_mixture <- function(var, start, own = list(fixed_bin), shared = fixed_bin,
                        weights = matrix(1, 1, nrow(var[[1]])), log_base = numeric(ncol(weights)),
                        slab = NULL, text = NULL) {
  list(
    var = var, own = own, shared = shared, weights = pmax(weights, 1e-18), log_base = log_base,
    start = start, slab = slab, text = text
  )
}

mixture_setting <- function(numbers, design, summary, family, unit) {
  group <- numbers$group
  power <- numbers$sd^2 * (design$sd^2 + (design$intercept == 0) * design$mean^2)
  count <- tabulate(group)
  size <- sqrt(c(rowsum(power[group > 0], group[group > 0])) / count)
  list(
    label = numbers$labels, count = count, size = replace(size, size == 0, 1),
    rows = effective_rows(summary), unit = unit$sd, widest = traits_of(family)$widest_scale,
    error = 1 / sqrt(data_precision(summary, family))
  )
}

slab_weights <- function(shared, count) cbind(1 - shared$value / count, shared$value / count)

checked_expected <- function(prior, count) {
  if (prior$expected >= count) {
    abort(
      "prior", "`expected` must be below the number of shrunk slopes, ", count, ", but is ",
      prior$expected, "."
    )
  }
  prior$expected
}

adaptive_mixture <- function(prior, setting) {
  slab <- setting$unit / setting$size
  unit <- slab / sqrt(setting$count)
  own <- Map(scale_bins, setting$label, unit, seq_along(unit), list(setting))
  # With fewer expected, the ridge too often holds back a real effect, and its interval misses.
  shared <- count_bins("large", sum(setting$count), 1.5)
  new_mixture(
    Map(function(bins, slab) rbind(bins$value^2, bins$value^2 + slab^2), own, slab), unit, own,
    shared, slab_weights(shared, sum(setting$count)),
    slab = list(
      block = half_t_scales(setting$label, unit, setting$widest), first = 6, spiked = FALSE,
      sds = function(scales) list(background = scales, slab = slab),
      visible = function(sds, information, group) sum(sds$background[group]^2 * information)
    ),
    text = paste0(
      describe_adaptive(prior), " of sd ", describe_span(slab), if (prior$standardize) " / sd(x)"
    )
  )
}

spike_slab_mixture <- function(prior, setting) {
  unit <- setting$unit / setting$size
  learned <- is.null(prior$sd)
  own <- if (learned) scale_bins("sd", unit, 1, setting) else list(value = prior$sd, log_prior = 0)
  shared <- if (is.null(prior$expected)) {
    count_bins("expected", setting$count, 0.05)
  } else {
    list(value = checked_expected(prior, setting$count), log_prior = 0)
  }
  new_mixture(
    list(rbind(0, own$value^2)), (prior$sd %||% unit) / sqrt(setting$count), list(own), shared,
    slab_weights(shared, setting$count),
    slab = list(
      block = if (learned) half_t_scales("sd", unit, setting$widest) else no_hyperparameters,
      first = 2, spiked = TRUE,
      sds = function(scales) list(background = 0, slab = prior$sd %||% scales),
      visible = function(sds, information, group) sds$slab^2 * mean(information) / 4
    )
  )
}

# The components are a grid of the product of the global and the local scale.
horseshoe_mixture <- function(prior, setting) {
  count <- setting$count
  expected <- if (is.null(prior$expected)) min(3, count / 2) else checked_expected(prior, count)
  guess <- expected / (count - expected) * setting$error / setting$size
  slab <- prior$slab * setting$unit
  edges <- guess * exp(seq(-7, 10, 1 / 3))
  scales <- new_bins(
    "scale", edges, edges[-1] * exp(-1 / 6), diff(atan(edges / guess)), describe_half_t(1, guess)
  )
  ends <- log(c(min(guess, slab) * 3e-4, 20 * slab))
  products <- exp(seq(ends[1], ends[2], length.out = min(ceiling(diff(ends) / 0.45), 100)))
  cuts <- c(0, sqrt(products[-1] * products[-length(products)]), Inf)
  weights <- t(diff(atan(outer(cuts, scales$value, "/")))) * 2 / pi
  new_mixture(
    list(cbind(1 / (1 / products^2 + 1 / slab^2))),
    min(setting$unit / setting$size / sqrt(count), slab),
    shared = scales, weights = weights, text = describe_horseshoe(replace(prior, "slab", slab))
  )
}

fixed_mixture <- function(sd, log_weight) {
  log_weight <- log_weight - log_sum_exp(log_weight)
  mixture <- new_mixture(list(cbind(sd^2)), 1, log_base = log_weight)
  c(mixture, list(fixed = list(var = sd^2, log_weight = log_weight)))
}

# One whose groups have these fixed `mixtures`. They need as many components each, so a shorter
# one's last is divided into equal parts.
joined_mixture <- function(mixtures) {
  count <- max(vapply(mixtures, function(mixture) length(mixture$log_base), 0))
  padded <- function(field, divide) {
    vapply(mixtures, function(mixture) {
      values <- mixture$fixed[[field]]
      copies <- count - length(values) + 1
      c(values[-length(values)], rep(divide(values[length(values)], copies), copies))
    }, numeric(count))
  }
  var <- padded("var", function(var, copies) var)
  log_weight <- padded("log_weight", function(log_weight, copies) log_weight - log(copies))
  mixture <- new_mixture(
    lapply(asplit(var, 2), cbind), rep(1, ncol(var)), rep(list(fixed_bin), ncol(var)),
    log_base = log_weight
  )
  c(mixture, list(fixed = list(var = var, log_weight = log_weight)))
}

# The precision is gamma, on a grid that is even in the logarithm.
student_mixture <- function(prior, setting) {
  df <- min(prior$df, 1e8)
  step <- min(0.35, 1 / sqrt(2 * df))
  log_sd <- step * seq(-8, min(ceiling(14 / step), 120))
  fixed_mixture(exp(log_sd), dgamma(exp(-2 * log_sd), df / 2, df / 2, log = TRUE) - 2 * log_sd)
}

# The variance is exponential with mean 2. Given a far coefficient its root is known to within a
# half, so the grid is even in that root where it is large.
laplace_mixture <- function(prior, setting) {
  place <- seq(-6, 50, 0.5)
  sd <- log1p(exp(place))
  fixed_mixture(sd, log(sd) - sd^2 / 2 + plogis(place, log.p = TRUE))
}
