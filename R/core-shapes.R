# What the core and the posterior share of the shapes of R/posterior-skewness.R.

# EP is exact where the error is normal.
corrects <- function(control, family) {
  control$marginals == "corrected" && is.null(traits_of(family)$noise)
}

# No linear function is more skewed than about the largest sd of a row's linear predictor. Below
# this variance, that moves an interval's end by at most 0.025 sd.
narrow_var <- function(family) 0.0025 * traits_of(family)$span^2

most_in_cubic <- 25

# `place` has the centre and the intercept.
with_cubic <- function(component, sums, root, place) {
  cubic <- list(root = root, tensor = sums$tensor, stretch = crossprod(sums$tensor) / 2 - sums$own)
  revise(component, cubic = cubic, shape = cubic_shape(cubic, reported_root(root, place)))
}

cubic_shape <- function(cubic, directions) {
  shape <- cpp_cubic_shapes(cubic$tensor, cubic$stretch, directions)
  # The series is of no use beyond this.
  list(skewness = shape$skewness, stretch = pmin.int(shape$stretch, 0.3))
}
