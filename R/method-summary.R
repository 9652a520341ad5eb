#' Summarise a fit
#'
#' Shows the family, the priors, the rows used, convergence, the evidence and the coefficients. A
#' wide fit prints the coefficients whose means are the most sds from zero, and counts the rest.
#'
#' @section Skewed marginals:
#' With few events, or near to separation, a posterior is far from normal. By default each
#' coefficient, and each prediction, gets its own shape.
#'
#' * A mild skewness, up to 0.2, moves the ends of its intervals, and leaves its mean and sd.
#' * Otherwise EP is run with it held at several values, which gives its whole law. The mean and sd
#'   are then corrected too, and `vcov()` with them.
#'
#' The second step is bounded by a count of operations, a second or so, and is not taken on shards.
#' A coefficient that needed it and did not get it is marked `~`: its sd is too small, by up to a
#' fifth, and its interval is only partly corrected. `ep_control(marginals = "normal")` turns all of
#' this off.
#'
#' @param object,x A fit from [ep_glm()], or its summary.
#' @param level The probability inside the credible intervals.
#' @param digits The significant digits to print.
#' @param max_rows The most coefficients to print.
#' @param ... Must be empty for `summary()`.
#' @return `summary()` gives a list of class `summary.ep_glm`, whose `$coefficients` is a matrix
#'   with a row for every coefficient and the columns `mean`, `sd`, `lower` and `upper`; under a
#'   prior with a slab it also has [`inclusion`][ep_inclusion], and `$sets` lists the inclusion of
#'   columns that share an effect. `$hyper` has the first four for each [hyperparameter][ep_hyper];
#'   where one is plugged in, `mean` is the value used and the rest are `NA`.
#'   `$random` names the rows of that which belong to random terms, and `$cutpoints` those of an
#'   ordinal fit. `$uncorrected` names the marked coefficients.
#' @examples
#' summary(ep_glm(am ~ wt + hp, "logit", mtcars), level = 0.9)
#' @export
summary.ep_glm <- function(object, level = 0.95, ...) {
  check_no_dots(...)
  fit <- current_fit(object)
  structure(
    list(
      coefficients = cbind(
        coefficient_table(fit, level), inclusion = inclusion_of(fit)[reported_positions(fit)]
      ),
      level = level, call = fit$call,
      facts = fit_facts(fit), notes = fit_notes(fit), intercept = reported_intercept_position(fit),
      cutpoints = hyper_names(fit, "cutpoint"),
      hyper = hyper_table(fit, level), random = hyper_names(fit, covariance_roles),
      uncorrected = uncorrected_names(fit), sets = named_sets(fit)
    ),
    class = "summary.ep_glm"
  )
}

#' @rdname summary.ep_glm
#' @export
print.summary.ep_glm <- function(x, digits = 3, max_rows = 30, ...) {
  warn_of_dots(...)
  print_heading(x$call, x$facts)
  table <- x$coefficients
  shown <- strongest(table[, "mean"], table[, "sd"], max_rows, x$intercept)
  cat("\nPosterior, with ", format(100 * x$level), "% credible intervals:\n", sep = "")
  if (length(shown) > 0) print_coefficients(table[shown, , drop = FALSE], x$uncorrected, digits)
  print_hidden(nrow(table) - length(shown))
  print_sets(x$sets, max_rows)
  random <- rownames(x$hyper) %in% x$random
  cutpoints <- rownames(x$hyper) %in% x$cutpoints
  print_values("Cutpoints", x$hyper[cutpoints, , drop = FALSE], digits)
  print_values("Random effects", x$hyper[random, , drop = FALSE], digits)
  print_learned(x$hyper[!random & !cutpoints, , drop = FALSE], digits, max_rows)
  print_notes(x$notes)
  invisible(x)
}

#' @rdname summary.ep_glm
#' @export
print.ep_glm <- function(x, digits = 3, max_rows = 12, ...) {
  warn_of_dots(...)
  fit <- current_fit(x)
  print_heading(fit$call, fit_facts(fit))
  means <- coef(fit)
  sd <- fit$sd[reported_positions(fit)]
  shown <- strongest(means, sd, max_rows, reported_intercept_position(fit))
  if (length(shown) > 0) {
    cat("\nPosterior means:\n")
    print(vapply(means[shown], format, "", digits = digits), quote = FALSE, right = TRUE)
  }
  print_hidden(length(sd) - length(shown))
  print_medians("Cutpoints", fit$hyper[positions_of(fit, "cutpoint")], digits)
  print_covariances(fit, digits)
  print_notes(fit_notes(fit))
  invisible(x)
}

print_medians <- function(title, values, digits) {
  if (length(values) > 0) {
    cat("\n", title, ":\n", sep = "")
    print(values, digits = digits)
  }
}

# All positions if they are few; otherwise `first`, then those furthest from zero in sds.
strongest <- function(mean, sd, most, first = 0) {
  check_argument(is.numeric(most) && most >= 1, most, "max_rows", "at least 1")
  if (length(mean) <= most) {
    return(seq_along(mean))
  }
  order(replace(-abs(mean) / sd, first, -Inf))[seq_len(most)]
}

print_coefficients <- function(table, uncorrected, digits) {
  text <- format_by_row(table[, 1:4, drop = FALSE], digits)
  if (ncol(table) > 4) text <- cbind(text, inclusion = format_chance(table[, "inclusion"]))
  marked <- rownames(text) %in% uncorrected
  if (any(marked)) text <- cbind(text, " " = ifelse(marked, "~", ""))
  print(text, quote = FALSE, right = TRUE)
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
  text <- trimws(deparse(call, width.cutoff = 200, nlines = 3))
  facts <- c(Call = paste0(strtrim(text[1], 200), if (length(text) > 1) " ..."), facts)
  cat("Bayesian GLM by expectation propagation\n")
  for (i in seq_along(facts)) {
    label <- formatC(paste0(names(facts)[i], ":"), width = -17)
    cat(
      strwrap(facts[[i]], getOption("width") - 17, initial = label, prefix = strrep(" ", 17)),
      sep = "\n"
    )
  }
}

print_hidden <- function(hidden) {
  if (hidden > 0) cat("... and ", big(hidden), " more coefficients are not shown.\n", sep = "")
}

print_values <- function(title, hyper, digits) {
  if (nrow(hyper) == 0) {
    return(invisible())
  }
  cat("\n", title, ":\n", sep = "")
  text <- if (anyNA(hyper)) {
    matrix(
      vapply(hyper[, 1], format, "", digits = digits), dimnames = list(rownames(hyper), "value")
    )
  } else {
    format_by_row(hyper, digits)
  }
  print(text, quote = FALSE, right = TRUE)
}

# Their medians are in the heading. A mean and an sd say little of so skewed a law.
print_learned <- function(hyper, digits, most) {
  hyper <- hyper[!is.na(hyper[, "sd"]), , drop = FALSE]
  if (length(hyper) > 0) {
    cat("\nIntervals of the hyperparameters:\n")
    ends <- utils::head(hyper[, c("lower", "upper"), drop = FALSE], most)
    ends[] <- vapply(ends, format, "", digits = digits)
    print(ends, quote = FALSE, right = TRUE)
    if (nrow(hyper) > most) cat("... and", big(nrow(hyper) - most), "more.\n")
  }
}

print_notes <- function(notes) {
  if (length(notes) > 0) cat("", strwrap(notes, getOption("width")), sep = "\n")
}
