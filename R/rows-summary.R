# What the priors need to know of the rows, in forms that pool over shards.

# Weighted moments of the columns and the response. Stops at a predictor that is not finite.
summarise_rows <- function(x, response, family, on) {
  weights <- row_counts(response)
  moments_of <- function(values) cpp_column_moments(list(x = values, add_ones = FALSE), weights, on)
  columns <- finite_moments(x, weights, on)
  offset <- finite_offset(response$offset)
  traits <- traits_of(family)
  additive <- !is.null(offset) && traits$additive
  y <- if (is.null(traits$summarised)) response$y else traits$summarised(response)
  list(
    rows = if (is.null(weights)) nrow(x) else sum(weights > 0),
    mass = if (is.null(weights)) nrow(x) else sum(weights),
    weights = summarise_weights(response, nrow(x)), columns = columns,
    y = moments_of(if (additive) y - offset else y),
    counts = if (!is.null(traits$counts)) traits$counts(response),
    offset = if (is.null(offset) || additive) list(mean = 0, squares = 0) else moments_of(offset)
  )
}

pool_summaries <- function(a, b) {
  if (a$mass == 0 || b$mass == 0) {
    return(if (a$mass == 0) b else a)
  }
  mass <- a$mass + b$mass
  pool <- function(name) {
    apart <- b[[name]]$mean - a[[name]]$mean
    list(
      mean = a[[name]]$mean + apart * b$mass / mass,
      squares = a[[name]]$squares + b[[name]]$squares + apart^2 * a$mass * b$mass / mass
    )
  }
  list(
    rows = a$rows + as.double(b$rows), mass = mass, weights = a$weights + b$weights,
    columns = c(pool("columns"), pool_two_values(a$columns, b$columns)), y = pool("y"),
    offset = pool("offset"), counts = if (!is.null(a$counts)) a$counts + b$counts
  )
}

pool_two_values <- function(a, b) {
  low <- pmin(a$low, b$low)
  high <- pmax(a$high, b$high)
  between <- function(values) values > low & values < high
  third <- which(between(a$low) | between(a$high) | between(b$low) | between(b$high))
  list(low = replace(low, third, NA), high = replace(high, third, NA))
}

changes_in <- function(summary, add_ones) {
  columns <- column_spreads(summary)
  paired <- !is.na(columns$step)
  size <- ifelse(paired, columns$step, ifelse(columns$sd > 0, columns$sd, 1))
  list(size = c(if (add_ones) 1, size), paired = c(if (add_ones) FALSE, paired))
}
