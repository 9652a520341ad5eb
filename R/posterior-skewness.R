# The skewness of linear functions, to first order in how far each row is from its normal site.
#
# A component keeps `skewed`, list(rows, third): the rows that stand for all, and their weighted
# third derivatives (see src/marginal/skewness.h). It has none if every row is narrow.

# No linear function is more skewed than about the largest sd of a row's linear predictor. Below
# this variance, that moves an interval's end by at most 0.025 sd.
narrow_var <- 0.0025

# Up to this skewness, three moments describe a marginal well enough.
mild_skewness <- 0.3

# Returns the component with `skewed`, and the `skewness` of each coefficient.
with_skewness <- function(component, fit) {
  sites <- component$rows
  if (is.null(sites) || !(max(sites$var) > narrow_var)) {
    return(component)
  }
  view <- view_of(component, fit$posterior, fit)
  n <- length(sites$var)
  most <- max(2000, n / 20, 5e7 / (length(view$mean)^2 + 2000))
  sample <- thin(sites$precision * sites$var * sqrt(sites$var), most)
  third <- cpp_third_derivatives(component_likelihood(fit, component), sites, sample$rows)
  view$skewed <- component$skewed <- list(rows = sample$rows, third = sample$weight * third)
  component$skewness <- coefficient_skewness(view)
  component
}

# At most about `most` entries, each taken with a chance that goes with its size, and the weights
# that make up for the others.
thin <- function(size, most) {
  if (length(size) <= most || !(sum(size) > 0)) {
    return(list(rows = which(size > 0), weight = 1))
  }
  chance <- pmin.int(size * (most / sum(size)), 1)
  rows <- which(chance == 1 | diff(floor(cumsum(c(0.5, chance)))) > 0)
  list(rows = rows, weight = 1 / chance[rows])
}

coefficient_skewness <- function(view) {
  sd <- sqrt(reported_var(view, view$intercept))
  skewed <- view$skewed
  of <- function(positions) {
    covariance <- geometry_of(view)$rows_with(view, skewed$rows, positions = positions)
    cpp_cubed_sums(covariance, skewed$third, sd[positions])
  }
  count <- length(sd)
  if (count < nrow(view$x) || count * nrow(view$x)^2 < 5e7) {
    return(of(seq_len(count)))
  }
  # Of very many coefficients, only those that the data move far from their prior can be skewed. They
  # are taken in that order, for as long as any is.
  skewness <- numeric(count)
  own <- replace(view$var / prior_sds(view)^2, view$intercept, 0)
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

# Of the linear predictors of the rows `x`, whose variances are `var`.
linear_skewness <- function(view, x, var) {
  skewed <- view$skewed
  sample <- thin(abs(skewed$third) * view$rows$var[skewed$rows]^1.5, 2000)
  rows <- skewed$rows[sample$rows]
  third <- skewed$third[sample$rows] * sample$weight
  if (length(rows) == 0) {
    return(0 * var)
  }
  in_chunks(nrow(x), 1000, function(some) {
    covariance <- geometry_of(view)$rows_with(view, rows, x = x[some, , drop = FALSE])
    cpp_cubed_sums(covariance, third, sqrt(var[some]))
  })
}

# Shards add their parts of each coefficient's skewness while they hold the component's sites. `ask`
# takes a request for shard_skewness() and returns the sum of the answers.
with_remote_skewness <- function(component, widest, centre, intercept, ask) {
  if (widest > narrow_var) {
    root <- head_root(c(component, list(centre = centre, intercept = intercept)), component$head)
    component$skewness <- ask(list(mean = component$mean, root = component$root, reported = root))
  }
  component
}

shard_skewness <- function(request, design, likelihood, offset, sites, on) {
  law <- cpp_row_marginals(design, request$mean, request$root, on)
  sites <- c(sites, list(mean = law$mean + offset, var = law$var))
  third <- cpp_third_derivatives(likelihood, sites, seq_along(law$var))
  across <- multiply(request$root, request$reported, t_left = TRUE, on = on)
  sums <- in_chunks(length(third), 1e4, join = cbind, function(rows) {
    z <- centred_rows(design, design$x[rows, , drop = FALSE])
    cpp_cubed_sums(multiply(z, across, on = on), third[rows], sqrt(colSums(request$reported^2)))
  })
  rowSums(as.matrix(sums))
}
