# How many draws marginaleffects gets. See ?`ep_glm-marginaleffects`.

# It holds both sides of a comparison, their difference, and copies of each.
effect_copies <- 10

# By default, the draws times the predictions stay under the first, but the draws over the second.
most_effect_values <- 4e7
fewest_effect_draws <- 1000

# Zero stands for the delta method. Both sides of a comparison have as many `rows`, and so get the
# same answer.
effect_draw_count <- function(model, type, rows, times, ndraws) {
  if (isTRUE(attr(model, "delta_method"))) {
    check_argument(is.null(ndraws), ndraws, "ndraws", "NULL under the delta method")
    return(0)
  }
  fit <- current_fit(model)
  by_class <- type != "link" && !is.null(family_traits(fit)$draws_of_mean)
  each_row <- if (by_class) length(fit$rows$response$levels) else max(length(times), 1)
  count <- as.double(rows) * each_row
  wanted <- draw_count(fit, ndraws)
  most <- min(most_effect_values, memory_limit() / (8 * effect_copies)) %/% count
  taken <- if (is.null(ndraws)) min(wanted, max(most, fewest_effect_draws)) else wanted
  what <- paste(big(taken), "draws of", count_of(count, "prediction"))
  obstacle <- tryCatch(check_effect_draws(taken * count, what), epreg_error = identity)
  if (!is.null(obstacle)) {
    if (!is.null(ndraws) || !can_plug_in(fit, type)) stop(obstacle)
    tell_once(model, conditionMessage(obstacle), " ", describe_delta_method(fit))
    return(0)
  }
  if (taken < wanted) tell_once(model, "Only ", what, " are taken. Set `ndraws` for more.")
  taken
}

check_effect_draws <- function(values, what) {
  check_installed("collapse", "summarise draws with marginaleffects")
  check_memory(
    effect_copies * values, paste("Working with", what), "Use fewer rows or variables at a time"
  )
}

can_plug_in <- function(fit, type) {
  type == "link" || (type == "response" && !is.null(family_traits(fit)$inverse))
}

describe_delta_method <- function(fit) {
  paste0(
    "These results are by the delta method instead",
    if (length(ask_blocks(fit$blocks, "terms")) > 0) {
      ", which holds the random effects at their means and can be far off"
    },
    "."
  )
}

# One call of marginaleffects asks for several predictions. It would muffle a warning.
tell_once <- function(model, ...) {
  told <- attr(model, "told") %||% new.env()
  if (is.null(told$done)) inform("draws", ...)
  told$done <- TRUE
}
