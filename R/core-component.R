# A component of a posterior is what EP gives at one value of the hyperparameters. It is in centred
# coordinates, and has
#   geometry           "primal", "dual" or "iterative", whose class in src/posterior reads the
#                      `geometry_fields`
#   mean, var          of each coefficient
#   intercept_var      that of the intercept as reported, if the predictors are centred
#   theta              the hyperparameters, which give its `scales` and its `parameter`
#   sites              each training row's site, marginal and cavity; NULL for shards
#   prior_kind         its entry in `prior_laws`. For a scale mixture, R/core-mixture-component.R
#                      describes `prior_mean`, `extra`, `excess` and `mixture`.
#   effects_kind       its entry in `effect_laws`. R/core-random-component.R describes `random`.
#   probes             NULL, or an iterative fit's ProbeReport: see src/iterative/report.h
# Its correction, in R/posterior-correct.R, sets
#   cubic, skewed      one of them: the ShapeSource of src/posterior/saved.h
#   shape, tables      of the coefficients: see src/posterior/marginals.h
#   plain              the `geometry_fields` as EP left them, if tables have moved those
#   boundary           training rows: see src/posterior/boundary.h

geometry_fields <- c(
  "geometry", "mean", "var", "intercept_var", "root", "head", "solver", "link", "site_sd",
  "rounding"
)

# `found` is what the solver gives.
new_component <- function(found, head, values, sites) {
  geometry <- if (!is.null(found$solver)) "dual" else if (is.null(found$root)) "iterative"
  list(
    geometry = geometry %||% "primal", mean = found$mean, var = found$var, intercept_var = NULL,
    root = found$root, head = if (is.null(geometry)) seq_along(found$mean) else head,
    solver = found$solver, link = found$link, site_sd = found$site_sd, rounding = found$rounding,
    scales = values$scales, parameter = values$parameter, sites = sites, prior_kind = "normal",
    prior_mean = NULL, extra = NULL, excess = NULL, mixture = NULL, effects_kind = "none",
    random = NULL, cubic = NULL, skewed = NULL, shape = NULL, tables = NULL, plain = NULL,
    boundary = NULL, theta = values$theta, probes = found[["probes"]]
  )
}

with_values_of <- function(component, other) {
  revise(component, scales = other$scales, parameter = other$parameter, theta = other$theta)
}

with_shapes <- function(component, found) {
  revise(component, cubic = found$cubic, skewed = found$skewed, shape = found$shape)
}

# The one that has the most weight in a posterior.
central_component <- function(posterior) posterior$components[[which.max(posterior$weight)]]

is_finite_component <- function(component) is.finite(sum(component$mean, component$var))

# The count of the numbers in it.
component_size <- function(component) sum(rapply(component, length), 0)

# The sites, to start another run from, and the family's parameter there.
component_start <- function(component) {
  list(sites = component$sites[c("precision", "shift")], parameter = component$parameter)
}

component_restart <- function(component) {
  c(component$sites, list(law = component[c("mean", "root")]))
}

# The mean and variance of each coefficient, in centred coordinates.
component_moments <- function(component) component[c("mean", "var")]
