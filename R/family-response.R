# Any accepted response, with its weights and offset, as plain checked doubles.

# A binomial `y` counts successes. Each of the others is NULL when it has nothing to say.
new_response <- function(y = NULL, trials = NULL, weights = NULL, precision = NULL, offset = NULL,
                         levels = NULL, until = NULL) {
  list(
    y = y, trials = trials, weights = weights, precision = precision, offset = offset,
    levels = levels, until = until
  )
}

response_at <- function(response, rows) {
  by_row <- names(response) != "levels"
  replace(response, by_row, lapply(response[by_row], `[`, rows))
}

as_response <- function(y, family, weights, offset, n, row_names = NULL) {
  traits <- traits_of(family)
  weights <- as_weights(weights, n, row_names)
  response <- do.call(new_response, traits$read(response_columns(y, traits, n), weights, row_names))
  if (!is.null(response$weights) && reads_precisions(family)) {
    response <- with_precisions(response, row_names)
  }
  add_offset(response, as_row_values(offset, "offset", n), traits, row_names)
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

response_columns <- function(y, traits, n) {
  traits$check_form(y)
  if (is.data.frame(y)) y <- if (ncol(y) == 1) y[[1]] else as.matrix(y)
  y <- plain_numbers(y)
  check_argument(is.atomic(y) && !is.null(y), y, "y", "a vector", "response")
  if (length(dim(y)) > 2 || !NCOL(y) %in% seq_len(traits$most_columns)) {
    abort(
      "response", "The response has ", count_of(length(y) / NROW(y), "column"),
      ". It must have one",
      if (traits$most_columns == 2) ", or two as `cbind(successes, failures)`", "."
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

numeric_response <- function(y, label) {
  if (!is.numeric(y) && !is.logical(y)) {
    abort("response", with_article(label), " response must be numeric, not ", describe(y), ".")
  }
  as.double(y)
}

# A row with no exposure and no event says nothing, and so takes the weight zero.
add_offset <- function(response, offset, traits, row_names) {
  response["offset"] <- list(offset)
  if (is.null(offset) || isTRUE(all(abs(offset) <= largest_size))) {
    return(response)
  }
  # Minus infinity gives a mean of zero, unless the link ends before that.
  vanishes <- traits$discrete && (is.null(traits$domain) || traits$domain[1] == -Inf)
  silent <- (vanishes & response$y == 0) | (response$weights %||% 1) == 0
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

# As src/bridge.cpp reads it.
as_likelihood <- function(family, response, ...) {
  traits <- traits_of(family)
  traits$for_core(c(traits$core, list(
    y = response$y, trials = response$trials, weights = response$weights, until = response$until,
    parameter = row_parameter(family, response$precision), ...
  )))
}

likelihood_rows <- function(likelihood, rows) {
  by_row <- lengths(likelihood) > 1 & !names(likelihood) %in% c("link", "cutpoints")
  likelihood[by_row] <- lapply(likelihood[by_row], `[`, rows)
  likelihood
}

log_likelihoods <- function(traits, response, eta, theta) {
  response <- traits$scored(response)
  if (is.null(traits$log_likelihood)) {
    traits$log_density(rep_len(response$y, length(eta)), eta, theta)
  } else {
    traits$log_likelihood(response, eta, theta)
  }
}

refuse_survival_times <- function(y) {
  if (inherits(y, "Surv")) {
    abort(
      "response", "A `Surv()` response needs `family = ep_censored()`. Cox models are not ",
      "supported."
    )
  }
}

# How many observations each row stands for, or NULL if one.
row_counts <- function(response) {
  if (is.null(response$trials)) response$weights else (response$weights %||% 1) * response$trials
}

# A fit of shards keeps only an empty vector.
has_trials <- function(response) {
  !is.null(response$trials) && (length(response$trials) == 0 || any(response$trials > 1))
}

# What must agree between fits. Binomial weights and trials are the same thing for a row that is
# all successes or all failures.
weighted_response <- function(response) {
  weights <- response$weights %||% rep(1, length(response$y))
  c(
    list(weights * response$y, weights * (response$trials %||% 1)),
    if (any(response$until != response$y)) list(weights * pmax(pmin(response$until, 1e100), -1e100))
  )
}
