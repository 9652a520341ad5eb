# Keeps the draws of a linear predictor under a mixture as narrow as predict() says.
#
# Each coefficient is drawn from a normal law, and then changed to have its own marginal. Where the
# data pin a sum of coefficients down, as among correlated columns or in a wide fit, their normal
# draws cancel in it, but their changes do not. Such a row keeps only a share of its change.

pilot_draws <- 1000

# For each row, the largest share under which the change adds no more than the row's excess
# variance, to within three standard errors. It rests on a fixed set of draws.
kept_shares <- function(fit, rows) {
  pilot <- from_seed(1, coefficient_draws(fit, pilot_draws, seq_along(fit$sd), with_change = TRUE))
  change <- pilot$change
  normal <- scale(pilot$values - change, scale = FALSE)
  excess <- c(excess_vars(fit, rows) %*% fit$posterior$weight)
  along <- along_rows(fit, rows)
  in_chunks(nrow(rows$x), ceiling(2e6 / max(pilot_draws, ncol(change))), function(some) {
    moved <- along(change, some)
    plain <- along(normal, some)
    square <- colMeans(moved^2)
    half <- colMeans(moved * plain)
    var <- colMeans(plain^2)
    gain <- square + 2 * half
    # The error is taken as a share of the variance, since it shrinks with the change.
    error <- sqrt(pmax(colMeans((moved * (moved + 2 * plain))^2) - gain^2, 0) / pilot_draws)
    allowed <- excess[some] + 3 * error / (var + gain) * (var + excess[some])
    root <- (sqrt(half^2 + square * allowed) - half) / square
    pmin(root, 1, na.rm = TRUE)
  })
}

# `eta` has the linear predictors of draws that had this `change`.
tempered <- function(eta, change, shares, fit, rows) {
  cut <- which(shares < 1)
  if (length(cut) > 0) {
    along <- along_rows(fit, rows)
    moved <- in_chunks(length(cut), ceiling(2e6 / ncol(change)), join = cbind, function(some) {
      along(change, cut[some])
    })
    eta[, cut] <- eta[, cut] - moved * rep(1 - shares[cut], each = nrow(eta))
  }
  eta
}

# Returns a function that says how far each row of `moves` of the coefficients, as reported, takes
# `some` of the rows' linear predictors.
along_rows <- function(fit, rows) {
  view <- central_view(fit)
  x <- seen_columns(view, rows)
  function(moves, some) {
    j <- fit$intercept
    if (j > 0) moves[, j] <- moves[, j] + moves %*% view$centre
    multiply(moves, centred_rows(view, x[some, , drop = FALSE]), t_right = TRUE, on = view$on)
  }
}
