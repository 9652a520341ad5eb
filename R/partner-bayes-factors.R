# bayestestR asks for so many, to estimate a density at the null.
density_draws <- 40000

# nolint start: object_name_linter, object_length_linter.

#' Bayes factors through bayestestR
#'
#' `bayesfactor_models()` takes the log Bayes factors of [ep_compare()], with its warnings, in place
#' of an approximation by BIC. `bayesfactor_inclusion()` then works on the result.
#' `bayesfactor_parameters()` compares draws of the posterior with draws of the fit's own priors,
#' which `unupdate()` gives as a fit. That is rough where the null lies far in the posterior's tail,
#' so prefer [drop1()][anova.ep_glm] for a point null. `bayesfactor_restricted()`, `si()` and
#' `describe_posterior(test = "bf")` use the same draws of the priors, and `performance::test_bf()`
#' is `bayesfactor_models()`.
#'
#' @param ... For `bayesfactor_models()`, fits from [ep_glm()]. Otherwise, further arguments of
#'   bayestestR's function.
#' @param denominator The position of the model that the others are set against, or another fit.
#' @param posterior,model A fit from [ep_glm()].
#' @param prior `NULL`, or a fit with `prior_only = TRUE`.
#' @param direction,null,hypothesis,verbose As in bayestestR.
#' @return As in bayestestR.
#' @examplesIf requireNamespace("bayestestR", quietly = TRUE)
#' both <- ep_glm(am ~ wt + hp, "logit", mtcars, prior = ep_normal(sd = c(wt = 5, hp = 0.05)))
#' bayestestR::bayesfactor_models(both, denominator = update(both, . ~ . - hp))
#' @name ep_glm-bayestestR
#' @exportS3Method bayestestR::bayesfactor_models
bayesfactor_models.ep_glm <- function(..., denominator = 1, verbose = TRUE) {
  fits <- list(...)
  written <- as.list(substitute(list(...)))[-1]
  if (!is.numeric(denominator)) {
    place <- Position(function(fit) identical(fit, denominator), fits)
    if (is.na(place)) {
      written <- c(written, substitute(denominator))
      fits <- c(fits, list(denominator))
    }
    denominator <- if (is.na(place)) length(fits) else place
  }
  check_argument(
    length(denominator) == 1 && denominator %in% seq_along(fits), denominator, "denominator",
    "the position of one of the models, or a fit"
  )
  fits <- comparable_fits(setNames(fits, model_labels(names(fits), written)))
  evidence <- vapply(fits, ep_evidence, 0)
  if (verbose) check_fair(fits)
  formulas <- lapply(fits, function(fit) if (!is.null(fit$call$formula)) plain_formula(fit)[[3]])
  unnamed <- lengths(formulas) == 0
  structure(
    data.frame(
      Model = ifelse(unnamed, names(fits), vapply(formulas, deparse1, "")),
      log_BF = unname(evidence - evidence[denominator]), row.names = names(fits)
    ),
    denominator = denominator, BF_method = "marginal likelihoods (expectation propagation)",
    unsupported_models = any(unnamed), model_names = names(fits),
    class = c("bayestestRBF", "bayesfactor_models", "see_bayesfactor_models", "data.frame")
  )
}

#' @rdname ep_glm-bayestestR
#' @exportS3Method bayestestR::bayesfactor_parameters
bayesfactor_parameters.ep_glm <- function(posterior, prior = NULL, direction = "two-sided",
                                          null = 0, ..., verbose = TRUE) {
  beside_prior_draws(
    bayestestR::bayesfactor_parameters, posterior, prior, verbose,
    direction = direction, null = null, ...
  )
}

#' @rdname ep_glm-bayestestR
#' @exportS3Method bayestestR::bayesfactor_restricted
bayesfactor_restricted.ep_glm <- function(posterior, hypothesis, prior = NULL, ...,
                                          verbose = TRUE) {
  beside_prior_draws(
    bayestestR::bayesfactor_restricted, posterior, prior, verbose,
    hypothesis = hypothesis, ...
  )
}

#' @rdname ep_glm-bayestestR
#' @exportS3Method bayestestR::si
si.ep_glm <- function(posterior, prior = NULL, ..., verbose = TRUE) {
  beside_prior_draws(bayestestR::si, posterior, prior, verbose, ...)
}

#' @exportS3Method performance::test_bf
test_bf.ep_glm <- function(..., reference = 1) {
  bayestestR::bayesfactor_models(..., denominator = reference)
}

#' @rdname ep_glm-bayestestR
#' @exportS3Method bayestestR::unupdate
unupdate.ep_glm <- function(model, verbose = TRUE, ...) {
  check_no_dots(...)
  fit <- fit_to_sample(model, "Drawing from a fit's priors")
  check_proper(fit, "A Bayes factor")
  from_seed(1, priors_of_fit(fit, density_draws))
}

# nolint end

# Calls bayestestR's `generic` on draws of the coefficients from a fit and from its priors.
beside_prior_draws <- function(generic, posterior, prior, verbose, ...) {
  fit <- current_fit(posterior)
  names <- names(coef(fit))
  prior <- prior_frame(fit, prior, names, verbose)
  generic(density_frame(fit, names), prior = prior, ..., verbose = verbose)
}

# `prior` may be a fit of the priors alone, or NULL for the fit's own.
prior_frame <- function(fit, prior, names, verbose = TRUE) {
  check_has_likelihood(fit, "A Bayes factor")
  widened <- if (verbose && is.null(prior)) describe_widened(fit, reported_positions(fit))
  if (!is.null(widened)) warn("bayes_factor", "These Bayes factors may mislead. ", widened)
  density_frame(current_fit(prior %||% unupdate.ep_glm(fit), "prior"), names)
}

density_frame <- function(fit, names) {
  as.data.frame(as.matrix(fit, ndraws = sampling_of(fit)$draws %||% density_draws, pars = names))
}
