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
  model$coefficients[] <- coefs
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
                               allow.new.levels = FALSE, ...) {
  fit <- fit_with_formula(model, "marginaleffects")
  type <- choose_one(type %||% "response", c("response", "link"), "type")
  newdata <- as.data.frame(newdata %||% training_data(fit))
  rows <- prediction_rows(fit, newdata, choice = term_choice(fit, re.form, allow.new.levels))
  eta <- c(design_times(rows$x, as.matrix(fit$coefficients), fit_machine(fit))) + rows$offset
  if (!is.null(rows$terms)) eta <- eta + c(spread_effects(rows$terms, as.matrix(effect_means(fit))))
  estimate <- rows$restore(if (type == "link") eta else family_traits(fit)$inverse(eta))
  data.frame(rowid = newdata[["rowid"]] %||% seq_len(nrow(newdata)), estimate = unname(estimate))
}

# marginaleffects finds a model's data through insight.
#' @exportS3Method insight::get_data
get_data.ep_glm <- function(x, ...) {
  training_data(fit_with_rows(fit_with_formula(x, "`get_data()`"), "`get_data()`"))
}

# nolint end
