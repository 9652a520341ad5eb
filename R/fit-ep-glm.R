#' Fit a Bayesian regression model
#'
#' `ep_glm()` fits a generalized linear model or a [mixed model][ep_mixed]. Call it as you would
#' [glm()]: `ep_glm(am ~ wt + hp, binomial, mtcars)`. It approximates the posterior by expectation
#' propagation (EP), which needs no sampling. Read the result with [summary()][summary.ep_glm],
#' [plot()][plot.ep_glm] and [predict()][predict.ep_glm].
#'
#' @section Families:
#' * Binary: `binomial(link)`, `"binomial"`, `"logit"`, `"probit"`, `"cloglog"` or `"cauchit"`.
#' * Counts: `poisson(link)` or `"poisson"`; [ep_negbin()], `"negbin"` or
#'   `MASS::negative.binomial()`.
#' * Continuous: `gaussian(link)`, `"gaussian"` or [ep_gaussian()].
#' * Positive: `Gamma(link)` or `inverse.gaussian(link)`; [ep_gamma()] and `"gamma"` have the log
#'   link.
#' * Proportions: [ep_beta()] or `"beta"`.
#' * Ordered: [ep_ordinal()] or `"ordinal"`.
#' * Censored: [ep_censored()], `"weibull"`, `"lognormal"`, `"tobit"` and the like.
#' * Quasi-likelihoods: `quasipoisson`, `quasibinomial` or `quasi()`.
#'
#' A binomial response is 0 or 1, logical, a factor or text with two levels (the second is the
#' event), `cbind(successes, failures)`, or a proportion with its trials as `weights`.
#'
#' @param X A numeric or logical matrix, a data frame, or a sparse `Matrix`. A double matrix is not
#'   copied, and a sparse one stays sparse.
#' @param y The response.
#' @param formula A model formula, as for [glm()]. It may have [random terms][ep_mixed] such as
#'   `(1 + x | g)`, [smooths][ep_smooths] such as `s(x)`, and [structured terms][ep_structured] such
#'   as `ar1(time)`.
#' @param family The family and link; see below.
#' @param data A data frame, a table, or [ep_shards()].
#' @param prior The prior of the slopes: `NULL` for [the default][ep_default_prior], [ep_normal()],
#'   [ep_ridge()], or [one for variable selection][ep_adaptive]. A list gives
#'   [priors by term][ep_priors].
#' @param prior_intercept An [ep_normal()] or [ep_student()] for the linear predictor where all
#'   predictors are zero, or `NULL` for a weak prior at their means. For an ordinal response, it is
#'   the prior of the cutpoint nearest the median.
#' @param weights Counts of identical rows or, for a binomial proportion, the trials. `glm()` reads
#'   Gaussian and gamma weights as inverse variances; for that, use `weights = "precision"` in
#'   [ep_gaussian()] or [ep_gamma()]. The quasi families and the inverse Gaussian always follow
#'   `glm()`. Weights that look like a survey's get a [warning][ep_warnings].
#' @param offset Added to the linear predictor. A row with an offset of `log(0)` and a count of 0
#'   gets the weight zero.
#' @param intercept `NULL` or `TRUE` takes a column of ones as the intercept, and adds one if there
#'   is none. `FALSE` uses `X` as it is, and treats all columns alike.
#' @param subset,na.action,contrasts As for [glm()].
#' @param control See [ep_control()].
#' @param prior_random The prior of the random terms: [ep_random()], or `NULL` for its default.
#' @param prior_aux The prior of the family's parameter, such as [ep_exponential()] for `sigma`, or
#'   `NULL` for [its default][ep_hyper].
#' @param prior_only Whether to leave the likelihood out, to see [what the priors imply][ep_priors].
#' @param knots For [smooths][ep_smooths], a list with the knots of some variables, as in mgcv.
#' @param ... Must be empty.
#' @return An object of class `ep_glm`, for which [the usual methods][ep_glm-methods] work. Its
#'   field `converged` says whether EP converged, and `sweeps` counts its iterations.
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
                           offset = NULL, intercept = NULL, control = ep_control(),
                           prior_aux = NULL, prior_only = FALSE, ...) {
  check_no_dots(...)
  fit_by <- fitting_method(prior_only)
  if (missing(y)) abort("argument", "`y` is missing. Give the response, or use a formula.")
  family <- as_family(family)
  control <- as_control(control)
  source <- read_matrix(X, y, intercept, weights, offset, family, control)
  model <- state_model(source, list(slopes = prior, intercept = prior_intercept, aux = prior_aux))
  fit <- fit_by(model, control, new_statement(kept_call(match.call())))
  revise(fit, origin = new_origin(fit, environment(), parent.frame()))
}

#' @rdname ep_glm
#' @export
ep_glm.formula <- function(formula, family, data, prior = NULL, prior_intercept = NULL, weights,
                           subset, na.action, offset, contrasts = NULL, control = ep_control(),
                           prior_random = NULL, prior_aux = NULL, prior_only = FALSE, knots = NULL,
                           ...) {
  check_no_dots(...)
  fit_by <- fitting_method(prior_only)
  call <- match.call()
  family <- as_family(family)
  control <- as_control(control)
  formula <- with_context(
    as.formula(formula, parent.frame()), "formula", "Could not read `formula`"
  )
  if (length(formula) != 3) abort("formula", "The formula needs a response to the left of `~`.")
  priors <- list(
    slopes = prior, intercept = prior_intercept, random = prior_random, aux = prior_aux
  )
  parsed <- parse_formula(formula, priors)
  check_specials(parsed$fixed)
  if (missing(data)) data <- NULL
  extras <- as.list(call)[match(c("weights", "subset", "offset"), names(call), 0L)]
  if (!missing(na.action)) extras["na.action"] <- list(na.action)
  request <- new_request(formula, parsed, extras, contrasts, family, control, knots)
  fit <- fit_formula(data, parsed, request, priors, kept_call(call), fit_by)
  revise(fit, origin = new_origin(fit, environment(), parent.frame()))
}

kept_call <- function(call) {
  call[[1]] <- quote(ep_glm)
  call
}

fitting_method <- function(prior_only) {
  check_flag(prior_only, "prior_only")
  if (prior_only) fit_prior else fit_model
}

fit_formula <- function(data, parsed, request, priors, call, fit_by) {
  kind <- rows_kind_for(data)
  data <- kind$open(data, request)
  evaluated <- evaluate_terms(parsed, data)
  request <- revise(request, columns = evaluated$columns, complete = evaluated$complete)
  kind$read(data, request, function(source) {
    formula <- request$formula
    environment(formula) <- environment(source$design$blueprint$terms)
    call$formula <- source$design$blueprint$formula <- formula
    control <- request$control
    others <- build_terms(evaluated, source, request, priors, residual_unit(source, control))
    model <- state_model(source, priors, others)
    fit_by(model, control, new_statement(call, source$frame, priors))
  })
}
