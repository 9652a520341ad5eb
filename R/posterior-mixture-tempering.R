# Keeps the draws of a linear predictor under a mixture as narrow as predict() says.
#
# Each coefficient is drawn from a normal law, and then changed to have its own marginal. Where the
# data pin a sum of coefficients down, as among correlated columns or in a wide fit, their normal
# draws cancel in it, but their changes do not. Such a row keeps only a share of its change.

pilot_draws <- 1000

# A row whose variance is too large by less than this share keeps the coefficients' own draws.
spare_variance <- 0.15

# For each row, the largest share under which the change adds no more than the row's excess
# variance, to within three standard errors or `spare_variance`. It rests on a fixed set of draws.
kept_shares <- function(fit, targets) {
  size <- ceiling(1e7 / coefficient_count(fit))
  sums <- from_own_stream("pilot", in_chunks(pilot_draws, size, function(batch) {
    list(pilot_sums(fit, targets, length(batch)))
  }))
  means <- as.data.frame(Reduce(`+`, sums) / pilot_draws)
  excess <- c(excess_vars(fit, targets) %*% fit$posterior$weight)
  gain <- means$moved + 2 * means$both
  # The error is taken as a share of the variance, since it shrinks with the change.
  error <- sqrt(pmax(means$gain - gain^2, 0) / pilot_draws) / (means$plain + gain)
  allowed <- excess + pmax(3 * error, spare_variance) * (means$plain + excess)
  pmin((sqrt(means$both^2 + means$moved * allowed) - means$both) / means$moved, 1, na.rm = TRUE)
}

# For each row, over some draws: the sums of squares of its `plain` normal draw, of how far the
# change `moved` it and of the `gain` in its square, and the sum of products of the first two.
pilot_sums <- function(fit, targets, ndraws) {
  draws <- coefficient_draws(fit, ndraws, seq_len(coefficient_count(fit)))
  change <- draws$values - draws$normal
  normal <- less_centre(draws$normal, fit$coefficients)
  along <- along_rows(fit, targets)
  in_chunks(nrow(targets$x), ceiling(2e6 / max(dim(normal))), join = rbind, function(some) {
    moved <- along(change, some)
    plain <- along(normal, some)
    cbind(
      plain = colSums(plain^2), moved = colSums(moved^2),
      gain = colSums((moved * (moved + 2 * plain))^2), both = colSums(moved * plain)
    )
  })
}

# `eta` has the linear predictors of these `draws`.
tempered <- function(eta, draws, shares, fit, targets) {
  cut <- which(shares < 1)
  if (length(cut) > 0) {
    change <- draws$values - draws$normal
    along <- along_rows(fit, targets)
    moved <- in_chunks(length(cut), ceiling(2e6 / ncol(change)), join = cbind, function(some) {
      along(change, cut[some])
    })
    eta[, cut] <- eta[, cut] - moved * rep(1 - shares[cut], each = nrow(eta))
  }
  eta
}

# Returns a function that says how far each row of `moves` of the coefficients, as reported, takes
# `some` of the rows' linear predictors.
along_rows <- function(fit, targets) {
  view <- central_view(fit)
  x <- effect_law(view)$seen_columns(view, targets)
  function(moves, some) {
    j <- intercept_of(fit)
    if (j > 0) moves[, j] <- moves[, j] + moves %*% view$centre
    multiply(moves, centred_rows(view, x[some, , drop = FALSE]), t_right = TRUE, on = view$on)
  }
}
