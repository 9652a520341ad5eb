# lintr does not know the generics of a package that is only suggested.
# nolint start: object_name_linter.

# The default method would take the numbers of a fit's rows for those of its data's. So it gets an
# `ep_glm_resampled`, which counts and resamples its own rows.
#' @rdname ep_glm-sandwich
#' @exportS3Method sandwich::vcovBS
vcovBS.ep_glm <- function(x, ...) {
  fit <- fit_with_terms(sandwich_fit(x), "`vcovBS()`")
  resampled <- structure(fit, class = c("ep_glm_resampled", "ep_glm"), whole = whole_model(fit))
  sandwich::vcovBS.default(resampled, ...)
}

# nolint end

#' @export
nobs.ep_glm_resampled <- function(object, ...) row_count(object)

# sandwich evaluates the result and takes its coef(). One whose column has no row left is NA.
#' @export
update.ep_glm_resampled <- function(object, subset, ..., evaluate = TRUE) {
  check_no_dots(...)
  weights <- tabulate(subset, row_count(object)) * row_weights(object)
  fit <- with_response(object, revise(object$rows$response, weights = weights))
  coefficients <- without_columns(fit, attr(object, "whole"), integer())$coefficients
  coefficients[crossprod(all_columns_of(fit) != 0, weights) == 0] <- NA
  list(coefficients = coefficients[reported_positions(fit)])
}
