# Accelerated failure times and the tobit model: the response, or its logarithm, is the linear
# predictor plus sigma times an error. It lies between `y` and `until`, which is infinite for a row
# that is censored on one side.

#' @rdname ep_families
#' @export
ep_censored <- function(distribution = "weibull", scale = NULL) {
  distributions <- c("weibull", "exponential", "lognormal", "loglogistic", "gaussian")
  name <- choose_one(distribution, distributions, "distribution")
  fixed <- name == "exponential"
  check_argument(
    is.null(scale) || (length(scale) == 1 && is_positive(scale) && (!fixed || scale == 1)), scale,
    "scale", if (fixed) "NULL or 1 for the exponential" else "NULL or one positive number", "family"
  )
  new_family(if (name == "gaussian") "tobit" else name, if (!fixed) scale)
}

censored_family <- function(name, label, error, logged = TRUE) {
  to <- if (logged) log else identity
  from <- if (logged) exp else identity
  log_likelihood <- function(response, eta, theta) {
    rows <- list(y = response$y, until = response$until, parameter = as.double(theta))
    rows <- lapply(rows, rep_len, length(eta))
    cpp_tilt(c(rows, family = name), as.double(eta), numeric(length(eta)))[, 1]
  }
  make <- if (logged) log_link_family else identity_link_family
  make(
    label = label, core = list(family = name), any_link = FALSE, span = 0,
    most_columns = 3, check_form = function(y) NULL, error = error, log_likelihood = log_likelihood,
    saturated = function(response, theta) {
      ends <- cbind(to(response$y), to(pmax(response$until, if (logged) 0 else -Inf)))
      width <- (ends[, 2] - ends[, 1]) / theta
      best <- ends[, 1] + ifelse(is.finite(width), theta * errors[[error]]$best(width), 0)
      is.finite(width) * log_likelihood(response, best, theta)
    },
    pearson = function(response, eta, theta) {
      at <- function(step) log_likelihood(response, eta + step * theta, theta)
      (at(1e-4) - at(-1e-4)) / 2e-4 / sqrt(errors[[error]]$information)
    },
    cdf = function(y, eta, theta) errors[[error]]$cdf((to(y) - eta) / theta),
    random = function(eta, theta) from(eta + theta * errors[[error]]$quantile(runif(length(eta)))),
    crossing = function(y, q, theta) to(y) - theta * errors[[error]]$quantile(q),
    bracket = function(p, mean, var, theta) {
      centre <- mean + theta * errors[[error]]$quantile(p)
      reach <- 9 * sqrt(var) + theta
      ends <- list(low = centre - reach, high = centre + reach)
      if (logged) lapply(ends, function(end) pmin(pmax(end, -700), 700)) else ends
    },
    types = list(
      survival = function(request) predict_survival(request),
      quantile = function(request) predict_quantile(request)
    ),
    draw_types = list(survival = function(...) survival_draws(...)),
    describe = function(response) {
      if (!is.null(response$until)) {
        paste(count_of(sum(response$until != response$y), "row"), "censored")
      }
    },
    read = function(y, weights, row_names) {
      censored_response(y, weights, logged, row_names)
    },
    note = if (logged) time_ratio_note(error), coefficient_scale = if (logged) "log time ratio",
    chances_around = function(family, response, mean, var, theta) {
      at <- function(end) predictive_cdf(family, end(response$y, response$until), mean, var, theta)
      cbind(at(pmin), at(pmax))
    },
    summarised = function(response) to(response$y),
    counts = function(response) {
      weights <- response$weights %||% rep(1, length(response$y))
      count <- function(until) sum(weights[response$until == until])
      c(exact = count(response$y), left = count(-Inf), right = count(Inf))
    },
    unit = function(summary) {
      if (logged) list(mean = summary$y$mean, sd = 1) else latent_unit(summary)
    },
    curvature = function(mean, theta) 1 / theta^2, sigma = function(theta) theta %||% 1,
    parameter = "sigma", orthogonal = FALSE,
    hyperparameters = function(moments) {
      if (!logged) moments$sd <- moments$sd * censoring_factor(moments)
      block <- sigma_hyperparameter(moments)
      # Rows that are censored tie the intercept to sigma, and say little of either.
      block$nodes <- if (moments$counts[["exact"]] < moments$mass / 2) 5 else 3
      if (logged) block$unit <- block$prior_unit <- max(block$unit, 0)
      block
    },
    informative = function(summary) summary$counts[["exact"]],
    glm_name = label, as_glm = function(parameter, link) new_glm_family(label, link)
  )
}

latent_unit <- function(summary) {
  unit <- gaussian_unit(summary)
  sd <- censoring_factor(summary) * unit$sd
  if (sd == unit$sd) unit else revise(unit, sd = sd, text = paste(" *", signif(sd, 3)))
}

# How much wider than sd(y) the default priors' unit is. A standard normal that is censored as often
# on each side has the sd 1 / r. The factor is r - 1, so it is one until most rows are censored.
censoring_factor <- function(summary) {
  tails <- summary$counts[c("left", "right")] / summary$mass
  if (sum(tails) < 0.5 || sum(tails) > 1 - 1e-9) {
    return(1)
  }
  # A side with no censored rows has its limit far out. The upper limit is -ends[2].
  ends <- pmax(qnorm(tails), -10)
  mean <- -diff(ends * tails + dnorm(ends))
  square <- 1 + sum((ends^2 - 1) * tails + ends * dnorm(ends))
  max(1 / sqrt(square - mean^2) - 1, 1)
}

time_ratio_note <- function(error) {
  paste0(
    "A positive coefficient means a longer time: exp(coefficient) is a time ratio, not a hazard ",
    "ratio.", if (error == "extreme") " The hazard ratio is exp(-coefficient / sigma)."
  )
}

censored_response <- function(y, weights, logged, row_names) {
  ends <- censored_ends(y, row_names)
  if (logged) {
    # An interval from zero says only that the time was short.
    early <- which(ends$y == 0 & ends$until > 0 & ends$until < Inf)
    ends$y[early] <- ends$until[early]
    ends$until[early] <- -Inf
    # A row that is censored at zero says nothing, and so takes the weight zero.
    silent <- (ends$y == 0 & ends$until == Inf) %in% TRUE
    if (any(silent)) weights <- (weights %||% 1) * !silent
    ends$y[silent] <- 1 / largest_size
    check_rows(ends$y > 0, ends$y, "response", "A time must be positive", row_names)
  }
  finite <- abs(ends$y) <= largest_size
  check_rows(finite, ends$y, "response", "The response must be finite", row_names)
  if (all(ends$until == ends$y)) check_pile(ends$y, weights)
  c(ends, list(trials = NULL, weights = weights))
}

# Exact responses that pile up at their least or greatest value were most likely censored there.
check_pile <- function(y, weights) {
  values <- sort(unique(y))
  counts <- c(rowsum(pmax(floor(weights %||% rep(1, length(y))), 1), match(y, values)))
  ends <- c(1, length(values))
  end <- ends[which.max(counts[ends])]
  if (length(values) > 2 && counts[end] >= 4 && counts[end] > max(counts[-ends])) {
    limit <- format(values[end], digits = 15)
    warn(
      "response", "No row of the response is censored, yet ", big(counts[end]), " are at its ",
      if (end == 1) "least" else "greatest", " value, ", limit, ". If that is a limit, write ",
      "`survival::Surv(y, y ", if (end == 1) "> " else "< ", limit,
      if (end == 1) ", type = \"left\"", ")`."
    )
  }
}

# From a Surv(), from glmnet's columns `time` and `status`, or from numbers that are all exact.
censored_ends <- function(y, row_names) {
  if (NCOL(y) == 1) {
    y <- numeric_response(y, "censored")
    return(list(y = y, until = y))
  }
  type <- attr(y, "type") %||% if (identical(colnames(y), c("time", "status"))) "right"
  if (is.null(type) || !is.numeric(y)) {
    abort("response", "A censored response must be made by `survival::Surv()`.")
  }
  if (grepl("counting", type)) {
    abort(
      "response", "A counting-process `Surv(start, stop, event)` is not supported, as in ",
      list_rows(seq_len(nrow(y)), row_names), " (", list_some(paste(y[, 1], "to", y[, 2]), 3),
      "). For constant hazards, fit the events by \"poisson\" with `offset = log(stop - start)`."
    )
  }
  if (!type %in% c("right", "left", "interval")) {
    abort("response", "A `Surv()` with several kinds of event is not supported. Say which counts.")
  }
  time <- as.double(y[, 1])
  status <- y[, ncol(y)]
  known <- status %in% 0:(if (type == "interval") 3 else 1)
  check_rows(known, status, "response", "The status must say if the time is censored", row_names)
  by_status <- cbind(if (type == "left") -Inf else Inf, time, -Inf, y[, 2])
  until <- by_status[cbind(seq_along(time), status + 1)]
  forward <- status != 3 | until >= time
  check_rows(forward, until, "response", "An interval must end after it starts", row_names)
  open <- which(time == -Inf & status == 3)
  list(y = replace(time, open, until[open]), until = replace(until, open, -Inf))
}

families$weibull <- censored_family("weibull", "Weibull", "extreme")
families$lognormal <- censored_family("lognormal", "log-normal", "normal")
families$loglogistic <- censored_family("loglogistic", "log-logistic", "logistic")
families$tobit <- censored_family("tobit", "censored Gaussian", "normal", logged = FALSE)

families$exponential <- utils::modifyList(
  censored_family("weibull", "exponential", "extreme"),
  list(parameter = NULL, for_core = function(likelihood) replace(likelihood, "parameter", 1))
)
