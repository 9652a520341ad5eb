# What the R side knows of a family. Each has a file that enters it in `families`, and no other code
# tests its name. The likelihoods themselves are in src/likelihood.
#
# Functions take vectors, a value a row. `theta` is the trials of a family that has them, and the
# parameter of any other.
# Only a family that is like no other needs more than the entries of R/family-gamma.R.
#
# The law of a response
#   link, inverse(eta), forward(mean)   for the mean of one trial or observation
#   discrete, has_trials          flags, as are the next four
#   additive, steep               the inverse link is the identity; it grows exponentially
#   proportion, whole             the mean is below one; a new response is a whole number
#   log_density(y, eta, theta), cdf(y, eta, theta) and random(eta, theta)
#   crossing(y, q, theta)         the eta at which cdf(y) equals q
#   likeliest(y, theta)           the mean at which the likelihood of one trial peaks
#   variance(mean, theta)         of one observation, or of a proportion
#   smallest, largest(theta)      the ends of the support
# The same under a normal linear predictor
#   mean(mean, var), sd(mean, var)   of the inverse link
#   bracket(p, mean, var, theta)     a value below, and one above, the quantile p; their logs, if
#                                    the response is never negative
#   noise(theta)                     in place of that, the variance of an additive normal error
# Other links, which R/family-relink.R gives it
#   any_link, composed            it has them; the core has no code of its own for its first link
#   own_link, linked_core         the link of its functions, if not its first; the core's family
#   domain, falls                 the ends of a bounded link; the mean falls as eta rises
#   derive(link)                  in place of all else, makes the entry
# Fitting
#   most_columns, check_form(y)   of a response; refuses one that is meant for another family
#   read(y, weights, row_names)   its checked fields of new_response()
#   with_levels(y, levels)        a shard's response, under the levels of all shards
#   without_empty(response)       drops the levels that have no rows
#   tell_empty(levels)            tells the user of those that the shards lack
#   check(summary, intercept)     refuses a model that the family cannot fit
#   lacks_scale(response)         whether single observations say nothing of a latent sd
#   core, for_core(likelihood)    the core's family and link; what else changes on the way there
#   concave                       no site has a negative precision
#   long_tailed                   the likelihood falls only as a power of the linear predictor
#   summarised(response), counts(response)   what stands for `y` in a summary; sums to add to that
#   unit(summary)                 list(mean, sd, text): the linear predictor's place and unit
#   span                          the change in eta that bends the likelihood; 0 if that varies
#   fixed_effects(rows_each, summary)   whether so many rows a slope bear a weak prior on each level
#   curvature(mean, theta)        a typical site precision
#   widest_scale                  the most prior sd, in units, of a group's part of eta
#   closed_form(response)         whether the paper has one; NULL for never
# Its parameter, if it has one
#   parameter, role               its name, and its role in the table of parameters
#   parameter_text                what a message calls it, if not by that name
#   by_moments                    it is Pearson's estimate, and has no posterior
#   orthogonal                    estimating it adds nothing to the coefficients' sampling variance
#   by_row                        whether each row may have its own
#   weigh(theta, precision)       that of a row with this precision weight, for a dispersion
#   weights                       how they are read, if there is no choice
#   dispersion(theta), sigma(theta)   as glm() has it; what sigma() gives, if not its root
#   hyperparameters(moments)      how it is learned: see R/util-hyperparameters.R
#   informative(summary)          how many observations tell it, if not all do
# A response that is not one number, or has no density
#   log_likelihood(response, eta, theta), saturated(response, theta)   in place of log_density()
#   scored(response)              what stands for it in deviances and predictive densities
#   pearson(response, eta, theta) its residual
#   chances_around(family, response, mean, var, theta)   columns of P(Y < y) and P(Y <= y) under a
#                                 normal eta; NULL if the response has no distribution
#   solving_mean(mean, var)       the fitted mean in a quasi dispersion, if not the posterior mean
#   if_likelihood(value)          the value of an evidence or a log likelihood, or NA if it has none
#   with_theta(response, parameter, theta)   new rows, with what their `theta` says of them
# Reports
#   reported(count, intercept)    the positions of the coefficients that a user sees
#   describe(response), note      what a summary says of the response, and of the coefficients
#   as_factor(y, levels)          a response in the form in which it was given
#   ratio_links                   those under which exp(coefficient) has a usual name
#   coefficient_scale             the name of the coefficients' scale, if the link does not give it
#   intercept_prior(text, stated)   that prior's description, named by what a user knows it as.
#                                 `stated` is any prior that the user gave the parameter.
#   intercept_sign                -1 if the intercept is minus what `prior_intercept` describes
#   types                         its own types of prediction: see R/method-predict.R
#   expected(family, eta, parameters)     the mean response, under a law of the linear predictor
#   interval(family, eta, theta, level)   that of a new observation
#   draws_of_mean(eta, restore, parameters, levels)   in place of the inverse link of draws of eta
#   draw_types                    its other types of prediction from such draws, as functions of
#                                 (family, eta, restore, parameters, times)
# Its counterpart in stats
#   glm_name, as_glm(parameter, link) and from_glm(family), which gives the parameter

families <- list()

family_entry <- function(...) {
  defaults <- list(
    discrete = FALSE, has_trials = FALSE, by_row = FALSE, additive = FALSE, steep = FALSE,
    proportion = FALSE, any_link = TRUE, composed = FALSE, falls = FALSE, concave = TRUE,
    long_tailed = FALSE, span = 1, smallest = 0, widest_scale = 1e12,
    likeliest = function(y, theta) y, largest = function(theta) Inf,
    most_columns = 1, check_form = function(y) refuse_survival_times(y),
    with_levels = function(y, levels) with_two_levels(y, levels), without_empty = identity,
    tell_empty = function(levels) NULL, check = function(summary, intercept) NULL,
    lacks_scale = function(response) FALSE, for_core = identity,
    fixed_effects = function(rows_each, summary) rows_each >= 1.5,
    role = "dispersion", by_moments = FALSE, dispersion = function(theta) 1, scored = identity,
    orthogonal = TRUE,
    if_likelihood = identity, with_theta = function(response, parameter, theta) response,
    reported = function(count, intercept) seq_len(count), describe = function(response) NULL,
    ratio_links = c("logit", "cloglog", "log"),
    intercept_prior = function(text, stated) c(intercept = text), intercept_sign = 1,
    expected = function(family, eta, parameters) response_mean(family, eta),
    interval = function(family, eta, theta, level) observation_interval(family, eta, theta, level),
    chances_around = function(...) chances_around_value(...), from_glm = function(family) NULL
  )
  utils::modifyList(defaults, list(...))
}

made_traits <- new.env(parent = emptyenv())

traits_of <- function(family) {
  key <- if (is.null(family$link)) family$name else paste(family$name, family$link)
  made_traits[[key]] %||% assign(key, make_traits(family$name, family$link), made_traits)
}

make_traits <- function(name, link) {
  entry <- families[[name]]
  if (!is.null(entry$derive)) {
    return(utils::modifyList(entry$derive(link %||% entry$link), entry["glm_name"]))
  }
  entry <- utils::modifyList(list(name = name, core = list(family = name)), entry)
  if (is.null(link) && !entry$composed) entry else relink(entry, link %||% entry$link)
}

identity_link_family <- function(...) {
  family_entry(
    link = "identity", additive = TRUE, smallest = -Inf, inverse = identity, forward = identity,
    mean = function(mean, var) mean, sd = function(mean, var) sqrt(var), ...
  )
}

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
      # Half an event keeps the logarithm finite. A quasi-likelihood's response may be in any units.
      mean <- summary$y$mean
      least <- 0.5 / effective_rows(summary)
      list(mean = log(mean + if (mean > 0 && mean < least / 1e3) 0 else least), sd = 1)
    },
    bracket = function(p, mean, var, theta) {
      list(low = rep(-1, length(mean)), high = pmax(markov_bound(p, mean, var), 0))
    },
    ...
  )
}

# Y is exp(eta) times a noise of mean one, so Markov's inequality gives an upper end.
markov_bound <- function(p, mean, var) pmin(mean + 7 * sqrt(var) - log1p(-p) + 1, 700)

positive_response <- function(y, weights, row_names, label) {
  y <- numeric_response(y, label)
  requirement <- paste(with_article(label), "response must be positive and finite")
  check_rows(y > 0 & y <= largest_size, y, "response", requirement, row_names)
  list(y = y, trials = NULL, weights = weights)
}

with_article <- function(label) paste(if (grepl("^[aeiou]", label)) "An" else "A", label)

# For a `cdf` that falls with eta, and has no inverse in it.
crossing_by_bisection <- function(cdf, y, q, theta, low, high) {
  width <- high - low
  low <- rep_len(low, length(y))
  # The end that is found lies outside the stretch between the two that are asked for.
  for (halving in 1:24) {
    width <- width / 2
    low <- low + width * (cdf(y, low + width, theta) > q)
  }
  low + (q < 0.5) * width
}

# For a family that stats lacks.
new_glm_family <- function(name, link, variance = NULL) {
  functions <- link[c("linkfun", "linkinv", "mu.eta")]
  own <- list(family = name, link = link$name, variance = variance)
  structure(c(own, functions), class = "family")
}

family_traits <- function(fit) traits_of(fit$family)

# Whether a new response is a whole number.
is_whole <- function(traits) traits$whole %||% traits$discrete
