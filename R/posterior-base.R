# A fit's posterior: a weighted list of components, each from EP at one value of the unknowns. Only
# the posterior*.R files read how they are stored.
#
# A component is in centred coordinates, and has
#   geometry           its entry in geometry_of(), which reads `root` and any other storage
#   mean, var          of each coefficient
#   intercept_var      that of the intercept as reported, if the predictors are centred
#   scales, parameter  the values of the unknowns: see values_at()
#   rows               each training row's site, marginal and cavity; NULL for shards
# and, if it is corrected, the fields of R/posterior-skewness.R, R/posterior-condition.R and
# R/posterior-boundary.R. Under a scale mixture it has those of R/posterior-mixture.R, and in a mixed
# model those of R/posterior-random.R.

# `found` is what the engine gives.
new_component <- function(found, head, values, sites) {
  dual <- !is.null(found$solver)
  c(found, list(
    geometry = if (dual) "dual" else "primal", head = if (dual) head else seq_along(found$mean),
    scales = values$scales, parameter = values$parameter, rows = sites
  ))
}

is_finite_component <- function(component) is.finite(sum(component$mean, component$var))

# The count of the numbers in it.
component_size <- function(component) sum(rapply(component, length), 0)

# The sites, to start another run from, and the family's parameter there.
component_start <- function(component) {
  list(sites = component$rows[c("precision", "shift")], parameter = component$parameter)
}

component_restart <- function(component) {
  c(component_start(component)$sites, list(law = component[c("mean", "root")]))
}

with_values_of <- function(component, other) {
  replace(component, c("scales", "parameter"), other[c("scales", "parameter")])
}

# The mean and variance of each coefficient, in centred coordinates.
component_moments <- function(component) component[c("mean", "var")]

# `owner` has the fields of a fit that view_of() reads.
new_posterior <- function(components, weight, prior, owner, offset) {
  shared <- list(weight = weight, centre = prior$centre, sd = prior$sd, group = prior$group)
  centres <- any(prior$centre != 0)
  if (centres && components[[1]]$geometry == "dual") {
    shared$intercept_prior <- intercept_prior(view_of(components[[1]], shared, owner))
  }
  unexposed <- which(offset == -Inf)
  complete <- function(component) {
    if (length(unexposed) > 0) {
      component$rows$mean[unexposed] <- component$rows$cavity_mean[unexposed] <- -Inf
    }
    if (centres) {
      view <- view_of(component, shared, owner)
      component$intercept_var <- c(geometry_of(view)$covariance(view, owner$intercept))
    }
    component
  }
  c(shared, list(components = lapply(components, complete)))
}

# The one normal component of a fit in format 1.
posterior_of_format_1 <- function(fit) {
  old <- fit$posterior
  centred <- any(old$centre != 0)
  var <- fit$sd^2
  found <- old[!names(old) %in% c("centre", "head")]
  if (centred) {
    found$intercept_var <- var[fit$intercept]
    var[fit$intercept] <- sum(old$root[, old$head == fit$intercept]^2)
  }
  component <- new_component(c(found, list(var = var)), old$head, list(scales = 1), fit$rows)
  list(
    weight = 1, centre = old$centre, sd = fit$prior$sd, group = integer(length(var)),
    components = list(component)
  )
}

# A component, with all else that its geometry needs.
view_of <- function(component, posterior, fit) {
  c(component, list(
    centre = posterior$centre, unit_sd = posterior$sd, group = posterior$group, x = fit$x,
    add_ones = fit$add_ones, intercept = fit$intercept, on = fit_machine(fit),
    intercept_prior = posterior$intercept_prior, terms = fit$random
  ))
}

views <- function(fit) lapply(fit$posterior$components, view_of, fit$posterior, fit)

# The component that has the most weight.
central_view <- function(fit) {
  posterior <- fit$posterior
  view_of(posterior$components[[which.max(posterior$weight)]], posterior, fit)
}

# A geometry is a list of functions of a view:
#   linear_var(view, x)           of the linear predictor of each row of x
#   covariance(view, positions)   of these coefficients, as reported
#   cross(view, positions)        the covariance of all coefficients with these
#   linear_cross(view, x)         that of the centred coefficients with the linear predictors of x
#   skewness(view, skewed, sd, positions, x)   of some coefficients, or of the linear predictors of
#                                 x, which have these sds: see R/posterior-skewness.R
#   root(view)                    a lower triangular R with R'R the centred covariance, or NULL
#   draws(view, ndraws)           of all coefficients, as reported
geometry_of <- function(view) switch(view$geometry, primal = primal_geometry, dual = dual_geometry)

fit_machine <- function(fit) machine(fit$control$threads)

# Rows that have a column for every coefficient get no column of ones.
centred <- function(view, x = view$x) engine_design(x, ncol(x) < length(view$centre), view$centre)

# The centred rows `x`, as the products take them. `view` needs only its `centre`.
all_columns <- function(view, x) {
  scaled_columns(view, seq_along(view$centre), rep(1, length(view$centre)), x)
}

# As a dense matrix.
centred_rows <- function(view, x) cpp_gather(all_columns(view, x))

prior_sds <- function(view, positions = NULL) {
  sd <- entries(view$unit_sd, positions) * view$scales[entries(view$group, positions) + 1L]
  if (is.null(view$extra)) sd else sqrt(sd^2 + entries(view$extra, positions))
}

# All of them, and no copy, if `positions` is NULL.
entries <- function(values, positions) if (is.null(positions)) values else values[positions]

posterior_centre <- function(fit) fit$posterior$centre

# The family's parameter in each component.
component_parameters <- function(fit) {
  lapply(fit$posterior$components, function(component) {
    component$parameter %||% fit$family$parameter
  })
}

component_likelihood <- function(fit, component, weights = fit$response$weights) {
  family <- fit$family
  if (!is.null(component$parameter)) family$parameter <- component$parameter
  as_likelihood(family, replace(fit$response, "weights", list(weights)), held = fit$held)
}

reported_intercept <- function(component, centre, intercept) {
  component$mean[intercept] - sum(centre * component$mean)
}

reported_mean <- function(component, centre, intercept) {
  replace(component$mean, intercept, reported_intercept(component, centre, intercept))
}

reported_var <- function(component, intercept) {
  var <- component$var
  if (!is.null(component$intercept_var)) var[intercept] <- component$intercept_var
  var
}

# Of the coefficients at these `positions`, or of all.
coefficient_law <- function(fit, positions = NULL) {
  law <- normal_prior_law(fit, positions)
  if (has_mixture(fit)) mixture_law(law, fit, positions) else law
}

# The same under the normal prior that stands in for a mixture.
normal_prior_law <- function(fit, positions = NULL) {
  posterior <- fit$posterior
  components <- posterior$components
  law <- bind_laws(posterior$weight, lapply(components, function(component) {
    fields <- list(
      mean = component$mean, var = component$var, skewness = component$shape$skewness,
      stretch = component$shape$stretch, tables = component$tables
    )
    if (is.null(positions)) fields else lapply(fields, `[`, positions)
  }))
  j <- fit$intercept
  at <- if (is.null(positions)) j[j > 0] else which(positions == j)
  for (k in seq_along(components)[length(at) > 0]) {
    law$mean[at, k] <- reported_intercept(components[[k]], posterior$centre, j)
    law$var[at, k] <- components[[k]]$intercept_var %||% components[[k]]$var[j]
  }
  law
}

coefficient_covariance <- function(fit, positions) {
  covariance <- total_covariance(fit, positions, positions, function(view) {
    geometry_of(view)$covariance(view, positions)
  })
  if (has_mixture(fit)) covariance + excess_covariance(fit, positions) else covariance
}

# Of all coefficients with these.
cross_covariance <- function(fit, positions) {
  total_covariance(fit, TRUE, positions, function(view) geometry_of(view)$cross(view, positions))
}

# The mean of the covariances `within` the components, plus the covariance of their means.
total_covariance <- function(fit, rows, columns, within) {
  weight <- fit$posterior$weight
  all <- views(fit)
  if (length(weight) == 1) {
    return(within(all[[1]]))
  }
  law <- normal_prior_law(fit)
  apart <- (law$mean - law_mean(law)) * rep(sqrt(weight), each = nrow(law$mean))
  total <- multiply(
    apart[rows, , drop = FALSE], apart[columns, , drop = FALSE],
    t_right = TRUE, on = fit_machine(fit)
  )
  for (k in seq_along(weight)) total <- total + weight[k] * within(all[[k]])
  total
}

# The law of the linear predictors of prediction_rows(), as far as it is `needed`: for its "mean",
# its "sd", the mean "response", a new "observation" or its "quantiles".
linear_law <- function(fit, rows, needed) {
  weight <- fit$posterior$weight
  shaped <- if (is.null(rows$terms)) shaped_piece else shaped_random_piece
  pieces <- Map(function(view, weight) {
    piece <- normal_piece(view, rows, needed != "mean")
    if (needed %in% c("mean", "sd")) piece else shaped(piece, view, fit, rows, needed, weight)
  }, views(fit), weight)
  law <- bind_laws(weight, pieces)
  law$unshaped <- do.call(cbind, lapply(pieces, `[[`, "unshaped"))
  mixes <- has_mixture(fit) && needed != "mean" && nrow(rows$x) > 0
  if (mixes) mixture_linear_law(law, fit, rows, needed) else law
}

normal_piece <- function(view, rows, needs_var = TRUE) {
  if (rows$as_fitted && is_as_run(view)) {
    return(view$rows[c("mean", "var")])
  }
  if (nrow(rows$x) == 0) {
    return(list(mean = numeric(), var = numeric()))
  }
  piece <- if (is.null(rows$terms)) fixed_piece else random_piece
  piece(view, rows, needs_var)
}

fixed_piece <- function(view, rows, needs_var) {
  mean <- cpp_linear_predictor(centred(view, rows$x), view$mean) + rows$offset
  var <- if (needs_var) geometry_of(view)$linear_var(view, rows$x) else numeric(length(mean))
  list(mean = mean, var = var)
}

# The central component beside its prior, in centred coordinates: list(mean, var, prior_sd,
# covariance), the last a function of positions.
beside_prior <- function(fit) {
  view <- central_view(fit)
  view$intercept <- 0L
  list(
    mean = view$mean, var = view$var, prior_sd = prior_sds(view),
    covariance = function(positions) geometry_of(view)$covariance(view, positions)
  )
}

# The central component of a fit in the primal geometry: list(mean, root, centre).
central_law <- function(fit) central_view(fit)[c("mean", "root", "centre")]

# The share of each training row's precision that its own site gives.
leverages <- function(fit) {
  shares <- lapply(fit$posterior$components, function(one) one$rows$precision * one$rows$var)
  pmin.int(pooled(shares, fit$posterior$weight), 1)
}
