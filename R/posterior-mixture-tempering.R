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
    both <- moved * along(normal, some)
    gains <- 2 * both + moved^2
    noise <- sqrt(pmax(colMeans(gains^2) - colMeans(gains)^2, 0) / pilot_draws)
    square <- colMeans(moved^2)
    half <- colMeans(both)
    root <- (sqrt(half^2 + square * (excess[some] + 3 * noise)) - half) / square
    ifelse(square > 0, pmin(root, 1), 1)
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
