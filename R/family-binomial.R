# The binomial family, with a name for each link.

binomial_family <- function(link, inverse, forward, log_success, log_failure, closed_form = NULL,
                            chance = function(mean, var) binomial_chance(core, 1, 1, mean, var),
                            core = list(family = link), ...) {
  log_density <- function(y, eta, theta) {
    lchoose(theta, y) + ifelse(y > 0, y * log_success(eta), 0) +
      ifelse(y < theta, (theta - y) * log_failure(eta), 0)
  }
  family_entry(
    label = "binomial", link = link, discrete = TRUE, has_trials = TRUE, proportion = TRUE,
    core = core, linked_core = "binomial", most_columns = 2,
    inverse = inverse, forward = forward, log_density = log_density,
    cdf = function(y, eta, theta) pbinom(y, theta, inverse(eta)),
    random = function(eta, theta) rbinom(length(eta), theta, inverse(eta)),
    crossing = function(y, q, theta) forward(qbeta(q, y + 1, theta - y, lower.tail = FALSE)),
    variance = function(mean, theta) mean * (1 - mean) / theta,
    largest = identity,
    mean = chance, sd = function(mean, var) chance_sd(core, log_density, mean, var),
    bracket = function(p, mean, var, theta) list(low = rep(-1, length(mean)), high = log1p(theta)),
    read = function(y, weights, row_names) binary_response(y, weights, row_names),
    lacks_scale = function(response) TRUE, describe = function(response) describe_event(response),
    as_factor = function(y, levels) factor(y, 0:1, levels),
    unit = function(summary) list(mean = 0, sd = 1),
    # One binary outcome says too little of its level.
    fixed_effects = function(rows_each, summary) FALSE,
    curvature = function(mean, theta) 1,
    widest_scale = 100, closed_form = closed_form,
    glm_name = "binomial", as_glm = function(parameter, link) binomial(link), ...
  )
}

single_trials <- function(response) {
  all(response$trials == 1) && all(response$weights == 1 | response$weights == 0)
}

families$probit <- binomial_family(
  "probit", function(eta) pnorm(eta), function(p) qnorm(p),
  function(eta) pnorm(eta, log.p = TRUE), function(eta) pnorm(-eta, log.p = TRUE),
  single_trials, function(mean, var) pnorm(mean / sqrt(1 + var))
)

families$logit <- binomial_family(
  "logit", function(eta) plogis(eta), function(p) qlogis(p),
  function(eta) plogis(eta, log.p = TRUE), function(eta) plogis(-eta, log.p = TRUE), single_trials
)

families$cloglog <- binomial_family(
  "cloglog", function(eta) -expm1(-exp(eta)), function(p) log(-log1p(-p)),
  function(eta) ifelse(eta < -40, eta, log(-expm1(-exp(eta)))), function(eta) -exp(eta)
)

families$cauchit <- binomial_family(
  "cauchit", function(eta) pcauchy(eta), function(p) qcauchy(p),
  function(eta) pcauchy(eta, log.p = TRUE), function(eta) pcauchy(-eta, log.p = TRUE),
  core = list(family = "binomial", link = list(name = "cauchit", power = 1)), concave = FALSE,
  long_tailed = TRUE
)

# The probability of `y` successes in `trials`, which is a tilted normaliser.
binomial_chance <- function(core, y, trials, mean, var) {
  y <- rep_len(y, length(mean))
  likelihood <- c(core, list(y = y, trials = rep_len(trials, length(mean))))
  chance <- pmin(exp(cpp_tilt(likelihood, finite_offset(c(mean, 0))[seq_along(y)], var)[, 1]), 1)
  ifelse(mean == -Inf, as.double(y == 0), chance)
}

chance_sd <- function(core, log_density, mean, var) {
  # The moments of the rarer outcome do not cancel against one.
  rarer <- as.double(mean < 0)
  first <- binomial_chance(core, rarer, 1, mean, var)
  sd <- sqrt(pmax(binomial_chance(core, 2 * rarer, 2, mean, var) - first^2, 0))
  chance <- function(eta) exp(log_density(rarer, eta, 1))
  ifelse(var < 1e-5, abs(chance(mean + sqrt(var)) - chance(mean - sqrt(var))) / 2, sd)
}

binary_response <- function(y, weights, row_names) {
  if (NCOL(y) == 2) {
    check_argument(is.numeric(y) || is.logical(y), y, "y", "numeric", "response")
    requirement <- "Successes and failures must be whole numbers from 0 to 2^53"
    successes <- as_counts(as.double(y[, 1]), requirement, row_names)
    failures <- as_counts(as.double(y[, 2]), requirement, row_names)
    return(grouped_response(successes, successes + failures, weights))
  }
  if (is.character(y) || is.factor(y)) {
    levels <- binary_levels(y, row_names)
    # The event may be the level NA.
    event <- as.double(y %in% levels[2])
    return(list(y = event, trials = NULL, weights = weights, levels = levels))
  }
  check_argument(is.numeric(y) || is.logical(y), y, "y", "numeric, logical or a factor", "response")
  y <- as.double(y)
  if (isTRUE(sum(y == 0) + sum(y == 1) == length(y))) {
    return(list(y = y, trials = NULL, weights = weights))
  }
  proportion_response(y, weights, row_names)
}

proportion_response <- function(y, weights, row_names) {
  # A proportion of no trials is 0 / 0.
  y[is.nan(y) & weights == 0] <- 0
  check_rows(
    if (is.null(weights)) y == 0 | y == 1 else y >= 0 & y <= 1, y, "response",
    "A binary response must be 0 or 1", row_names,
    "Recode it, make it a factor, or give a proportion its trials as `weights`."
  )
  grouped_response(
    as_counts(y * weights, "A proportion times its `weights` must be a whole number", row_names),
    as_counts(weights, "The `weights` of a proportion must be whole numbers of trials", row_names),
    weights = NULL
  )
}

grouped_response <- function(successes, trials, weights) {
  if (any(trials == 0)) weights <- (weights %||% 1) * (trials > 0)
  list(y = successes, trials = trials, weights = weights)
}

binary_levels <- function(y, row_names) {
  check_rows(!is.na(y), y, "response", "The response must not be missing", row_names)
  y <- as.factor(y)
  levels <- if (nlevels(y) == 2) levels(y) else levels(droplevels(y))
  if (length(levels) != 2) {
    abort(
      "response", "A binary response needs two levels, but this has ", length(levels), ": ",
      list_names(levels),
      if (length(levels) > 2) {
        paste0(" (beyond the second in ", list_rows(which(!y %in% levels[1:2]), row_names), ")")
      },
      ". Say which is the event, as in `y == ", list_names(levels[length(levels)]), "`.",
      if (length(levels) > 2) {
        " For ordered levels use `ep_ordinal()`; multinomial models are not supported."
      }
    )
  }
  levels
}

with_two_levels <- function(y, levels) {
  if (length(levels) > 2) binary_levels(factor(levels, levels, exclude = NULL), NULL)
  factor(y, levels, exclude = NULL)
}

describe_event <- function(response) {
  if (!is.null(response$levels)) {
    paste("the event is", list_names(response$levels[2]))
  } else if (is.null(response$trials)) {
    "the event is 1 (TRUE)"
  } else {
    "the event is a success"
  }
}
