# A posterior with no more of the training rows than its answers for new rows can read.

# Returns list(rows, design, likelihood, components): the positions of the training rows that it
# reads, whether it reads their predictors and their responses, and for each component the entry of
# cpp_needed_rows(), or NULL if nothing opens it.
needed_rows <- function(fit) {
  components <- fit$posterior$components
  each <- if (opens_components(fit)) {
    found <- cpp_needed_rows(shared_view(fit), fit$posterior, correction_settings(fit))
    Map(with_geometry_rows, found, components)
  } else {
    vector("list", length(components))
  }
  joined <- function(name) unlist(lapply(each, `[[`, name))
  rows <- sort(unique(as.integer(joined("rows"))))
  # The likelihood takes a shape for each row by its position.
  if (length(rows) > 0 && length(fit$family$parameter) > 1) rows <- seq_len(row_count(fit))
  list(
    rows = rows, design = any(joined("design")), likelihood = any(joined("likelihood")),
    components = each
  )
}

# The dual and iterative geometries hold the covariance through the predictors of every row.
with_geometry_rows <- function(needed, component) {
  if ((component$plain %||% component)$geometry == "primal") {
    return(needed)
  }
  revise(needed, rows = seq_along(component$sites$precision), design = TRUE)
}

posterior_kinds$components$opens_components <- function(fit) TRUE

trimmed_posterior <- function(fit, needed) {
  trim <- function(component, own) trimmed_component(component, own, needed$rows)
  components <- Map(trim, fit$posterior$components, needed$components)
  origin <- if (opens_components(fit)) fit$posterior$intercept_prior
  revise(fit$posterior, components = components, intercept_prior = origin)
}

trimmed_component <- function(component, needed, rows) {
  if (is.null(needed)) {
    return(revise(
      component,
      sites = NULL, solver = NULL, link = NULL, site_sd = NULL, skewed = NULL, plain = NULL
    ))
  }
  columns <- c("precision", if (needed$marginals) c("mean", "var"), if (needed$likelihood) "shift")
  if (!is.null(component$skewed)) component$skewed$rows <- match(component$skewed$rows, rows)
  revise(
    component,
    sites = if (length(needed$rows) > 0) lapply(component$sites[columns], `[`, rows),
    boundary = if (!is.null(component$boundary)) match(component$boundary, rows)
  )
}
