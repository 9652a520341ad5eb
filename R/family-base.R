# What the R side knows of a family. Each has a file that enters it in `families`, and no other code
# tests its name. The likelihoods themselves are in src/likelihood.
#
# Functions take vectors, a value a row. `theta` is the trials of a family that has them, and the
# parameter of any other.
#
# The law of a response
#   inverse(eta), forward(mean)   the link, for the mean of one trial or observation
#   discrete, has_trials          flags, as are the next two
#   additive, steep               the inverse link is the identity; it grows exponentially
#   log_density(y, eta, theta), cdf(y, eta, theta) and random(eta, theta)
#   crossing(y, q, theta)         the eta at which cdf(y) equals q
#   variance(mean, theta)         of one observation, or of a proportion
#   largest(theta)                the end of the support
# The same under a normal linear predictor
#   mean(mean, var), sd(mean, var)   of the inverse link
#   bracket(p, mean, var, theta)     the logs of a value below, and of one above, the quantile p
#   noise(theta)                     in place of that, the variance of an additive normal error
# Fitting
#   read(y, weights, row_names)   a checked list(y, trials, weights, levels)
#   unit(summary)                 list(mean, sd, text): the linear predictor's place and unit
#   fixed_effects(rows_each, summary)   whether so many rows a slope bear a weak prior on each level
#   curvature(mean, theta)        a typical site precision
#   widest_scale                  the most prior sd, in units, of a group's part of eta
#   closed_form(response)         whether the paper has one; NULL for never
# Its parameter, if it has one
#   parameter                     the name
#   by_row                        whether each row may have its own
#   weigh(theta, precision)       that of a row with this precision weight, for a dispersion
#   dispersion(theta)             as glm() has it
#   unknown(moments)              how it is learned: see R/unknowns.R
# Its counterpart in stats
#   glm_name, as_glm(parameter) and from_glm(family), which gives the parameter

families <- list()

family_entry <- function(...) {
  defaults <- list(
    discrete = FALSE, has_trials = FALSE, by_row = FALSE, additive = FALSE, steep = FALSE,
    widest_scale = 1e12, dispersion = function(theta) 1,
    largest = function(theta) Inf, from_glm = function(family) NULL,
    fixed_effects = function(rows_each, summary) rows_each >= 1.5
  )
  utils::modifyList(defaults, list(...))
}

traits_of <- function(family) families[[family$name]]

log_link_family <- function(...) {
  family_entry(
    link = "log", steep = TRUE, inverse = exp, forward = log,
    mean = function(mean, var) exp(mean + var / 2),
    sd = function(mean, var) exp(mean + var / 2) * sqrt(expm1(var)), ...
  )
}

count_family <- function(label, ...) {
  log_link_family(
    label = label, discrete = TRUE,
    read = function(y, weights, row_names) {
      y <- numeric_response(y, label)
      y <- as_counts(y, paste("A", label, "response must be whole numbers from 0 to 2^53"),
        row_names,
        advice = if (any(y > 0 & y != round(y), na.rm = TRUE)) {
          "For a rate, give the count and `offset = log(exposure)`."
        }
      )
      list(y = y, trials = NULL, weights = weights)
    },
    unit = function(summary) {
      list(mean = log(summary$y$mean + 0.5 / effective_rows(summary)), sd = 1)
    },
    bracket = function(p, mean, var, theta) {
      list(low = rep(-1, length(mean)), high = pmax(markov_bound(p, mean, var), 0))
    },
    ...
  )
}

# Y is exp(eta) times a noise of mean one, so Markov's inequality gives an upper end.
markov_bound <- function(p, mean, var) pmin(mean + 7 * sqrt(var) - log1p(-p) + 1, 700)
