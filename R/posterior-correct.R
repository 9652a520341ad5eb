# Corrected marginals. A mildly skewed one takes a shape (src/posterior/shapes.h), and a strongly
# skewed one a table (src/posterior/tabulator.h), each within one component.

corrected_posterior <- function(fit) {
  view <- shared_view(fit, rough = length(fit$posterior$weight) > 1 && allows_rough(fit$control))
  found <- cpp_correct_coefficients(view, fit$posterior, correction_settings(fit))
  components <- Map(corrected_component, fit$posterior$components, found$changes)
  revise(fit$posterior, components = components, uncorrected = found$uncorrected)
}

# `change` is from cpp_correct_coefficients().
corrected_component <- function(component, change) {
  if (!is.null(change)) {
    component <- revise(with_shapes(component, change), tables = change$tables)
    if (!is.null(change$moved)) component <- with_moved_law(component, change$moved)
    component <- prior_law(component)$corrected(component)
  }
  effect_law(component)$corrected(component)
}

# The `moved` law agrees with the component's tables. EP's own is kept as `plain`.
with_moved_law <- function(component, moved) {
  revise(
    component,
    geometry = "primal", mean = moved$mean, var = moved$var, root = moved$root,
    head = seq_along(moved$mean), solver = NULL, link = NULL, site_sd = NULL,
    intercept_var = if (!is.null(component$intercept_var)) moved$intercept_var,
    plain = component[geometry_fields], boundary = moved$boundary,
    # The new covariance has the stretch in it.
    shape = component$shape["skewness"]
  )
}

# As src/posterior/saved.h describes them.
correction_settings <- function(fit) {
  traits <- family_traits(fit)
  tol <- min(max(30 * fit$control$tol, 1e-7), 0.01)
  list(
    wanted = corrects(fit$control, fit$family), narrow_var = narrow_var(fit$family),
    slight_var = slight_var * traits$span^2, ruinous_var = if (traits$steep) ruinous_var else Inf,
    long_tailed = traits$long_tailed, tol = tol, accuracy = table_accuracy(fit, tol),
    # A change of 1 in a linear predictor means nothing if that goes with the response's units, or
    # may lie much nearer than that to a boundary.
    unit = if (traits$additive || !is.null(traits$domain)) 0 else 1,
    domain = traits$domain, least_outside = least_outside
  )
}

# An Accuracy of src/likelihood/likelihood.h. Tables of predictions are made on demand, so a fit of
# an earlier format keeps the one that it had.
table_accuracy <- function(fit, tol) {
  if (tol <= 1e-3) {
    "full"
  } else if (fit$posterior$quick_tables) {
    "quick"
  } else if (family_traits(fit)$concave) {
    "full"
  } else {
    "loose"
  }
}

# The positions of the coefficients that needed a table and have none.
uncorrected_coefficients <- function(fit) fit$posterior$uncorrected

# Whether each of the `targets` has the linear predictor of training rows that were corrected for
# lying at the boundary of the link's domain.
at_boundary <- function(fit, targets) {
  if (has_boundary(fit)) cpp_at_boundary(central_view(fit), targets) else logical(nrow(targets$x))
}

has_boundary <- function(fit) {
  !is_prior_only(fit) && length(central_component(fit$posterior)$boundary) > 0
}

# EP counts a boundary once for each row that meets it. Many such rows push its normal law away,
# until each has only a slight chance of lying outside. The sum of their chances falls only slowly,
# from 0.13 for ten rows that are alike to 0.05 for 5,000.
least_outside <- 0.02

# Shape moves a mean response by about skewness * sd^3 / 6, which is slight below this variance.
slight_var <- 0.1

# Under a steep inverse link, a normal tail of more than this variance ruins the mean.
ruinous_var <- 4

# Warns if the mean response of a law from linear_law() rests on a tail that was not corrected.
check_tails <- function(fit, eta) {
  if (!family_traits(fit)$steep || !corrects(fit$control, fit$family)) {
    return(invisible())
  }
  strong <- if (!is.null(eta$skewness)) {
    cpp_shape_strengths(eta) > 1 & !has_table(eta)
  } else {
    length(uncorrected_coefficients(fit)) > 0
  }
  strong <- strong | (eta$unshaped %||% 0) > ruinous_var
  if (any((strong & eta$var > ruinous_var & eta$mean > -Inf) %*% eta$weight > 0.25)) {
    warn_uncorrected("Their mean response may be far too large; use the link's scale or intervals")
  }
}

warn_uncorrected <- function(advice) {
  warn("skewness", "Some predictions are skewed, and too costly to correct. ", advice, ".")
}
