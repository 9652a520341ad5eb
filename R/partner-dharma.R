# lintr does not know the generics of a package that is only suggested.
# nolint start: object_name_linter, object_length_linter.

# What DHARMa asks of a model. See ?`ep_glm-checks`.

register_dharma <- function() {
  register_methods("DHARMa", list(
    getObservedResponse = getObservedResponse.ep_glm, getFamily = getFamily.ep_glm,
    getFitted = getFitted.ep_glm, getResiduals = getResiduals.ep_glm,
    getPearsonResiduals = getPearsonResiduals.ep_glm, getSimulations = getSimulations.ep_glm,
    getRefit = getRefit.ep_glm, getData = getData.ep_glm,
    getPredictorNames = getPredictorNames.ep_glm
  ))
}

getObservedResponse.ep_glm <- function(object, ...) observed_fit(object, "DHARMa")$rows$response$y

getFamily.ep_glm <- function(object, ...) {
  family <- family(object)
  # This is DHARMa's name for a discrete family that it does not know.
  unknown <- family_traits(current_fit(object))$discrete && is.null(family$variance)
  if (unknown) family$family <- "integer-valued"
  family
}

# DHARMa plots against predictions without the random effects, which would make a pattern.
getFitted.ep_glm <- function(object, ...) {
  fit <- fit_with_rows(object, "DHARMa")
  targets <- prediction_targets(fit, NULL, choice = term_choice(fit, NA))
  eta <- linear_law(fit, targets, "response")
  unname(family_traits(fit)$expected(fit$family, eta, law_parameters(fit)))
}

getResiduals.ep_glm <- function(object, ...) residuals(unpadded(object, "DHARMa"), "response")

getPearsonResiduals.ep_glm <- function(object, ...) residuals(unpadded(object, "DHARMa"), "pearson")

getSimulations.ep_glm <- function(object, nsim = 1,
                                  simulateREs = c("conditional", "unconditional", "user-specified"),
                                  type = c("normal", "refit"), ..., re.form = NULL) {
  check_no_dots(...)
  check_count(nsim, "nsim")
  fit <- observed_fit(object, "DHARMa")
  check_has_likelihood(fit, "DHARMa")
  check_has_distribution(fit, "simulated residuals")
  if (any(row_weights(fit) != 1)) warn("weights", "DHARMa's residuals ignore the `weights`.")
  if (choose_one(type, c("normal", "refit"), "type") == "refit") getRefit.ep_glm(fit)
  ways <- c("conditional", "unconditional", "user-specified")
  # DHARMa has that argument only from 0.5.0.
  way <- if (missing(simulateREs)) ways[3] else choose_one(simulateREs, ways, "simulateREs")
  check_argument(
    missing(re.form) || way == ways[3], re.form, "re.form",
    "left out unless `simulateREs` is \"user-specified\""
  )
  choice <- term_choice(fit, if (way == "unconditional") NA else re.form, redraw = TRUE)
  if (any(choice$redrawn)) {
    return(t(response_draws(fit, observation_targets(fit, NULL, choice = choice), nsim)))
  }
  # Each row has drawn the fit towards itself, and so lies too near the middle of its simulations.
  # Drawing the parameters too would double that bias.
  eta <- rep(mean_predictors(fit), nsim)
  matrix(family_traits(fit)$random(eta, rep(row_theta(fit), nsim)), ncol = nsim)
}

getRefit.ep_glm <- function(object, newresp, ...) {
  abort(
    "unsupported", "DHARMa cannot fit this model again to its simulations. Use `refit = FALSE`, ",
    "or `ep_compare()` in place of `simulateLRT()`."
  )
}

# Residuals are often plotted against a variable that the model lacks. So the other columns of
# `data` come too, if it is still what was fitted.
getData.ep_glm <- function(object, ...) {
  fit <- fit_with_rows(fit_with_formula(object, "A formula in DHARMa"), "DHARMa")
  blueprint <- blueprint_of(fit)
  data <- training_data(blueprint)
  given <- found_data(fit, NULL)$data
  if (!is.null(given)) {
    given <- as_plain_frame(given)
    others <- setdiff(names(given), names(data))
    data[others] <- given[blueprint$rows, others, drop = FALSE]
  }
  data
}

getPredictorNames.ep_glm <- function(object, ...) {
  fit <- fit_with_formula(object, "A formula in DHARMa")
  intersect(all.vars(plain_formula(fit)[[3]]), blueprint_of(fit)$row_variables)
}

# nolint end

# The fit, with no place in its results for the rows that `na.exclude` dropped.
unpadded <- function(fit, what) revise(fit_with_rows(fit, what), na.action = NULL)

# The same, if each row is one observation that can be set beside simulated ones.
observed_fit <- function(fit, what) {
  fit <- unpadded(fit, what)
  if (any(row_copies(fit) != 1)) {
    abort(
      "weights", what, " takes each row for one observation, and here `weights` count them. ",
      "Repeat each row as often as its weight, or use `pp_check()`."
    )
  }
  if (any(fit$rows$response$until != fit$rows$response$y)) {
    abort(
      "family", what, " would compare censored values with uncensored ones. Use ",
      "`residuals(fit, \"quantile\")`."
    )
  }
  fit
}
