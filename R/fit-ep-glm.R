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
  source <- read_matrix(X, y, intercept, weights, offset, family, control)
  model <- state_model(source, list(slopes = prior, intercept = prior_intercept))
  fit <- fit_model(model, control, new_statement(kept_call(match.call())))
  revise(fit, origin = new_origin(fit, environment(), parent.frame()))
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
  priors <- list(slopes = prior, intercept = prior_intercept, random = prior_random)
  parsed <- parse_formula(formula, priors)
  check_specials(parsed$fixed)
  if (missing(data)) data <- NULL
  extras <- as.list(call)[match(c("weights", "subset", "offset"), names(call), 0L)]
  if (!missing(na.action)) extras["na.action"] <- list(na.action)
  request <- new_request(formula, parsed, extras, contrasts, family, control)
  fit <- fit_formula(data, parsed, request, priors, kept_call(call))
  revise(fit, origin = new_origin(fit, environment(), parent.frame()))
}

kept_call <- function(call) {
  call[[1]] <- quote(ep_glm)
  call
}

fit_formula <- function(data, parsed, request, priors, call) {
  kind <- rows_kind_for(data)
  data <- kind$open(data, request)
  evaluated <- evaluate_terms(parsed, data)
  request <- revise(request, columns = evaluated$columns, complete = evaluated$complete)
  kind$read(data, request, function(source) {
    formula <- request$formula
    environment(formula) <- environment(source$design$blueprint$terms)
    call$formula <- source$design$blueprint$formula <- formula
    model <- state_model(source, priors, build_terms(evaluated, source, request, priors))
    fit_model(model, request$control, new_statement(call, source$frame, priors))
  })
}
