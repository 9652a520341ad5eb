#' Fit a Bayesian generalized linear model
#'
#' Approximates the posterior of a generalized linear model by expectation propagation (EP). It is
#' averaged over [what is learned][ep_hyper], and [skewed marginals][summary.ep_glm] are corrected.
#'
#' @section Families:
#' | `family` | Also accepted | Response |
#' | --- | --- | --- |
#' | `binomial(link)` | `"logit"`, `"probit"`, `"cloglog"`, `"cauchit"`, `"binomial"` | see below |
#' | `poisson(link)` | `"poisson"` | counts |
#' | [ep_negbin()] | `"negbin"`, `MASS::negative.binomial(theta, link)` | counts |
#' | [ep_gamma()] | `Gamma(link)`; `"gamma"` has the log link | positive numbers |
#' | [ep_gaussian()] | `"gaussian"`, `gaussian(link)` | numbers |
#' | `inverse.gaussian(link)` | [ep_inverse_gaussian()] | positive numbers |
#' | `quasipoisson(link)`, `quasibinomial(link)` | their names, `quasi()` | as in `glm()` |
#' | [ep_beta()] | `"beta"` | between 0 and 1 |
#' | [ep_ordinal()] | `"ordinal"` | a factor |
#' | [ep_censored()] | `"weibull"` and its like, `"tobit"` | `survival::Surv()` |
#'
#' [ep_families] describes the links and the last five rows.
#'
#' A binomial response is 0 or 1, logical, a factor or text with two levels (the second is the
#' event), `cbind(successes, failures)`, or a proportion with its trials as `weights`.
#'
#' @section Text and special terms:
#' Each distinct label is a level. A warning names labels that are blank, or that differ only by
#' spaces, case, a final period or Unicode form, and text that looks like numbers or dates. Terms of
#' other packages, such as `strata()` and `cluster()`, are plain columns here and get a warning;
#' `s()` and `y ~ a | b` are errors.
#'
#' @param X A numeric, integer or logical matrix, a data frame, or a sparse `Matrix`. A double
#'   matrix is not copied, and a sparse one is not made dense.
#' @param y The response.
#' @param formula A model formula, as for [glm()]. It may have [random terms][ep_mixed], such as
#'   `(1 + x | g)`.
#' @param family The family and link; see below.
#' @param data A data frame, a table, or [ep_shards()]. In large data, numeric columns are not
#'   copied and a factor of many levels is not made dense, except beside random terms.
#' @param prior [ep_normal()], [ep_ridge()], [a prior for a few large effects][ep_adaptive],
#'   or `NULL` for [the default][ep_default_prior].
#' @param prior_intercept An [ep_normal()] for the intercept as reported, or `NULL` for a weak prior
#'   on the linear predictor at the predictors' means.
#' @param weights A power of each row's likelihood: a count of identical rows. With a binomial
#'   proportion, the number of trials. [glm()] reads gamma and Gaussian weights as precisions; for
#'   that, use `ep_gaussian(weights = "precision")` or the same of [ep_gamma()]. Fractional weights
#'   whose mean is far from 1 are unlikely to be counts, and get a warning. The quasi families and
#'   the inverse Gaussian read weights as `glm()` does.
#' @param offset Added to the linear predictor. A row with an offset of `log(0)` and a count of 0 is
#'   given the weight zero.
#' @param intercept `NULL` or `TRUE` takes a column of ones as the intercept, and adds one if there
#'   is none. `FALSE` uses `X` as it stands and treats all columns alike.
#' @param subset,na.action,contrasts As for [glm()].
#' @param control See [ep_control()].
#' @param prior_random The prior of the random terms: [ep_random()], or `NULL` for its default.
#' @param ... Must be empty: an argument that nothing uses is an error.
#' @return An object of class `ep_glm`, which is plain R data. `$converged` says whether the moments
#'   match at every row; it is `FALSE` too, with a warning, if rounding may have moved the result by
#'   more than `tol`. `$sweeps` counts the sweeps. Read the rest with [summary.ep_glm()],
#'   [predict.ep_glm()], [ep_evidence()], [ep_draws()] and the other [methods][ep_glm-methods].
#' @examples
#' fit <- ep_glm(am ~ wt + hp, binomial("probit"), mtcars)
#' summary(fit)
#'
#' X <- matrix(rnorm(50 * 400), 50)
#' y <- rpois(50, exp(rowSums(X) / 20))
#' ep_glm(X, y, "poisson")
#' @export
ep_glm <- function(X, ...) {
  if ("formula" %in% ...names()) UseMethod("ep_glm", y ~ x)
  if (missing(X)) abort("argument", "Give a formula, or a matrix `X` and a response `y`.")
  if (is.character(X) && length(X) == 1) {
    abort("formula", "`X` is the text ", describe(X), ". For a formula, use `as.formula()`.")
  }
  UseMethod("ep_glm")
}

#' @rdname ep_glm
#' @export
ep_glm.default <- function(X, y, family, prior = NULL, prior_intercept = NULL, weights = NULL,
                           offset = NULL, intercept = NULL, control = ep_control(), ...) {
  check_no_dots(...)
  if (missing(y)) abort("argument", "`y` is missing. Give the response, or use a formula.")
  family <- as_family(family)
  control <- as_control(control)
  design <- design_from_matrix(X, intercept)
  n <- nrow(design$x)
  response <- as_response(y, family, weights, offset, n, rownames(design$x))
  priors <- list(slopes = prior, intercept = prior_intercept)
  fit <- fit_in_memory(design, response, family_for_rows(family, n), priors, control)
  fit$response_type <- typeof(y)
  fit$call <- kept_call(match.call())
  fit$origin <- new_origin(fit, environment(), parent.frame())
  fit
}

#' @rdname ep_glm
#' @export
ep_glm.formula <- function(formula, family, data, prior = NULL, prior_intercept = NULL, weights,
                           subset, na.action, offset, contrasts = NULL, control = ep_control(),
                           prior_random = NULL, ...) {
  check_no_dots(...)
  call <- match.call()
  family <- as_family(family)
  control <- as_control(control)
  formula <- with_context(
    as.formula(formula, parent.frame()), "formula", "Could not read `formula`"
  )
  if (length(formula) != 3) abort("formula", "The formula needs a response to the left of `~`.")
  parts <- split_formula(formula)
  check_specials(parts$fixed)
  check_random_prior(prior_random, parts$bars)
  if (missing(data)) data <- NULL
  extras <- as.list(call)[match(c("weights", "subset", "offset"), names(call), 0L)]
  if (!missing(na.action)) extras["na.action"] <- list(na.action)
  fit <- if (inherits(data, "ep_shards")) {
    if (length(parts$bars) > 0) {
      abort(
        "shards", "Shards cannot have random terms, since a group's rows may lie in several. Fit ",
        "the rows in memory."
      )
    }
    fit_shards(data, formula, extras, contrasts, family, prior, prior_intercept, control)
  } else {
    priors <- list(slopes = prior, intercept = prior_intercept, random = prior_random)
    own <- unshared(data, c(all.vars(formula), names_in(call, formula_arguments)))
    own <- as_formula_data(with_exact_labels(own, formula))
    fit_formula(own, parts, extras, contrasts, family, priors, control)
  }
  slim <- formula
  environment(slim) <- environment(fit$blueprint$terms)
  call$formula <- fit$blueprint$formula <- slim
  fit$call <- kept_call(call)
  fit$origin <- new_origin(fit, environment(), parent.frame())
  fit
}

without <- function(values, names) {
  if (any(names(values) %in% names)) values[!names(values) %in% names] else values
}

kept_call <- function(call) {
  call[[1]] <- quote(ep_glm)
  call
}

# A shape for each of `total` rows follows the rows that are kept.
family_for_rows <- function(family, total, rows = seq_len(total)) {
  if (length(family$parameter) > 1) {
    family$parameter <- as_row_values(family$parameter, "shape", total)[rows]
  }
  family
}

# `parts` are from split_formula(), and `priors` is list(slopes, intercept, random).
fit_formula <- function(data, parts, extras, contrasts, family, priors, control) {
  random <- if (length(parts$bars) > 0) evaluate_random(parts$bars, parts$fixed, data)
  evaluated <- evaluate_formula(parts$fixed, data, extras, contrasts, random$complete)
  if (nrow(evaluated$frame) == 0) {
    abort("design", "There are no rows to fit, once `subset` and `na.action` are applied.")
  }
  response <- response_from_frame(evaluated$frame, family)
  columns <- predictor_columns(evaluated)
  survey <- survey_columns(columns)
  check_labels(columns, survey)
  added <- random$columns[!names(random$columns) %in% names(evaluated$frame)]
  made <- design_from_formula(evaluated, without(contrasts, names(added)), survey)
  if (!is.null(random)) {
    made$design$random <- random_design(random, evaluated$rows, row_counts(response), contrasts)
    check_identified(made$design$random, response, family, priors$random)
  }
  family <- family_for_rows(family, evaluated$total, evaluated$rows)
  fit <- fit_in_memory(made$design, response, family, priors, control)
  fit$blueprint <- c(
    fit$blueprint, formula_blueprint(evaluated, extras$offset, parts$bars),
    list(rows = evaluated$rows, bars = parts$bars)
  )
  fit$given_priors <- priors
  fit$model <- made$frame
  for (name in names(added)) fit$model[[name]] <- kept_rows(added[[name]], evaluated$rows)
  attr(fit$model, "terms") <- fit$blueprint$terms
  fit["na.action"] <- list(attr(made$frame, "na.action"))
  fit
}

fit_in_memory <- function(design, response, family, priors, control) {
  if (nrow(design$x) == 0) abort("design", "There are no rows to fit.")
  if (control$moments == "closed_form") check_closed_form(family, response)
  traits <- traits_of(family)
  if (traits$ordered) response <- without_empty_levels(response, traits$counts(response))
  if (!is.null(response$levels)) check_levels(response$levels, "response", FALSE, nrow(design$x))
  model <- model_in_memory(design, response, family, priors, control)
  check_weights(model$summary, family)
  fit_model(model, control)
}

model_in_memory <- function(design, response, family, priors, control) {
  on <- machine(control$threads)
  summary <- summarise_rows(design$x, response, family, on)
  design <- complete_design(design, summary)
  probe <- memory_probe(design, row_counts(response), on)
  prior <- resolve_prior(priors$slopes, priors$intercept, design, summary, family, probe)
  prior$random <- resolve_random(priors$random, design$random, prior$unit)
  list(
    design = design, response = response, summary = summary, family = family, probe = probe,
    prior = prior
  )
}

fit_model <- function(model, control) {
  fit <- traits_of(model$family)$fit %||% fit_posterior
  fit(model, control)
}

fit_posterior <- function(model, control) {
  last <- fit_and_widen(model, control)
  sd <- if (last$result$converged) sds_after_trial(last$model, last$fit, last$review$held, control)
  if (!is.null(sd)) {
    last$model$prior$sd <- sd
    last <- fit_and_widen(last$model, control)
  }
  warn_about(last$result, last$model, control)
  fit <- correct_fit(last$fit)
  widened <- which(last$model$prior$sd > model$prior$sd)
  fit$prior$notes <- c(
    prior_notes(last$model, last$review, widened), method_notes(last$result, last$model, control),
    random_notes(last$model, last$result$values$roots), domain_note(fit, last$model)
  )
  inclusion <- inclusion_of(fit)
  if (!is.null(inclusion)) fit$sets <- correlated_sets(inclusion, last$model)
  fit
}

# Fits again for as long as the fit shows that a default sd is too narrow.
fit_and_widen <- function(model, control) {
  review <- NULL
  repeat {
    found <- run_or_hold(model, control)
    model <- found$model
    model$restart <- NULL
    result <- found$result
    fit <- new_fit(model, result, control)
    review <- review_prior(fit, model$prior, review)
    if (all(review$factor == 1) || !result$converged) break
    model$prior$sd <- model$prior$sd * review$factor
    model$restart <- restart_from(result, model)
  }
  list(model = model, result = result, fit = fit, review = review)
}

warn_about <- function(result, model, control) {
  if (isTRUE(model$held)) {
    return(warn_held(result))
  }
  if (isTRUE(result$imprecise)) {
    warn(
      "convergence", "EP cannot confirm convergence: rounding may have moved the result by ",
      signif(result$gap, 2), " posterior sds. Use a narrower prior, drop duplicated columns, or ",
      "merge identical rows with weights."
    )
  } else if (!result$converged && length(result$unsettled) > 0) {
    warn_unsettled(result, model)
  } else if (!result$converged) {
    warn(
      "convergence", "EP has not converged after ", count_of(length(result$trace), "sweep"),
      ": it is ", signif(result$gap, 2), " posterior sds from a fixed point, and `tol` is ",
      control$tol, ". Try a larger `max_sweeps` or `damping = 0.5` in `ep_control()`, or a ",
      "narrower prior."
    )
  } else if (!result$found) {
    warn(
      "search", "The search for ", list_names(names(result$hyper)), " did not reach ",
      if (control$hyper == "integrate") "all of the posterior" else "a maximum of the evidence",
      ". Fix these values with `ep_normal()` or the family's parameter",
      if (!is.null(model$design$random)) ", or use fewer random terms", "."
    )
  }
  if (result$substituted > 0) {
    warn(
      "closed_form", "The closed form gave no valid site in ", count_of(result$substituted, "row"),
      ", so exact moments were used there."
    )
  }
}
