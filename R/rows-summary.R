# What the priors need to know of the rows, in forms that pool over shards.

# How many observations each row stands for, or NULL if one.
row_counts <- function(response) {
  if (is.null(response$trials)) response$weights else (response$weights %||% 1) * response$trials
}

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

finite_moments <- function(x, weights, on) {
  columns <- cpp_column_moments(list(x = x, add_ones = FALSE), weights, on)
  if (!is.finite(sum(columns$squares, columns$mean))) {
    refuse_not_finite(x, which(!is.finite(columns$squares + columns$mean)))
  }
  columns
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

# Weights count rows, unless they are so small that the rows themselves are more.
effective_rows <- function(summary) max(summary$mass, summary$rows)

weighted_sd <- function(moments, summary) {
  count <- effective_rows(summary)
  sqrt(moments$squares * (count / (summary$mass * max(count - 1, 1))))
}

# Each column's `sd`, and its `step`: the distance between its values if it has two, or else NA.
column_spreads <- function(summary) {
  sd <- weighted_sd(summary$columns, summary)
  # Values that differ only by rounding, such as 0.3 and 0.1 * 3, are one value.
  sd[sd < 1e-13 * (abs(summary$columns$mean) + sd)] <- 0
  list(sd = sd, step = replace(summary$columns$high - summary$columns$low, sd == 0, NA))
}

# A constant has no spread, so its size gives the unit.
spread_or_size <- function(sd, mean) {
  flat <- which(sd == 0)
  sd[flat] <- ifelse(mean[flat] == 0, 1, abs(mean[flat]))
  sd
}

# A probe answers the questions that need another look at the rows. R/rows-shard-probe.R has its twin.
#   cross(columns, centre, scale, directions)   see src/design/cross.h
#   bulk(columns, enough)   see src/design/medians.h: a row of medians and one of distances. A
#                           distance of at least `enough` may be given as that.
#   on                      the machine for what is computed from them
memory_probe <- function(design, weights, on) {
  rows <- list(x = design$x, add_ones = design$add_ones)
  list(
    cross = function(columns, centre, scale, directions = NULL) {
      z <- c(rows, list(centre = centre, columns = columns, scale = scale))
      cpp_column_cross(z, weights, directions, on)
    },
    bulk = function(columns, enough) cpp_column_bulk(rows, columns, weights, on),
    on = on
  )
}
