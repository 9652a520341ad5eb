# When marginals are corrected: see R/posterior-correct.R.

# EP is exact where the error is normal.
corrects <- function(control, family) {
  control$marginals == "corrected" && is.null(traits_of(family)$noise)
}

# No linear function is more skewed than about the largest sd of a row's linear predictor. Below
# this variance, that moves an interval's end by at most 0.025 sd.
narrow_var <- function(family) 0.0025 * traits_of(family)$span^2
