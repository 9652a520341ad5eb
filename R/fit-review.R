# What a fit shows of its prior: where the two conflict, and where the data leave it to speak.

most_widenings <- 4

# A step of R/fit-policy.R. It fits again for as long as a default sd proves too narrow.
widen_weak_priors <- function(task, solve) {
  review <- NULL
  repeat {
    attempt <- solve(task)
    solved <- new_solved(attempt$task, attempt$result)
    review <- review_prior(solved, review)
    if (all(review$factor == 1) || !attempt$result$converged) {
      return(revise(attempt, solved = solved, review = review))
    }
    model <- with_normal_sds(attempt$task$model, core_prior(solved)$sd * review$factor)
    start <- restart_from(attempt$result, attempt$task)
    task <- revise(task, model = model, start = start)
  }
}

# How far weak priors may move a mean, in its sds, and what share of its variance they may supply.
most_shift <- 0.2
most_share <- 0.1

# `last` is the review that led to this fit. Returns the positions that are in `conflict`, that are
# `leaning` on a default and that are strongly `restrained` by it, and a `factor` for each sd. A
# factor is a power of two, so that `tol` and rounding do not show in the prior.
review_prior <- function(fit, last = NULL) {
  prior <- core_prior(fit)
  posterior <- beside_prior(fit)
  sd <- posterior$prior_sd
  var <- posterior$var
  away <- (posterior$mean - prior$mean) / sd
  own <- pmax.int(var / sd^2, 1e-300)
  # Were the prior true, `away` would have the variance `learned`. A tight prior lets the mean move
  # little, so a small move can show a large conflict.
  learned <- pmax.int(1 - own, 1e-4)
  limit <- qnorm(pnorm(-3) / max(length(sd), 1), lower.tail = FALSE)
  conflict <- which(away^2 > pmin.int(9, limit^2 * learned) & prior$group == 0)

  weak <- weak_positions(fit)
  round <- (last$round %||% 0) + 1
  tails <- if (round <= 2) tail_widening(fit, posterior, weak)
  if (any(tails > 1)) {
    return(list(conflict = conflict, factor = tails, firm = tails, var = var, round = round))
  }
  # These sums bound every share and shift below, and spare most fits the covariance.
  slight <- sum(own[weak]) < most_share && sum(sqrt(own[weak]) * abs(away[weak])) < most_shift
  if (slight && is.null(last) && !any(conflict %in% weak)) {
    return(list(conflict = conflict, factor = 1))
  }
  if (length(weak) > most_covariances(fit)) {
    # Only those that need it most are reviewed.
    weak <- weak[weak %in% c(intercept_of(fit), conflict)]
    weak <- sort(utils::head(weak[order(-abs(away[weak]))], most_covariances(fit)))
    if (length(weak) == 0) {
      return(list(conflict = conflict, factor = 1))
    }
  }
  covariance <- posterior$covariance(weak) / tcrossprod(sd[weak])
  on <- fit_machine(fit)
  back <- restraint(covariance, away[weak], on)
  restrained <- if (any(back > 1) && far_from_separation(covariance, away[weak], on)) weak[back > 1]
  # With this covariance S in prior sds, the priors supply the `share` (S^2)_jj / S_jj of a
  # coefficient's variance, and its `own` prior S_jj. The intercept is taken alone: were it widened
  # with the slopes, a baseline level with no events would only move further out.
  slope <- weak != intercept_of(fit)
  covariance[!slope, slope] <- covariance[slope, !slope] <- 0
  share <- .colSums(covariance^2, length(weak), length(weak)) / own[weak]
  factor <- firm <- rep(1, length(sd))
  if (round <= most_widenings) {
    wanted <- widening(covariance, away[weak], own[weak], share, first = round == 1)
    factor[weak] <- wanted$factor
    firm[weak] <- wanted$firm
    factor[last$settled] <- 1
    outgrown <- conflict[conflict %in% weak]
    firm[outgrown] <- factor[outgrown] <- pmax.int(
      factor[outgrown], 2^ceiling(log2(abs(away[outgrown]) / learned[outgrown]))
    )
  }
  # A posterior that spread out with its prior is bounded by the data on one side at most. Its
  # prior goes back to what was `firm`, and stays there.
  unbounded <- which(last$factor > 1 & var > 2 * last$var & !seq_along(sd) %in% conflict)
  factor[unbounded] <- (last$firm / last$factor)[unbounded]
  list(
    conflict = conflict, leaning = weak[share > undetermined | (slope & back > 0.5)],
    restrained = restrained, factor = factor, firm = pmin.int(firm, factor), var = var,
    round = round, settled = c(last$settled, unbounded)
  )
}

# Where the likelihood bounds a coefficient on one side only, as under separation, the priors' share
# is about a third however wide they are. Below this one, wider priors lead to glm()'s answer.
undetermined <- 0.2

# Priors that are each far wider than their posterior can still bear on a coefficient together.
# They move its mean by (S away)_j / sqrt(S_jj) of its sds. Returns the `factor` that relieves
# it, and the part of that which is `firm`: due even if the data prove not to bound the coefficient.
widening <- function(covariance, away, own, share, first) {
  factor <- rep(1, length(own))
  sd <- sqrt(own)
  loose <- own < 1 / 16
  # Column j keeps the loose priors that bear on coefficient j.
  bearing <- covariance * (loose & abs(covariance) > 0.1 * tcrossprod(sd))
  shift <- abs(.colSums(bearing * away, length(own), length(own))) / sd
  loose_share <- .colSums(bearing^2, length(own), length(own)) / own
  excess <- pmax.int(shift / most_shift, loose_share / most_share)
  affected <- which(loose & excess > 1)
  if (length(affected) == 0) {
    return(list(factor = factor, firm = factor))
  }
  for (j in affected[order(excess[affected])]) {
    factor[bearing[, j] != 0] <- 2^ceiling(1 + log2(excess[j]) / 2)
  }
  # The columns of a large factor share their baseline, which their priors can leave undetermined.
  # They are widened once, until together they weigh what one of them did.
  crowd <- if (first) 2^round(log2(pmax(loose_share / own, 1)) / 2) else 1
  firm <- pmin(factor, crowd)
  list(factor = ifelse(share < undetermined, factor, firm), firm = firm)
}
