# The marginals of the coefficients, from a state of R/core-mixture-single-effects.R.

# Each coefficient, in its unit sd: the chance that it is `on` in a single effect, its `mean`, and
# its `spread`, the variance that it would have if it surely were. With b the background's variance,
# a single effect's effect e leaves the background the mean e b / slab and the variance b (1 - b
# information).
single_effect_marginal <- function(state, background, slab) {
  total <- .rowSums(state$chance, length(slab), ncol(state$chance))
  effect <- .rowSums(state$effect, length(slab), ncol(state$chance))
  keep <- pmax.int(1 - background * state$information, 1e-8)
  size <- effect / pmax.int(total, 1e-300)
  own <- 1 / (state$information + 1 / slab)
  list(
    on = pmin.int(total, 1), mean = effect + background * state$score,
    mean_on = size * (1 + background / slab), var_off = background * keep,
    spread = background * keep + keep^2 * own
  )
}

# Single effects are independent, which understates the variance of correlated effects. The
# component's normal law does not, so the parts take what it has beyond theirs.
with_single_effects <- function(component, state, prior) {
  columns <- which(prior$group > 0)
  unit <- prior$sd[columns]
  found <- state$marginal
  on <- found$on
  normal <- lapply(component_moments(component), `[`, columns)
  spiked <- found$var_off == 0
  mean_on <- found$mean_on * unit
  mean_off <- ifelse(spiked, 0, (found$mean * unit - on * mean_on) / pmax.int(1 - on, 0.01))
  var_on <- found$spread * unit^2
  var_off <- found$var_off * unit^2
  var <- on * var_on + (1 - on) * var_off + on * (1 - on) * (mean_on - mean_off)^2
  lacking <- pmax.int(normal$var - var, 0)
  shift <- normal$mean - on * mean_on - (1 - on) * mean_off
  parts <- matrix(0, length(prior$sd), 6)
  parts[columns, ] <- c(
    1 - on, on, mean_off + shift * !spiked, mean_on + shift, var_off + lacking * !spiked,
    var_on + lacking
  )
  picks <- which(state$chance > 1e-3, arr.ind = TRUE)
  with_mixture(
    component, state, parts, replace(numeric(length(prior$sd)), columns, on),
    picks = list(column = columns[picks[, 1]], effect = picks[, 2], chance = state$chance[picks])
  )
}
