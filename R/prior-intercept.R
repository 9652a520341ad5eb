# The prior of the intercept, as a part of R/prior-resolve.R.

# Its numbers say whether it is `centred`: on the linear predictor at the predictors' centre.
intercept_part <- function(given, rest, named, source, unit) {
  design <- source$design
  j <- design$intercept
  sign <- traits_of(source$family)$intercept_sign
  covered <- isTRUE(rest$numbers$covers_intercept)
  if (covered && sign < 0) {
    abort(
      "prior", "`prior` has a value for an intercept, but this model has cutpoints. Give the ",
      "middle one's prior as `prior_intercept`."
    )
  }
  if (!is.null(given)) {
    if (j == 0) abort("prior", "`prior_intercept` is given, but the model has no intercept.")
    if (covered) refuse_two_intercept_priors()
  }
  if (j == 0 || covered) {
    return(NULL)
  }
  # The default prior would bound a flat slope that the data do not, through the centring.
  flat <- unlist(lapply(c(list(rest), named), function(part) part$numbers$improper))
  if (length(flat) > 0) given <- given %||% ep_normal(sd = Inf)
  own <- if (is.null(given)) {
    list(mean = unit$mean, sd = 10 * unit$sd, centred = TRUE)
  } else {
    stated_intercept(given, j, unit, sign)
  }
  at_intercept <- function(value) replace(numeric(length(design$names)), j, value)
  own[c("mean", "sd", "group")] <- lapply(list(own$mean, own$sd, own$group %||% 0), at_intercept)
  if (is.null(given) && (rest$default || !is.null(rest$prior$keep))) own$weak <- j
  new_part(given, own, j, is.null(given), "intercept")
}

refuse_two_intercept_priors <- function() {
  abort("prior", "Both `prior` and `prior_intercept` cover the intercept. Keep one.")
}

stated_intercept <- function(given, position, unit, sign) {
  long_tailed <- inherits(given, c("ep_student", "ep_laplace"))
  sd <- if (long_tailed || inherits(given, "ep_normal")) {
    given$scale %||% given$sd %||% sqrt(given$cov %||% (10 * unit$sd)^2)
  }
  check_argument(
    length(sd) == 1 && length(given$mean) <= 1, given, "prior_intercept",
    "an `ep_normal()` with one mean and one sd, or an `ep_student()` with one scale", "prior"
  )
  if (long_tailed) {
    text <- kind_of(given)$text(replace(given, "scale", sd))
    list(mean = 0, sd = sd, group = 1, shrunk_text = text)
  } else if (sd == Inf) {
    # A flat prior is the same wherever it is placed.
    sd <- improper_factor * 10 * unit$sd
    list(mean = unit$mean, sd = sd, centred = TRUE, improper = position, text = "flat")
  } else {
    list(mean = sign * given$mean, sd = sd, text = describe_normal(given$mean, sd))
  }
}
