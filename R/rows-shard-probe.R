# The probe of R/rows-base.R, over shards. It gives the values that the rows would in memory.

shard_probe <- function(crew, on) {
  list(
    cross = function(columns, centre, scale, directions = NULL) {
      z <- list(add_ones = FALSE, centre = centre, columns = columns, scale = scale)
      Reduce(add_sums, crew$ask("cross", list(z = z, directions = directions)))
    },
    bulk = function(columns, enough) shard_bulk(crew, columns, enough),
    most_crossed = Inf,
    on = on
  )
}

cross_shard <- function(job, shard, request) {
  loaded <- load_shard(job, shard)
  cpp_column_cross(
    c(list(x = loaded$x), request$z), row_counts(loaded$response), request$directions,
    machine(job$control$threads)
  )
}

# Medians do not add up over shards. So each shard sorts a column into bins, which bound the
# answer. If the bounds leave it open, the next pass gives every value between them its own bin.
shard_bulk <- function(crew, columns, enough) {
  found <- matrix(NA_real_, 2, length(columns))
  windows <- vector("list", length(columns))
  open <- seq_along(columns)
  for (pass in 1:4) {
    digests <- crew$ask("digest", list(columns = columns[open], windows = windows[open]))
    for (i in seq_along(open)) {
      j <- open[i]
      bounds <- bulk_bounds(do.call(rbind, lapply(digests, `[[`, i)))
      if (bounds$exact || bounds$distance >= enough[j]) {
        found[, j] <- c(bounds$median, bounds$distance)
      }
      windows[[j]] <- rbind(windows[[j]], if (pass < 3) bounds$windows else c(-Inf, Inf))
    }
    open <- which(is.na(found[1, ]))
    if (length(open) == 0) break
  }
  found
}

digest_shard <- function(job, shard, request) {
  loaded <- load_shard(job, shard)
  x <- loaded$x
  counts <- row_counts(loaded$response) %||% rep(1, nrow(x))
  used <- counts > 0
  Map(
    function(j, windows) sort_into_bins(unname(x[used, j]), counts[used], windows),
    request$columns, request$windows
  )
}

# A row for each bin: its lowest and highest value, and its mass. Any value that is common, or lies
# inside a row of `windows`, is alone in its bin.
sort_into_bins <- function(values, counts, windows, bins = 256) {
  order <- order(values)
  last <- which(!duplicated(values[order], fromLast = TRUE))
  values <- values[order][last]
  below <- cumsum(counts[order])[last]
  mass <- diff(c(0, below))
  share <- below[length(below)] / bins
  alone <- mass >= share
  for (i in seq_len(NROW(windows))) {
    alone <- alone | (values >= windows[i, 1] & values <= windows[i, 2])
  }
  ends <- which(alone | c(alone[-1] | diff(floor(below / share)) > 0, TRUE))
  starts <- c(0, ends)[seq_along(ends)] + 1
  cbind(low = values[starts], high = values[ends], mass = diff(c(0, below[ends])))
}

# The least that the median and the distance can be, given only the bins; whether that is `exact`;
# and the `windows` that hold the values on which they depend.
bulk_bounds <- function(bins) {
  low <- bins[, "low"]
  high <- bins[, "high"]
  mass <- bins[, "mass"]
  first <- middle_values(low, mass)
  last <- middle_values(high, mass)
  median <- c(mean(first), mean(last))
  nearest <- pmax(low - median[2], median[1] - high, 0)
  furthest <- pmax(high - median[1], median[2] - low)
  # Rows at the median do not count, and any in a bin that touches it may be there.
  least <- middle_values(nearest, mass * (furthest > 0))
  most <- middle_values(furthest, mass * (nearest > 0))
  # The margin is for rounding in the sums below.
  reach <- c(least[1], most[2]) + c(-1e-12, 1e-12) * max(abs(c(median, least[least < Inf])))
  list(
    median = median[1], distance = mean(least),
    exact = all(first == last) && all(nearest > 0 | furthest == 0) && all(least == most),
    windows = rbind(c(first[1], last[2]), median + reach, median - rev(reach))
  )
}

# The two values whose mean is the weighted median.
middle_values <- function(values, mass) {
  if (!any(mass > 0)) {
    return(c(Inf, Inf))
  }
  order <- order(values)
  below <- cumsum(mass[order])
  half <- below[length(below)] / 2
  middle <- c(which.max(below >= half * (1 - 1e-12)), which.max(below > half * (1 + 1e-12)))
  unname(values[order[middle]])
}
