# The dual geometry. The `head` coefficients have the covariance root `root`. The others, the tail,
# are known through their prior, the design, `solver`, `link` and `site_sd`: see src/ep/dual.h.

tail_columns <- function(view) setdiff(seq_along(view$mean), view$head)

# The n x n solver is stored as its lower triangle.
solver_times <- function(view, right = NULL, transpose = FALSE) {
  cpp_unpack_lower(view$solver, nrow(view$x), right, transpose, view$on)
}

# Linear functions have the covariance of their tail's prior, less explained' explained, plus
# spread' spread. `cross` is their prior covariance with the training rows through the tail, and
# `head` the root of their head.
dual_factors <- function(view, cross, head) {
  explained <- solver_times(view, cross)
  spread <- head - multiply(view$link, explained, t_left = TRUE, on = view$on)
  list(explained = explained, spread = spread)
}

row_factors <- function(view, x) {
  # A Gram matrix keeps a column sparse only if both designs store it so.
  if (isS4(view$x) && is.matrix(x)) x <- as_sparse(Matrix::Matrix(x, sparse = TRUE), "newdata")
  tail <- scaled_columns(view, tail_columns(view), prior_sds(view))
  head <- cpp_gather(scaled_columns(view, view$head, rep(1, length(view$mean)), x))
  dual_factors(
    view, cpp_gram(tail, centred(view, x), view$on),
    multiply(view$root, head, t_right = TRUE, on = view$on)
  )
}

tail_variances <- function(view, positions = seq_along(view$mean)) {
  replace(prior_sds(view, positions)^2, positions %in% view$head, 0)
}

# What the tail's prior gives the reported intercept, for each prior group at a scale of one: its
# `var`, and a column of covariances with the training rows, `cross`. That takes a pass over the
# design, so the components of a posterior share it.
intercept_prior <- function(view) {
  if (!is.null(view$intercept_prior)) {
    return(view$intercept_prior)
  }
  found <- vapply(seq_along(view$scales) - 1, function(group) {
    intercept_share(view, view$unit_sd^2 * (view$group == group))
  }, numeric(nrow(view$x) + 1))
  list(var = found[1, ], cross = found[-1, , drop = FALSE])
}

# That variance and then those covariances, from these prior variances.
intercept_share <- function(view, var) {
  pull <- replace(-var * view$centre, view$head, 0)
  c(-sum(pull * view$centre), cpp_linear_predictor(centred(view), pull))
}

# The same under the view's own prior.
own_intercept_share <- function(view) {
  prior <- intercept_prior(view)
  share <- c(multiply(rbind(prior$var, prior$cross), view$scales^2, on = view$on))
  if (is.null(view$extra)) share else share + intercept_share(view, view$extra)
}

coefficient_factors <- function(view, positions) {
  scale <- numeric(length(view$mean))
  scale[positions] <- tail_variances(view, positions)
  cross <- cpp_gather(scaled_columns(view, positions, scale))
  intercept <- which(positions == view$intercept)
  share <- if (length(intercept) > 0) own_intercept_share(view)
  if (length(intercept) > 0) cross[, intercept] <- share[-1]
  c(dual_factors(view, cross, head_root(view, positions)), list(intercept_var = share[1]))
}

dual_linear_var <- function(view, x) {
  in_chunks(nrow(x), max(nrow(view$x), 1000), function(rows) {
    if (length(rows) < nrow(x)) x <- x[rows, , drop = FALSE]
    factors <- row_factors(view, x)
    prior <- cpp_row_squares(scaled_columns(view, tail_columns(view), prior_sds(view), x))
    pmax(prior - colSums(factors$explained^2), 0) + colSums(factors$spread^2)
  })
}

dual_covariance <- function(view, positions) {
  factors <- coefficient_factors(view, positions)
  covariance <- multiply(
    rbind(factors$spread, factors$explained), rbind(factors$spread, -factors$explained),
    t_left = TRUE, on = view$on
  )
  tail_var <- tail_variances(view, positions)
  diagonal <- cbind(seq_along(positions), seq_along(positions))
  covariance[diagonal] <- covariance[diagonal] + tail_var
  intercept <- which(positions == view$intercept)
  if (length(intercept) > 0) {
    prior <- replace(-tail_var * view$centre[positions], intercept, factors$intercept_var)
    covariance[, intercept] <- covariance[intercept, ] <- covariance[, intercept] + prior
  }
  covariance
}

# Each row's site precision times its covariance with the functions that have these factors.
row_pulls <- function(view, factors) {
  whitened <- factors$explained + multiply(view$link, factors$spread, on = view$on)
  solver_times(view, whitened, transpose = TRUE)
}

dual_skewness <- function(view, skewed, sd, positions = NULL, x = NULL) {
  rows <- skewed$rows
  site_var <- view$site_sd[rows] * abs(view$site_sd[rows])
  in_chunks(length(sd), ceiling(4e6 / max(length(rows), 1)), function(some) {
    factors <- if (is.null(x)) {
      coefficient_factors(view, positions[some])
    } else {
      row_factors(view, some_rows(x, some))
    }
    covariance <- row_pulls(view, factors)[rows, , drop = FALSE] * site_var
    cpp_cubed_sums(covariance, skewed$third, sd[some])
  })
}

# The covariance of the centred coefficients with the functions that have these `factors`, and a
# column each of `loadings`. For the tail, of prior covariance D, it is D (loadings - Z' pulls).
dual_centred_cross <- function(view, factors, loadings) {
  pulls <- row_pulls(view, factors)
  total <- colSums(pulls)
  seen <- if (is.matrix(view$x)) {
    multiply(view$x, pulls, t_left = TRUE, on = view$on)
  } else {
    cpp_transposed_product(raw_columns(view$x), pulls, view$on)
  }
  cross <- view$centre %o% total - rbind(if (view$add_ones) total, seen) + loadings
  cross <- cross * tail_variances(view)
  cross[view$head, ] <- crossprod(view$root, factors$spread)
  unname(cross)
}

dual_cross <- function(view, positions) {
  j <- view$intercept
  loadings <- outer(seq_along(view$mean), positions, "==") - view$centre %o% (positions == j)
  cross <- dual_centred_cross(view, coefficient_factors(view, positions), loadings)
  if (j > 0) cross[j, ] <- cross[j, ] - crossprod(view$centre, cross)
  cross
}

dual_linear_cross <- function(view, x) {
  dual_centred_cross(view, row_factors(view, x), t(centred_rows(view, x)))
}

dual_root <- function(view) {
  back <- rev(seq_along(view$mean))
  factor <- cpp_cholesky(dual_covariance(replace(view, "intercept", 0L), back), view$on)
  if (!is.null(factor)) t(factor$lower)[back, back, drop = FALSE]
}

# Draws the head from its root, and the tail from its prior corrected by the sites (Bhattacharya,
# Chakraborty and Mallick 2016).
dual_draws <- function(view, ndraws) {
  on <- view$on
  sd <- prior_sds(view)
  draws <- standard_normals(ndraws, length(sd))
  solver <- solver_times(view)
  # The root has a further row for each negative site.
  further <- standard_normals(ndraws, nrow(view$root) - length(view$head))
  head <- cbind(draws[, view$head, drop = FALSE], further)
  site_noise <- standard_normals(ndraws, nrow(view$x)) * rep(view$site_sd, each = ndraws)
  noise <- multiply(cbind(site_noise, head), cbind(solver, view$link), t_right = TRUE, on = on)
  draws[, view$head] <- multiply(head, view$root, on = on)
  # As lazy arguments, these can leave a reference to `draws`, which R would then copy.
  columns <- scaled_columns(view, tail_columns(view), sd)
  scale <- replace(sd, view$head, 1)
  cpp_condition_draws(draws, columns, solver, noise, on)
  cpp_rescale_columns(draws, scale, view$mean)
  if (any(view$centre != 0)) {
    draws[, view$intercept] <- draws[, view$intercept] - multiply(draws, view$centre, on = on)
  }
  draws
}

dual_geometry <- list(
  linear_var = dual_linear_var, covariance = dual_covariance, cross = dual_cross,
  linear_cross = dual_linear_cross, skewness = dual_skewness, root = dual_root, draws = dual_draws
)
