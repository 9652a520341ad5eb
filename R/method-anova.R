#' Test the terms of a model
#'
#' `drop1()` refits the model without each term, and `anova()` adds the terms one by one. Both give
#' Bayes factors and leave-one-out comparisons in place of p-values. With two or more fits,
#' `anova()` is [ep_compare()].
#'
#' Every model keeps the fit's rows, weights, offset and random terms, and the priors that the fit
#' has for the terms that remain. A Bayes factor depends on the term's own prior, however weak that
#' is, and you get a warning if that is a default which was widened; `elpd_diff` hardly depends on
#' it. To test a random term, remove it with [update()] and use `ep_compare()`.
#'
#' @param object A fit from a formula.
#' @param scope The terms to drop, as labels or a formula. By default, each one that is not part of
#'   an interaction.
#' @param ... For `anova()`, other fits. Otherwise it must be empty.
#' @param group For two or more fits, as in [ep_compare()].
#' @inheritParams ep_evidence
#' @return A data frame of class `anova`, with a row for each model. `Df` counts the term's columns,
#'   and `evidence` is the model's log evidence. `log_bf`, `elpd_diff` and its standard error
#'   `se_diff` are against the full model in `drop1()`, so a term that matters has negative ones. In
#'   `anova()` they are against the row above, so it has positive ones.
#' @examples
#' fit <- ep_glm(breaks ~ wool * tension, "negbin", warpbreaks)
#' anova(fit)
#' drop1(fit)
#' @export
anova.ep_glm <- function(object, ..., whole_rows = FALSE, group = NULL) {
  check_no_test(...)
  if (...length() > 0) {
    written <- as.list(substitute(list(object, ...)))[-1]
    fits <- list(object, ...)
    names(fits) <- model_labels(names(fits), written)
    return(ep_compare(fits, whole_rows = whole_rows, group = group))
  }
  if (!is.null(group)) check_no_dots(group = group)
  fit <- fit_with_terms(object, "`anova()`")
  labels <- design_labels(fit)
  places <- seq_along(labels)
  dropped <- lapply(c(0, places), function(last) places[places > last])
  term_table(
    fit, setNames(dropped, c("NULL", labels)), places, whole_rows,
    "Terms added in order, each model against the one above"
  )
}

#' @rdname anova.ep_glm
#' @export
drop1.ep_glm <- function(object, scope, ..., whole_rows = FALSE) {
  check_no_test(...)
  check_no_dots(...)
  fit <- fit_with_terms(object, "`drop1()`")
  labels <- design_labels(fit)
  if (missing(scope)) scope <- c(drop.scope(terms(fit)), setdiff(labels, labels(terms(fit))))
  if (inherits(scope, "formula")) {
    scope <- labels(terms(update.formula(design_formula(plain_formula(fit)), scope)))
  }
  if (!is.character(scope) || !all(scope %in% labels)) {
    unknown <- describe(if (is.character(scope)) setdiff(scope, labels) else scope)
    abort("argument", "`scope` has ", unknown, ", but the terms are ", list_names(labels), ".")
  }
  scope <- unique(scope)
  dropped <- c(list(integer()), as.list(match(scope, labels)))
  term_table(
    fit, setNames(dropped, c("<none>", scope)), rep(1, length(scope)), whole_rows,
    "Each term dropped, against the full model"
  )
}

check_no_test <- function(...) {
  if ("test" %in% ...names()) {
    abort(
      "argument", "There is no `test`: terms are judged by Bayes factors and leave-one-out ",
      "prediction. Remove it."
    )
  }
}

fit_with_terms <- function(object, what) {
  advice <- " Fit the models to compare, and use `ep_compare()`."
  fit <- fit_with_rows(fit_with_formula(object, what, advice), what, advice)
  check_has_likelihood(fit, what)
  if (is.null(fit$given_priors)) {
    abort(
      "format", what, " needs the priors as they were given, which the epreg that saved this fit ",
      "did not keep. Fit it again with `update()`."
    )
  }
  fit
}

# `dropped` has the terms that each model lacks. Each after the first is set `against` another.
# The smaller models are fitted by EP, so a sampled fit is scored by EP too.
term_table <- function(fit, dropped, against, whole_rows, title) {
  copies <- row_copies(fit, whole_rows)
  assign <- attr(design_of(fit)$x, "assign")
  whole <- whole_model(fit)
  widened <- if (!is.na(fit$evidence)) describe_widened(fit, which(assign %in% unlist(dropped)))
  if (!is.null(widened)) warn("bayes_factor", "These Bayes factors may mislead. ", widened)
  models <- lapply(dropped, function(terms) {
    model <- if (length(terms) == 0) fit else without_columns(fit, whole, which(assign %in% terms))
    list(
      columns = sum(!assign %in% terms), evidence = model$evidence + 0 * fit$evidence,
      elpd = cavity_loo_rows(model, copies)$elpd[copies > 0]
    )
  })
  field <- function(name) do.call(cbind, lapply(models, `[[`, name))
  change <- function(name) field(name) - field(name)[, c(NA_integer_, against), drop = FALSE]
  table <- data.frame(
    Df = abs(c(change("columns"))), evidence = c(field("evidence")), log_bf = c(change("evidence")),
    elpd_diff = colSums(change("elpd")), se_diff = summed_se(change("elpd"), copies[copies > 0]),
    row.names = make.unique(names(dropped))
  )
  heading <- c(title, paste0("Model: ", deparse1(plain_formula(fit)), "\n"))
  structure(table, heading = heading, class = c("anova", "data.frame"))
}
