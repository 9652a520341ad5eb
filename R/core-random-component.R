# The random effects of a component. It holds the fixed effects as any does, and `random`, which is
# list(roots, mean, slope, at, gradient, dependence). Given the centred fixed effects beta, the
# random ones are normal with the mean `mean + slope (beta - at)`. Their covariance is not kept: it
# is factored again from the rows' sites, and the `roots` and the `dependence` of their prior.

with_random <- function(component, found, values) {
  random <- list(
    roots = values$roots, mean = found$effect_mean, slope = found$effect_slope, at = component$mean,
    gradient = NULL, dependence = values$dependence
  )
  revise(component, effects_kind = "grouped", random = random)
}

# The `gradient` is NULL, or that of the correction to the evidence, in the fixed effects.
with_correction_gradient <- function(component, gradient) {
  if (!is.null(gradient)) component$random$gradient <- gradient
  component
}
