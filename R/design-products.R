# A design's columns as the C++ products take them. A `place` has their `centre`.

# Rows that have a column for every coefficient get no column of ones.
centred <- function(place, x = place$x) {
  list(x = x, add_ones = ncol(x) < length(place$centre), centre = place$centre)
}

scaled_columns <- function(place, columns, scale, x = place$x) {
  c(centred(place, x), list(columns = columns, scale = scale))
}

all_columns <- function(place, x) {
  scaled_columns(place, seq_along(place$centre), rep(1, length(place$centre)), x)
}

# As a dense matrix.
centred_rows <- function(place, x) cpp_gather(all_columns(place, x))

raw_columns <- function(x) all_columns(list(centre = numeric(ncol(x))), x)

design_times <- function(x, right, on) cpp_design_product(raw_columns(x), right, on)
