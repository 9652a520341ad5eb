# The marginal law of a hyperparameter: a table, as in R/util-law.R, of its logarithm. One that is
# marked "atanh" is of a correlation's, "logit" of a share's, and "identity" of a cutpoint itself.

# From each scale to the values.
inverse_scales <- list(log = exp, atanh = tanh, logit = function(x) plogis(x), identity = identity)

on_scale <- function(table, scale) {
  if (scale != "log") attr(table, scale) <- TRUE
  table
}

scale_of <- function(table) c(intersect(names(inverse_scales), names(attributes(table))), "log")[1]

is_logged <- function(table) scale_of(table) == "log"

value_in <- function(table, places) inverse_scales[[scale_of(table)]](places)

table_medians <- function(tables) {
  vapply(tables, function(table) value_in(table, law_quantiles(table_law(table), 0)), 0)
}

# The edges of a table's bins, as standard normal scores.
table_scores <- seq(-4.5, 4.5, length.out = 73)

# From a law's quantiles at those scores.
score_table <- function(edges) {
  mass <- diff(pnorm(table_scores))
  unname(cbind(edges[-1] - diff(edges) / 2, abs(diff(edges)), mass / sum(mass)))
}
