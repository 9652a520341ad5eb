# The shape of a linear function's marginal, to the lowest order in how far each row is from its
# normal site: see src/marginal/skewness.h. A shape is list(skewness, stretch), the second being the
# share by which the variance exceeds EP's, if that is known.
#
# A component keeps the `shape` of its coefficients, and for other functions one of
#   cubic    list(root, tensor, stretch), if the coefficients are few
#   skewed   list(rows, third): rows that stand for all, and their weighted third derivatives. These
#            give no stretch.
# It has none of them if every row is narrow.

# Above 1, a shape no longer describes the marginal to 0.05 sd.
strength <- function(shape) {
  skewed <- abs(shape$skewness) / 0.2
  if (is.null(shape$stretch)) skewed else pmax.int(skewed, shape$stretch / 0.05)
}

# The component with those fields, or NULL if it needs none or has no sites to find them from.
with_shape <- function(component, view, fit) {
  sites <- view$sites
  if (is.null(sites) || !(max(sites$var) > narrow_var(fit$family))) {
    return(NULL)
  }
  count <- length(view$mean)
  most <- max(2000, length(sites$var) / 50, 2e7 / (count^3 / 6 + 2000))
  sample <- thin(abs(sites$precision) * sites$var * sqrt(sites$var), most)
  third <- cpp_third_derivatives(component_likelihood(fit, view), sites, sample$rows)
  root <- if (count <= most_in_cubic) geometry_of(view)$root(view)
  if (!is.null(root)) {
    z <- centred_rows(view, effect_law(view)$seen_rows(view, sample$rows))
    sums <- cpp_cubic_sums(z, root, third, sample$weight)
    return(with_cubic(component, effect_law(view)$cubic_sums(sums), root, view))
  }
  view$skewed <- list(rows = sample$rows, third = sample$weight * third)
  revise(component, skewed = view$skewed, shape = list(skewness = coefficient_skewness(view)))
}

# At most about `most` entries, each taken with a chance that goes with its size, and the weights
# that make up for the others.
thin <- function(size, most) {
  if (length(size) <= most || !(sum(size) > 0)) {
    rows <- which(size > 0)
    return(list(rows = rows, weight = rep(1, length(rows))))
  }
  chance <- pmin.int(size * (most / sum(size)), 1)
  rows <- which(chance == 1 | diff(floor(cumsum(c(0.5, chance)))) > 0)
  list(rows = rows, weight = 1 / chance[rows])
}

coefficient_skewness <- function(view) {
  var <- reported_var(view, view$intercept)
  of <- function(positions) {
    geometry_of(view)$skewness(view, view$skewed, sqrt(var[positions]), positions)
  }
  count <- length(var)
  if (count < nrow(view$x) || count * nrow(view$x)^2 < 2e7) {
    return(in_chunks(count, 1024, of))
  }
  # Of very many coefficients, only those that the data move far from their prior can be skewed.
  # They are taken in that order, for as long as any is.
  skewness <- numeric(count)
  own <- view$var / prior_sds(view)^2
  own[view$intercept] <- 0
  waiting <- which(own < 0.8)
  waiting <- waiting[order(own[waiting])]
  size <- 16
  while (length(waiting) > 0) {
    batch <- utils::head(waiting, size)
    skewness[batch] <- of(batch)
    if (all(abs(skewness[batch]) < 0.05)) break
    waiting <- waiting[-seq_along(batch)]
    size <- min(2 * size, 1024)
  }
  skewness
}

# Of the intercept in centred coordinates; or, if that is more, of the most stretched direction of
# all, which the intercept as reported may lie near.
centre_strength <- function(view) {
  j <- view$intercept
  if (!is.null(view$cubic)) {
    most <- sqrt(sum(view$cubic$stretch^2))
    if (most > 0.06) most <- eigen(view$cubic$stretch, TRUE, only.values = TRUE)$values[1]
    return(max(strength(cubic_shape(view$cubic, view$cubic$root[, j, drop = FALSE])), most / 0.06))
  }
  view$intercept <- 0L
  strength(list(skewness = geometry_of(view)$skewness(view, view$skewed, sqrt(view$var[j]), j)))
}

# Of the linear predictors of the rows `x`, whose variances are `var`.
linear_shape <- function(view, x, var) {
  cubic <- view$cubic
  if (!is.null(cubic)) {
    directions <- multiply(cubic$root, centred_rows(view, x), t_right = TRUE, on = view$on)
    return(cubic_shape(cubic, directions))
  }
  skewed <- view$skewed
  sample <- thin(abs(skewed$third) * view$sites$var[skewed$rows]^1.5, 2000)
  skewed <- list(rows = skewed$rows[sample$rows], third = skewed$third[sample$rows] * sample$weight)
  skewness <- in_chunks(nrow(x), 1000, function(some) {
    geometry_of(view)$skewness(view, skewed, sqrt(var[some]), x = some_rows(x, some))
  })
  list(skewness = skewness, stretch = 0 * var)
}
