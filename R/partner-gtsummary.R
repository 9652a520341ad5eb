# lintr does not know the generics of a package that is only suggested.
# nolint start: object_name_linter, object_length_linter.

# gtsummary reads a fit through tidy(). These give it the right headings and counts.
# See ?`epreg-partners`.

#' @exportS3Method broom.helpers::model_get_coefficients_type
model_get_coefficients_type.ep_glm <- function(model) {
  switch(ratio_name(family_traits(current_fit(model))) %||% "none",
    "odds ratio" = "logistic", "hazard ratio" = "prop_hazard", "risk ratio" = "relative_risk",
    "rate ratio" = "poisson", none = "generic"
  )
}

# Those of the model matrix's rows, which `na.exclude` does not pad.
#' @exportS3Method broom.helpers::model_get_weights
model_get_weights.ep_glm <- function(model) prior_weights(fit_with_rows(model, "gtsummary"))

#' @exportS3Method gtsummary::tbl_regression
tbl_regression.ep_glm <- function(x, ...) {
  fit <- current_fit(x)
  only_smooths <- !is.null(bases_of(fit)) && all(tabled_positions(fit) == intercept_of(fit))
  if (only_smooths && !isTRUE(list(...)$intercept)) {
    abort(
      "formula", "The table would be empty, since it leaves smooths out. Use `intercept = TRUE`, ",
      "or `summary(fit)$smooths`."
    )
  }
  table <- NextMethod()
  notes <- table$table_styling$abbreviation$abbreviation
  if ("CI = Confidence Interval" %in% notes) {
    table <- gtsummary::remove_abbreviation(table, "CI = Confidence Interval")
    table <- gtsummary::modify_abbreviation(table, "CI = Credible Interval")
  }
  table
}

# nolint end
