# lintr does not know the generics of a package that is only suggested.
# nolint start: object_name_linter.

# See ?`epreg-partners`.

register_marginaleffects <- function() {
  options(
    marginaleffects_model_classes = union(getOption("marginaleffects_model_classes"), "ep_glm")
  )
}

#' @exportS3Method marginaleffects::get_coef
get_coef.ep_glm <- function(model, ...) coef(model)

#' @exportS3Method marginaleffects::set_coef
set_coef.ep_glm <- function(model, coefs, ...) {
  model <- current_fit(model)
  model$coefficients[reported_positions(model)] <- coefs
  model
}

#' @exportS3Method marginaleffects::get_vcov
get_vcov.ep_glm <- function(model, vcov = NULL, ...) {
  if (isFALSE(vcov)) {
    return(NULL)
  }
  check_argument(
    is.null(vcov) || isTRUE(vcov) || is.matrix(vcov), vcov, "vcov", "TRUE, FALSE or a matrix"
  )
  if (is.matrix(vcov)) vcov else stats::vcov(model)
}

# Reads the coefficients, which set_coef() perturbs, and not the posterior.
#' @exportS3Method marginaleffects::get_predict
get_predict.ep_glm <- function(model, newdata = NULL, type = "response", re.form = NULL,
                               allow.new.levels = FALSE, mfx = NULL, ...) {
  fit <- fit_with_formula(model, "marginaleffects")
  type <- choose_one(type %||% "response", c("response", "link"), "type")
  if (type != "link") {
    check_has_mean(
      fit, "marginaleffects' scale of the response",
      "Use `type = \"link\"`, or summarise `rstantools::posterior_epred()`."
    )
  }
  newdata <- as.data.frame(
    newdata %||% training_data(blueprint_of(fit_with_rows(fit, "marginaleffects")))
  )
  targets <- prediction_targets(fit, newdata, choice = term_choice(fit, re.form, allow.new.levels))
  eta <- c(design_times(targets$x, as.matrix(fit$coefficients), fit_machine(fit))) + targets$offset
  eta <- eta + c(spread_effects(targets$terms, as.matrix(effect_means(fit))))
  estimate <- targets$restore(
    if (type == "link") eta - unreported_mean(fit) else family_traits(fit)$inverse(eta)
  )
  out <- data.frame(
    rowid = newdata[["rowid"]] %||% seq_len(nrow(newdata)), estimate = unname(estimate)
  )
  if (type == "response" && !family_traits(fit)$additive && wants_intervals(model, mfx)) {
    ends <- targets$restore(response_interval(fit, targets, "credible", mfx@conf_level))
    out[c("conf.low", "conf.high")] <- as.data.frame(unname(ends))
  }
  out
}

# Whether predictions() is asking for its rows' intervals, with the fit's own covariance. Left to
# itself it would take a normal interval of a probability or a rate. It passes on no value of its
# `vcov`, so that is read from its frame.
wants_intervals <- function(model, mfx) {
  isS4(mfx) && identical(mfx@calling_function, "predictions") && isFALSE(mfx@by) &&
    is.null(mfx@hypothesis) && isTRUE(dynGet("vcov", FALSE) %||% TRUE) &&
    identical(model$coefficients, mfx@model$coefficients)
}

# nolint end
