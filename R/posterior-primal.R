# The primal geometry: the covariance is root' root, with `root` lower triangular.

primal_geometry <- list(
  linear_var = function(view, x) {
    cpp_row_marginals(centred(view, x), view$mean, view$root, view$on)$var
  },
  covariance = function(view, positions) {
    root <- head_root(view, positions)
    multiply(root, root, t_left = TRUE, on = view$on)
  },
  cross = function(view, positions) {
    root <- reported_root(view$root, view)
    multiply(root, head_root(view, positions), t_left = TRUE, on = view$on)
  },
  linear_cross = function(view, x) {
    spread <- multiply(view$root, centred_rows(view, x), t_right = TRUE, on = view$on)
    multiply(view$root, spread, t_left = TRUE, on = view$on)
  },
  skewness = function(view, skewed, sd, positions = NULL, x = NULL) {
    on <- view$on
    spread <- if (is.null(x)) {
      head_root(view, positions)
    } else {
      multiply(view$root, centred_rows(view, x), t_right = TRUE, on = on)
    }
    across <- multiply(spread, view$root, t_left = TRUE, on = on) * ifelse(sd > 0, 1 / sd, 0)
    cpp_cubed_products(all_columns(view, seen_rows(view, skewed$rows)), across, skewed$third, on)
  },
  root = function(view) view$root,
  draws = function(view, ndraws) {
    mean <- reported_mean(view, view$centre, view$intercept)
    normal_draws(ndraws, reported_root(view$root, view), mean, view$on)
  }
)

# The covariance root of the `head` coefficients, which in the primal are all of them, for the
# reported coefficients at these positions: a column for each.
head_root <- function(view, positions) {
  place <- match(positions, view$head)
  root <- view$root[, place, drop = FALSE]
  root[, is.na(place)] <- 0
  intercept <- which(positions == view$intercept)
  if (length(intercept) > 0) {
    root[, intercept] <- root[, intercept] - drop(view$root %*% view$centre[view$head])
  }
  root
}
