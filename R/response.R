# Any accepted response, with its weights and offset, as plain checked doubles.

# Returns list(y, trials, weights, precision, offset, levels). A binomial `y` counts successes. Each
# of the others is NULL when it has nothing to say.
as_response <- function(y, family, weights, offset, n, row_names = NULL) {
  kind <- families[[family$name]]$kind
  weights <- as_weights(weights, n, row_names)
  y <- response_columns(y, kind, n)
  response <- if (kind == "binary") {
    binary_response(y, weights, row_names)
  } else {
    list(y = numeric_response(y, family, row_names), trials = NULL, weights = weights)
  }
  if (!is.null(weights) && reads_precisions(family)) {
    response <- with_precisions(response, row_names)
  }
  add_offset(response, as_row_values(offset, "offset", n), kind, row_names)
}

as_row_values <- function(values, name, n) {
  if (is.null(values)) {
    return(NULL)
  }
  values <- plain_numbers(values)
  check_argument(is.numeric(values) || is.logical(values), values, name, "numeric", name)
  if (length(values) != n) {
    abort(
      name, "`", name, "` has ", count_of(length(values), "value"), " for ", count_of(n, "row"),
      ". Give one for each row."
    )
  }
  as.double(values)
}

response_columns <- function(y, kind, n) {
  if (inherits(y, "Surv")) {
    abort("response", "A `Surv()` response is not supported, because no family allows censoring.")
  }
  if (is.data.frame(y)) y <- if (ncol(y) == 1) y[[1]] else as.matrix(y)
  y <- plain_numbers(y)
  check_argument(is.atomic(y) && !is.null(y), y, "y", "a vector", "response")
  if (length(dim(y)) > 2 || !NCOL(y) %in% c(1, if (kind == "binary") 2)) {
    abort(
      "response", "The response has ", count_of(length(y) / NROW(y), "column"),
      ". It must have one",
      if (kind == "binary") ", or two as `cbind(successes, failures)`", "."
    )
  }
  if (NROW(y) != n) {
    abort(
      "response", "The response has ", count_of(NROW(y), "value"), " but the predictors have ",
      count_of(n, "row"), "."
    )
  }
  y
}

is_count <- function(values) values >= 0 & values <= 2^53 & values == floor(values)

# Counts that were computed, such as a proportion times its trials, may be a rounding off.
round_near <- function(values) {
  whole <- round(values)
  near <- which(abs(values - whole) < 1e-8 + 1e-14 * whole)
  values[near] <- whole[near]
  values
}

as_counts <- function(values, requirement, row_names, advice = NULL) {
  if (isTRUE(all(is_count(values)))) {
    return(values)
  }
  values <- round_near(values)
  check_rows(is_count(values), values, "response", requirement, row_names, advice)
  values
}

numeric_response <- function(y, family, row_names) {
  traits <- families[[family$name]]
  subject <- paste("A", traits$label, "response must be")
  if (!is.numeric(y) && !is.logical(y)) {
    abort("response", subject, " numeric, not ", describe(y), ".")
  }
  y <- as.double(y)
  if (traits$kind == "count") {
    return(as_counts(y, paste(subject, "whole numbers from 0 to 2^53"), row_names,
      advice = if (any(y > 0 & y != round(y), na.rm = TRUE)) {
        "For a rate, give the count and `offset = log(exposure)`."
      }
    ))
  }
  positive <- traits$kind == "positive"
  check_rows(
    abs(y) <= largest_size & (y > 0 | !positive), y, "response",
    paste(subject, if (positive) "positive and finite" else "finite"), row_names
  )
  y
}

binary_response <- function(y, weights, row_names) {
  if (NCOL(y) == 2) {
    check_argument(is.numeric(y) || is.logical(y), y, "y", "numeric", "response")
    requirement <- "Successes and failures must be whole numbers from 0 to 2^53"
    successes <- as_counts(as.double(y[, 1]), requirement, row_names)
    failures <- as_counts(as.double(y[, 2]), requirement, row_names)
    return(grouped_response(successes, successes + failures, weights))
  }
  if (is.character(y) || is.factor(y)) {
    levels <- binary_levels(y, row_names)
    # The event may be the level NA.
    event <- as.double(y %in% levels[2])
    return(list(y = event, trials = NULL, weights = weights, levels = levels))
  }
  check_argument(is.numeric(y) || is.logical(y), y, "y", "numeric, logical or a factor", "response")
  y <- as.double(y)
  if (isTRUE(sum(y == 0) + sum(y == 1) == length(y))) {
    return(list(y = y, trials = NULL, weights = weights))
  }
  proportion_response(y, weights, row_names)
}

proportion_response <- function(y, weights, row_names) {
  # A proportion of no trials is 0 / 0.
  y[is.nan(y) & weights == 0] <- 0
  check_rows(
    if (is.null(weights)) y == 0 | y == 1 else y >= 0 & y <= 1, y, "response",
    "A binary response must be 0 or 1", row_names,
    "Recode it, make it a factor, or give a proportion its trials as `weights`."
  )
  grouped_response(
    as_counts(y * weights, "A proportion times its `weights` must be a whole number", row_names),
    as_counts(weights, "The `weights` of a proportion must be whole numbers of trials", row_names),
    weights = NULL
  )
}

grouped_response <- function(successes, trials, weights) {
  if (any(trials == 0)) weights <- (weights %||% 1) * (trials > 0)
  list(y = successes, trials = trials, weights = weights)
}

binary_levels <- function(y, row_names) {
  check_rows(!is.na(y), y, "response", "The response must not be missing", row_names)
  y <- as.factor(y)
  levels <- if (nlevels(y) == 2) levels(y) else levels(droplevels(y))
  if (length(levels) != 2) {
    abort(
      "response", "A binary response needs two levels, but this has ", length(levels), ": ",
      list_names(levels),
      if (length(levels) > 2) {
        paste0(" (beyond the second in ", list_rows(which(!y %in% levels[1:2]), row_names), ")")
      },
      ". Say which is the event, as in `y == ", list_names(levels[length(levels)]), "`."
    )
  }
  levels
}

# A row with no exposure and no event says nothing, and so takes the weight zero.
add_offset <- function(response, offset, kind, row_names) {
  response["offset"] <- list(offset)
  if (is.null(offset) || isTRUE(all(abs(offset) <= largest_size))) {
    return(response)
  }
  silent <- (kind %in% c("count", "binary") & response$y == 0) | (response$weights %||% 1) == 0
  unexposed <- offset == -Inf & silent
  check_rows(
    abs(offset) <= largest_size | unexposed, offset, "offset", "The offset must be finite",
    row_names, "An offset of `log(0)` is allowed only where the count is 0."
  )
  response$weights <- (response$weights %||% 1) * !unexposed
  response
}

# The offset as the engine takes it.
finite_offset <- function(offset) {
  if (!is.null(offset) && min(offset) == -Inf) offset[offset == -Inf] <- 0
  offset
}

as_likelihood <- function(family, response, ...) {
  list(
    family = family$name, y = response$y, trials = response$trials, weights = response$weights,
    parameter = row_parameter(family, response$precision), ...
  )
}
