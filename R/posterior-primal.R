# The primal geometry: the covariance is root' root, with `root` lower triangular.

primal_geometry <- list(
  linear_var = function(view, x) {
    cpp_row_marginals(centred(view, x), view$mean, view$root, view$on)$var
  },
  covariance = function(view, positions) {
    root <- head_root(view, positions)
    multiply(root, root, t_left = TRUE, on = view$on)
  },
  draws = function(view, ndraws) {
    mean <- reported_mean(view, view$centre, view$intercept)
    normal_draws(ndraws, head_root(view, seq_along(mean)), mean, view$on)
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
