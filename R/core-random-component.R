# The random effects of a component. It holds the fixed effects as any does, and `random`, which is
# list(roots, mean, slope, at, pull). Given the centred fixed effects beta, the random ones are
# normal with the mean `mean + slope (beta - at)`. Their covariance is not kept: it is factored
# again from the `roots` of their prior and the rows' sites.

with_random <- function(component, found, roots) {
  random <- list(
    roots = roots, mean = found$effect_mean, slope = found$effect_slope, at = component$mean,
    pull = NULL
  )
  revise(component, effects_kind = "grouped", random = random)
}

# `pull` is NULL, or the gradient in the fixed effects of what EP missed.
with_pull <- function(component, pull) {
  if (!is.null(pull)) component$random$pull <- pull
  component
}
