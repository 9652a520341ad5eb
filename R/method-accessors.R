#' Coefficients, intervals and residuals
#'
#' These methods work as they do for [glm()].
#'
#' * `coef()` gives posterior means, `vcov()` the posterior covariance, and `confint()` central
#'   credible intervals. `confint()` also takes the names of [hyperparameters][ep_hyper], such as
#'   `"sigma"` or `"sd[herd]"`.
#' * `fitted()` gives the posterior mean of each row's expected response.
#' * `residuals(fit, "quantile")` gives randomised quantile residuals, which are standard normal if
#'   the model is right, whatever the family. Each compares a row with its prediction from the other
#'   rows. They use R's random numbers for discrete and censored responses, are at most 6 in size,
#'   and are `NA` for a row of weight zero.
#' * `nobs()` counts the rows with a positive weight.
#' * `terms()` and `model.frame()` need a formula whose `.` stands for at most 500 columns.
#'
#' See also [logLik()][ep_glm-measures], [anova()][anova.ep_glm] and [update()][update.ep_glm].
#' Methods that do not apply, such as `step()` and `dfbeta()`, give an error that says what to use.
#'
#' @param object,x,formula A fit from [ep_glm()].
#' @param parm Coefficients, by name or position. All by default.
#' @param level The probability inside an interval.
#' @param type The kind of residual or weight: as for [glm()], or `"quantile"`.
#' @param fixed.only,random.only Whether to give only the fixed, or only the random, part of a mixed
#'   model's formula. Its `terms()` are always those of the fixed part.
#' @param complete,use.fallback,env Other functions of `stats` pass these. They have no effect.
#' @param ... Must be empty.
#' @return As for a fit from [glm()].
#' @examples
#' fit <- ep_glm(am ~ wt + hp, "logit", mtcars)
#' confint(fit, "wt", level = 0.9)
#' qqnorm(residuals(fit, "quantile"))
#' @name ep_glm-methods
NULL

#' @rdname ep_glm-methods
#' @export
coef.ep_glm <- function(object, complete = TRUE, ...) {
  check_no_dots(...)
  fit <- current_fit(object)
  fit$coefficients[reported_positions(fit)]
}

#' @rdname ep_glm-methods
#' @export
vcov.ep_glm <- function(object, parm, complete = TRUE, ...) {
  check_no_dots(...)
  fit <- current_fit(object)
  positions <- coefficient_positions(fit, parm)
  check_memory(
    length(positions)^2, paste("The covariance of", count_of(length(positions), "coefficient")),
    "Choose some with `parm`"
  )
  distinct <- unique(positions)
  covariance <- coefficient_covariance(fit, distinct)
  dimnames(covariance) <- rep(list(names(fit$coefficients)[distinct]), 2)
  if (length(distinct) == length(positions)) {
    return(covariance)
  }
  covariance[match(positions, distinct), match(positions, distinct)]
}

#' @rdname ep_glm-methods
#' @export
confint.ep_glm <- function(object, parm, level = 0.95, ...) {
  check_no_dots(...)
  fit <- current_fit(object)
  if (missing(parm)) parm <- NULL
  names <- parameters_in(fit, hyper_roles)$name
  is_hyper <- if (is.character(parm)) parm %in% names
  table <- coefficient_table(
    fit, level, coefficient_positions(fit, if (any(is_hyper)) parm[!is_hyper] else parm)
  )
  if (any(is_hyper)) {
    table <- rbind(table, `rownames<-`(hyper_table(fit, level), names))[parm, , drop = FALSE]
  }
  bounds <- table[, c("lower", "upper"), drop = FALSE]
  colnames(bounds) <- paste(percent_ends(level), "%")
  bounds
}

percent_ends <- function(level) {
  format(50 * c(1 - level, 1 + level), trim = TRUE, digits = 3, scientific = FALSE)
}

coefficient_table <- function(fit, level, positions = reported_positions(fit)) {
  check_level(level)
  mean <- fit$coefficients[positions]
  sd <- fit$sd[positions]
  ends <- in_chunks(length(positions), 5e4, function(some) {
    law_interval(coefficient_law(fit, positions[some]), level)
  }, rbind)
  cbind(mean = mean, sd = sd, lower = ends[, 1], upper = ends[, 2])
}

#' @rdname ep_glm-methods
#' @export
nobs.ep_glm <- function(object, ..., use.fallback = FALSE) {
  check_no_dots(...)
  current_fit(object)$rows$n
}

#' @rdname ep_glm-methods
#' @export
family.ep_glm <- function(object, ...) {
  check_no_dots(...)
  fit <- current_fit(object)
  traits <- family_traits(fit)
  traits$as_glm(fit$family$parameter, glm_link(fit$family$link %||% traits$link))
}

#' @rdname ep_glm-methods
#' @export
formula.ep_glm <- function(x, ..., fixed.only = FALSE, random.only = FALSE, env = NULL) {
  check_no_dots(...)
  check_flag(fixed.only, "fixed.only")
  check_flag(random.only, "random.only")
  if (fixed.only && random.only) abort("argument", "Give `fixed.only` or `random.only`, not both.")
  fit <- current_fit(x)
  formula <- plain_formula(fit)
  if (fixed.only) formula <- design_formula(formula)
  if (random.only) {
    bars <- random_bars(mixed_fit(fit, "`random.only = TRUE`"))
    bars <- enclosed(bars)
    formula <- new_formula(formula, Reduce(function(a, b) call("+", a, b), bars))
  }
  # This caller looks there for the data: see expansion_home().
  if (identical(sys.function(sys.parent()), stats::expand.model.frame)) {
    environment(formula) <- expansion_home(fit, parent.frame()$extras)
    return(formula)
  }
  local <- intersect(origin_of(fit)$local, blueprint_of(fit)$row_variables)
  if (length(local) > 0 && has_rows(fit)) {
    variables <- original_variables(fit, local, parent.frame())
    environment(formula) <- list2env(variables, parent = environment(formula))
  }
  formula
}

plain_formula <- function(fit) {
  if (!is.null(blueprint_of(fit)$bundle)) {
    return(blueprint_of(fit)$formula)
  }
  blueprint <- blueprint_of(fit_with_formula(fit, "`formula()`"))
  add_terms(formula(blueprint$terms), c(blueprint$basis_terms, ask_blocks(fit$blocks, "written")))
}

#' @rdname ep_glm-methods
#' @export
terms.ep_glm <- function(x, ..., fixed.only = TRUE) {
  check_no_dots(...)
  fit <- fit_with_formula(x, "`terms()`")
  only_fixed <- isTRUE(fixed.only) || is.null(ask_blocks(fit$blocks, "written"))
  check_argument(only_fixed, fixed.only, "fixed.only", "TRUE for the terms of a mixed model")
  blueprint_of(fit)$terms
}

#' @rdname ep_glm-methods
#' @export
model.frame.ep_glm <- function(formula, ...) {
  check_no_dots(...)
  fit_with_rows(fit_with_formula(formula, "`model.frame()`"), "`model.frame()`")$model
}

#' @rdname ep_glm-methods
#' @export
model.matrix.ep_glm <- function(object, ...) {
  check_no_dots(...)
  fit <- fit_with_rows(object, "`model.matrix()`")
  x <- if (is_apart(design_of(fit)$x)) as.matrix(design_of(fit)$x) else design_of(fit)$x
  if (design_of(fit)$add_ones) x <- cbind(1, x)
  colnames(x) <- names(fit$coefficients)
  kept <- reported_positions(fit)
  if (length(kept) == ncol(x)) {
    return(x)
  }
  shown <- x[, kept, drop = FALSE]
  if (isS4(x)) {
    return(shown)
  }
  structure(shown, assign = attr(x, "assign")[kept], contrasts = attr(x, "contrasts"))
}

#' @rdname ep_glm-methods
#' @export
variable.names.ep_glm <- function(object, ...) names(coef(object, ...))

#' @rdname ep_glm-methods
#' @export
case.names.ep_glm <- function(object, ...) {
  check_no_dots(...)
  fit <- fit_with_rows(object, "`case.names()`")
  (row_labels(fit) %||% as.character(seq_len(row_count(fit))))[row_weights(fit) > 0]
}

#' @rdname ep_glm-methods
#' @export
labels.ep_glm <- function(object, ...) {
  check_no_dots(...)
  design_labels(fit_with_formula(object, "`labels()`", " Use `variable.names()`."))
}

# Of the terms that have columns, in their order.
design_labels <- function(fit) {
  c(attr(terms(fit), "term.labels"), vapply(blueprint_of(fit)$basis_terms, deparse1, ""))
}
