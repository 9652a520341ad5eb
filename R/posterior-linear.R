# The laws of linear predictors.

# The rows whose linear predictors are asked for, with the `terms` that blocks add to `x`. The
# `training` rows are `as_fitted` if they have all of those. Only the `complete` ones among the
# rows of these `names` are here, and `restore` turns a result for them into one for all. New
# observations have `trials`, and a `theta` of R/family-base.R for each component.
new_targets <- function(x, offset, terms = NULL, training = FALSE, as_fitted = FALSE,
                        complete = rep(TRUE, nrow(x)), names = NULL, restore = identity) {
  list(
    x = x, offset = offset, terms = terms, training = training, as_fitted = as_fitted,
    complete = complete, names = names, restore = restore, trials = NULL, theta = NULL
  )
}

training_targets <- function(fit) {
  terms <- ask_blocks(fit$blocks, "terms")
  new_targets(design_of(fit)$x, fit$rows$response$offset %||% 0, terms, TRUE, TRUE)
}

# The law of the linear predictors of the `targets`, as far as it is `needed`: for its "mean", its
# "sd", the mean "response", a new "observation" or its "quantiles".
linear_law <- function(fit, targets, needed) {
  weight <- fit$posterior$weight
  pieces <- Map(function(view, weight) {
    piece <- normal_piece(view, targets, needed != "mean")
    if (needed %in% c("mean", "sd")) {
      return(piece)
    }
    effect_law(view)$shaped_piece(piece, view, fit, targets, needed, weight)
  }, views(fit), weight)
  unshaped <- do.call(cbind, lapply(pieces, `[[`, "unshaped"))
  law <- revise(bind_laws(weight, pieces), unshaped = unshaped)
  prior_law(first_component(fit))$linear_law(law, fit, targets, needed)
}

normal_piece <- function(view, targets, needs_var = TRUE) {
  if (targets$as_fitted && is_as_run(view)) {
    return(view$sites[c("mean", "var")])
  }
  if (nrow(targets$x) == 0) {
    return(list(mean = numeric(), var = numeric()))
  }
  effect_law(view)$piece(view, targets, needs_var)
}

fixed_piece <- function(view, targets, needs_var) {
  mean <- cpp_linear_predictor(centred(view, targets$x), view$mean) + targets$offset
  var <- if (needs_var) geometry_of(view)$linear_var(view, targets$x) else numeric(length(mean))
  list(mean = mean, var = var)
}

# Whether the rows' marginals are still those that EP left.
is_as_run <- function(view) is.null(view$plain) && effect_law(view)$is_as_run(view)

mean_predictors <- function(fit) law_mean(linear_law(fit, training_targets(fit), "mean"))

# The share of each training row's precision that its own site gives.
leverages <- function(fit) {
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
