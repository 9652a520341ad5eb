# The hyperparameters of an ordered response: the width of each level but the first and the last.
# The cutpoint nearest the median is held at zero.

gap_exponent <- -0.5

gap_hyperparameters <- function(counts, quantile) {
  below <- cumsum(counts)[-length(counts)] / sum(counts)
  inner <- seq_along(below)[-1]
  start <- diff(quantile(pmin(pmax(below, 1e-12), 1 - 1e-12)))
  new_hyperparameters(
    gap_names(length(inner)), pmax(start, 1e-9), 1e-12, 1e4,
    power = -1, exponent = gap_exponent, nodes = 5, influence = 0.7, summed = TRUE,
    kind = "cutpoints", below = sum(inner <= which.min(abs(below - 0.5)))
  )
}

gap_names <- function(count) sprintf("width of level %d", seq_len(count) + 1)

# The intercept stands for the cutpoint that is held at zero.
describe_cutpoint_prior <- function(intercept, stated) {
  gap <- stated %||% new_hyperprior("log_normal", 1, flat_log_sd, gap_exponent)
  c(cutpoints = paste0(
    intercept, ", for the cutpoint nearest the median; ", describe_hyperprior(gap), " for each gap"
  ))
}
