# The mean response of a new level, under a log link.
#
# Given the sd s of its effect, it has the mean exp(m + s^2 / 2). That grows faster than the prior
# of s falls, so its posterior mean and sd are infinite. With many groups, only values of s that
# have no weight to speak of make them so, and the components give a stable value. With few, the
# value is that of whichever component lies furthest out.

# `found` is list(mean, sd) for the law `eta` of these rows, whose `sd` may be NULL. Where one is
# not stable, it gives way to the median, or to half the width of the central 68% interval.
stable_summaries <- function(found, fit, targets, eta) {
  fresh <- which(Reduce(`|`, lapply(targets$terms, function(term) (term$fresh %||% 0) > 0), FALSE))
  if (!family_traits(fit)$steep || length(fresh) == 0 || length(eta$weight) == 1) {
    return(found)
  }
  eta <- law_rows(eta, fresh)
  quantiles <- exp(law_quantiles(eta, c(0, -1, 1, qnorm(0.975))))
  no_mean <- tail_share(eta, 1) > 0.1 | found$mean[fresh] > quantiles[, 4]
  no_sd <- !is.null(found$sd) & (no_mean | tail_share(eta, 2) > 0.3)
  found$mean[fresh[no_mean]] <- quantiles[no_mean, 1]
  if (any(no_sd)) found$sd[fresh[no_sd]] <- (quantiles[no_sd, 3] - quantiles[no_sd, 2]) / 2
  named <- function(chosen) list_rows(which(targets$complete)[fresh[chosen]], targets$names)
  if (any(no_mean | no_sd)) {
    inform(
      "new_levels", "Under a log link, the mean response of a new level has a very long right ",
      "tail, and no finite posterior mean or sd.",
      if (any(no_mean)) paste0(" The prediction for ", named(no_mean), " is its posterior median."),
      if (any(no_sd)) {
        paste0(" `se.fit` for ", named(no_sd), " is half the width of its central 68% interval.")
      }
    )
  }
  found
}

# The share of the mean of exp(power * eta) that comes from the top 2.5% of the components' weight.
tail_share <- function(eta, power) {
  logs <- pmax(power * eta$mean + power^2 * eta$var / 2, -largest_size)
  apply(logs, 1, function(logs) {
    order <- order(-logs)
    values <- exp(logs[order] - max(logs))
    in_tail <- diff(pmin(c(0, cumsum(eta$weight[order])), 0.025))
    sum(in_tail * values) / sum(eta$weight[order] * values)
  })
}
