# The laws of linear predictors.

# The rows whose linear predictors are asked for, with the `terms` that blocks add to `x`. The
# `training` rows are `as_fitted` if they have all of those. Only the `complete` ones among the
# rows of these `names` are here, and `restore` turns a result for them into one for all. New
# observations have `trials`, and theta(parameters): the `theta` of R/family-base.R, in a column for
# each value of the family's parameter. Unless it `has_intercept`, that column of `x` is zero.
new_targets <- function(x, offset, terms = NULL, training = FALSE, as_fitted = FALSE,
                        complete = rep(TRUE, nrow(x)), names = NULL, restore = identity) {
  list(
    x = x, offset = offset, terms = terms, training = training, as_fitted = as_fitted,
    complete = complete, names = names, restore = restore, trials = NULL, theta = NULL,
    has_intercept = TRUE
  )
}

training_targets <- function(fit) {
  terms <- ask_blocks(fit$blocks, "terms")
  new_targets(design_of(fit)$x, fit$rows$response$offset %||% 0, terms, TRUE, TRUE)
}

targets_at <- function(targets, some) {
  new_targets(
    targets$x[some, , drop = FALSE], rep_len(targets$offset, nrow(targets$x))[some],
    if (!is.null(targets$terms)) terms_at(targets$terms, some)
  )
}

posterior_kinds$components$linear_law <- function(fit, targets, needed) {
  # The products take the centre from each column, since the intercept that they know is at it.
  if (!targets$has_intercept) targets$x <- less_centre(targets$x, -predictor_of(fit)$centre)
  whole <- with_bridged_levels(fit, targets)
  found <- cpp_linear_law(
    shared_view(whole$fit), whole$fit$posterior, whole$targets, needed, correction_settings(fit)
  )
  if (found$over_budget) {
    warn_uncorrected("There are too many of them at once; predict fewer rows at a time")
  }
  prior_law(first_component(fit))$linear_law(found$law, fit, targets, needed)
}

mean_predictors <- function(fit) law_mean(linear_law(fit, training_targets(fit), "mean"))

# The share of each training row's precision that its own site gives.
leverages <- function(fit) {
  check_has_likelihood(fit, "A leverage, or a count of the degrees of freedom,")
  shares <- lapply(fit$posterior$components, function(one) one$sites$precision * one$sites$var)
  pmin.int(pooled(shares, fit$posterior$weight), 1)
}

# Adds up, over the parts of the training rows, the list that the function named `action` gives. It
# takes the family, the part's response, and list(law, leverages) of its linear predictors.
sum_over_rows <- function(fit, action) {
  rows_kind(fit$rows)$sum(
    fit$rows, action, fit$family,
    list(law = linear_law(fit, training_targets(fit), "sd"), leverages = leverages(fit)),
    central_law(fit)
  )
}
