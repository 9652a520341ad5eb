#' Summarise a fit
#'
#' `summary()` prints the model, its priors and the posterior of each parameter, with notes on
#' anything that needs your attention. [ep_glossary] explains its words.
#'
#' The table of coefficients names their scale, such as log odds. Its column `prior sd` has the
#' numbers to report, after any [widening][ep_default_prior]. The priors of hyperparameters are
#' written as log-normal(meanlog, sdlog), half-t(df, location, scale) and the like.
#'
#' Terms of up to 10 columns come first. If there are over `max_rows` coefficients, each longer
#' factor is folded into one line. If there are still too many, the table favours those that are not
#' shrunk, and then those of highest inclusion, or the most posterior sds from zero.
#'
#' @section Skewed posteriors:
#' With few events, or near to separation, a posterior is far from normal. epreg corrects the
#' intervals of such coefficients and predictions and, if the skewness is strong, their means and
#' sds. It leaves that second step out on shards, and where it would take over a second or so. A
#' coefficient that needed it is then marked `~`: its sd can be a fifth too small, and its interval
#' is approximate.
#'
#' @param object,x A fit from [ep_glm()], or its summary.
#' @param level The probability inside the credible intervals.
#' @param digits The significant digits to print.
#' @param max_rows The most coefficients to print; `Inf` prints all. If it is not given, a summary
#'   prints up to 100 unless some are shrunk.
#' @param ... Must be empty for `summary()`.
#' @return `summary()` gives a list of class `summary.ep_glm`, with these fields:
#' * `coefficients`: a matrix with the `mean`, `sd`, `lower` and `upper` of every coefficient but
#'   those of smooths, and its [`inclusion`][ep_inclusion] if the prior gives one.
#' * `smooths`: a data frame with each [smooth's][ep_smooths] `edf` and number of `coefficients`.
#' * `hyper`: the same four for each [hyperparameter][ep_hyper]. For one that is plugged in, `mean`
#'   is its value and the rest are `NA`.
#' * `random`, `cutpoints`: the names in `hyper` that belong to random terms, and to an ordinal
#'   response.
#' * `sets`: the inclusion probabilities of correlated predictors that share an effect.
#' * `uncorrected`: the names of the coefficients that are marked `~`.
#' @examples
#' summary(ep_glm(am ~ wt + hp, "logit", mtcars), level = 0.9)
#' @export
summary.ep_glm <- function(object, level = 0.95, ...) {
  check_no_dots(...)
  fit <- current_fit(object)
  reported <- tabled_positions(fit)
  layout <- layout_at(fit, reported)
  coefficients <- cbind(coefficient_table(fit, level, reported), inclusion = layout$inclusion)
  structure(
    list(
      coefficients = with_convergence(coefficients, fit, "coefficient"),
      level = level, call = fit$call,
      facts = fit_facts(fit), notes = fit_notes(fit),
      cutpoints = hyper_names(fit, "cutpoint"),
      hyper = with_convergence(hyper_table(fit, level), fit, hyper_roles),
      random = hyper_names(fit, covariance_roles),
      uncorrected = uncorrected_names(fit), sets = named_sets(fit),
      scale = coefficient_scale(family_traits(fit)), layout = layout,
      prior = prior_numbers(fit, reported), medians = fit$hyper, hyperpriors = hyperpriors_of(fit),
      smooths = smooth_table(fit)
    ),
    class = "summary.ep_glm"
  )
}

#' @rdname summary.ep_glm
#' @export
print.summary.ep_glm <- function(x, digits = 3, max_rows = 30, ...) {
  warn_of_dots(...)
  tabled <- nrow(x$hyper) > 0 && !anyNA(x$hyper)
  print_heading(x$call, without(x$facts, if (tabled) "Hyperparameters"))
  table <- x$coefficients
  whole <- if (missing(max_rows) && !any(x$layout$rank == 2)) 100 else max_rows
  rows <- choose_rows(table[, "mean"], table[, "sd"], x$layout, max_rows, whole)
  if (nrow(table) > 0) {
    cat(
      "\nCoefficients", sprintf(" (%s)", x$scale), ", with ", format(100 * x$level),
      "% credible intervals:\n",
      sep = ""
    )
  }
  if (length(rows$shown) > 0) print_coefficients(x, rows$shown, digits)
  advice <- "To see all, print with `max_rows = Inf`."
  print_omitted(rows, table[, "mean"], digits, advice, x$prior)
  print_sets(x$sets, max_rows)
  print_smooths(x$smooths, max_rows)
  part <- function(names) x$hyper[rownames(x$hyper) %in% names, , drop = FALSE]
  print_values("Cutpoints", part(x$cutpoints), digits)
  print_values("Random effects", part(x$random), digits, x$hyperpriors)
  print_learned(part(setdiff(rownames(x$hyper), c(x$random, x$cutpoints))), x, digits, max_rows)
  print_notes(x$notes)
  invisible(x)
}

#' @rdname summary.ep_glm
#' @export
print.ep_glm <- function(x, digits = 3, max_rows = 12, ...) {
  warn_of_dots(...)
  fit <- current_fit(x)
  print_heading(fit$call, fit_facts(fit))
  reported <- tabled_positions(fit)
  means <- fit$coefficients[reported]
  rows <- choose_rows(means, fit$sd[reported], layout_at(fit, reported), max_rows)
  if (length(means) > 0) {
    stage <- if (is_prior_only(fit)) "Prior" else "Posterior"
    cat("\n", stage, " means (", coefficient_scale(family_traits(fit)), "):\n", sep = "")
  }
  if (length(rows$shown) > 0) {
    print(vapply(means[rows$shown], format, "", digits = digits), quote = FALSE, right = TRUE)
  }
  print_omitted(rows, means, digits, "To see all, use `coef()`.")
  print_smooths(smooth_table(fit), max_rows)
  print_medians("Cutpoints", fit$hyper[positions_of(fit, "cutpoint")], digits)
  print_covariances(fit, digits)
  print_notes(fit_notes(fit))
  invisible(x)
}

with_convergence <- function(table, fit, roles) {
  has_chains <- !is.null(sampling_of(fit)) && !is_prior_only(fit)
  if (has_chains) cbind(table, utils::head(convergence_table(fit, roles), nrow(table))) else table
}

print_medians <- function(title, values, digits) {
  if (length(values) > 0) {
    cat("\n", title, ":\n", sep = "")
    print(values, digits = digits)
  }
}

print_coefficients <- function(summary, shown, digits) {
  table <- summary$coefficients[shown, , drop = FALSE]
  text <- format_by_row(table[, 1:4, drop = FALSE], digits)
  inclusion <- if ("inclusion" %in% colnames(table)) format_chance(table[, "inclusion"])
  text <- cbind(text, inclusion, convergence_columns(table), prior_columns(summary$prior, shown))
  marked <- rownames(text) %in% summary$uncorrected
  if (any(marked)) text <- cbind(text, " " = ifelse(marked, "~", ""))
  print(text, quote = FALSE, right = TRUE)
}

# Those of a sampled fit, as text. Draws that are all equal have neither.
convergence_columns <- function(table) {
  if ("rhat" %in% colnames(table)) {
    text <- cbind(rhat = sprintf("%.2f", table[, "rhat"]), ess = sprintf("%.0f", table[, "ess"]))
    replace(text, is.na(table[, "rhat"]), "")
  }
}

# Each row has units of its own, so its sd sets its decimals.
format_by_row <- function(table, digits) {
  text <- apply(table, 1, function(row) {
    size <- floor(log10(row[["sd"]]))
    if (!is.finite(size) || abs(size) > 5) {
      needed <- if (is.finite(size)) floor(log10(max(abs(row)))) - size else 0
      return(formatC(row, format = "e", digits = min(digits - 1 + needed, 15)))
    }
    formatC(row, format = "f", digits = max(digits - 1 - size, 0))
  })
  matrix(t(text), nrow(table), dimnames = dimnames(table))
}

print_heading <- function(call, facts) {
  # do.call() puts whole data sets into a call.
  text <- trimws(deparse(call, width.cutoff = 500, nlines = 2))
  cut <- length(text) > 1 || nchar(text[1], "width") > 300
  facts <- c(Call = paste0(strtrim(text[1], 300), if (cut) " ..."), facts)
  method <- c(
    Draws = "by MCMC", "Prior only" = "before the data", EP = "by expectation propagation"
  )
  writeLines(paste("Bayesian GLM", method[names(method) %in% names(facts)][1]))
  for (i in seq_along(facts)) {
    label <- formatC(paste0(names(facts)[i], ":"), width = -17)
    writeLines(strwrap(facts[[i]], getOption("width"), initial = label, prefix = strrep(" ", 17)))
  }
}

print_values <- function(title, hyper, digits, priors = NULL) {
  if (nrow(hyper) == 0) {
    return(invisible())
  }
  cat("\n", title, ":\n", sep = "")
  text <- if (anyNA(hyper)) {
    matrix(
      vapply(hyper[, 1], format, "", digits = digits), dimnames = list(rownames(hyper), "value")
    )
  } else {
    moments <- format_by_row(hyper[, 1:4, drop = FALSE], digits)
    cbind(moments, convergence_columns(hyper), prior = priors[rownames(hyper)])
  }
  print(text, quote = FALSE, right = TRUE)
}

# A mean and an sd say little of so skewed a distribution.
print_learned <- function(hyper, summary, digits, most) {
  hyper <- hyper[!is.na(hyper[, "sd"]), , drop = FALSE]
  if (length(hyper) > 0) {
    cat("\nHyperparameters:\n")
    shown <- utils::head(hyper[, c("lower", "upper"), drop = FALSE], most)
    text <- cbind(median = summary$medians[rownames(shown)], shown)
    text[] <- vapply(text, format, "", digits = digits)
    text <- cbind(text, convergence_columns(utils::head(hyper, most)))
    print(cbind(text, prior = summary$hyperpriors[rownames(shown)]), quote = FALSE, right = TRUE)
    if (nrow(hyper) > most) cat(count_of(nrow(hyper) - most, "hyperparameter"), "not shown.\n")
  }
}

# A line does not break inside `code`.
print_notes <- function(notes) {
  if (length(notes) > 0) {
    code <- gregexpr("`[^`]*`", notes)
    regmatches(notes, code) <- lapply(regmatches(notes, code), chartr, old = " ", new = "\1")
    writeLines(c("", chartr("\1", " ", strwrap(notes, getOption("width")))))
  }
}
