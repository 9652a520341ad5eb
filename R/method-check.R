#' Check a fit against exact draws
#'
#' `ep_check()` tells you whether EP is accurate for your model and data. It draws from the exact
#' posterior, as [ep_sample()] does, until it can judge. `vignette("checking")` has examples.
#'
#' The verdict is one of three:
#' * `"accurate"`: every posterior mean is within 0.2 sds of the exact one, every sd within 15%, and
#'   every inclusion probability within 0.15. Each holds with three Monte Carlo standard errors to
#'   spare.
#' * `"inaccurate"`: one of them is outside its limit by more than Monte Carlo error explains.
#'   Report the results of `ep_sample()`.
#' * `"undecided"`: the draws ran out first, because an error is near its limit or the chains mix
#'   slowly. Raise `max_draws`, or use `ep_sample()`.
#'
#' It checks the coefficients and hyperparameters, and not the random effects, the predictions or
#' the evidence. Nor does it say whether the model suits the data; for that, [plot the
#' fit][plot.ep_glm]. A hyperparameter with so long a tail that its sd cannot be estimated is judged
#' by its logarithm. One that the fit plugged in is not judged.
#'
#' @inheritParams ep_sample
#' @param max_draws The most draws to take. The memory limit may allow fewer.
#' @param x The result of `ep_check()`.
#' @param digits The number of significant digits to show.
#' @param max_rows The number of parameters to show, the least accurate first.
#' @param parm The names of the parameters to plot. By default, the six least accurate.
#' @param ... For `plot()`, graphical parameters.
#' @return A list of class `ep_check`, with the `verdict`, the number of `draws`, and a `table` with
#'   a row for each coefficient and hyperparameter:
#' * `mean`, `sd`, `lower` and `upper` are EP's, with a 95% interval;
#' * `exact_mean`, `exact_sd`, `exact_lower` and `exact_upper` are those of the draws;
#' * `mc_error` is the Monte Carlo standard error of `exact_mean`;
#' * `mean_error` is EP's error in exact sds, and `sd_ratio` is its sd over the exact one. Both are
#'   of the logarithm where `log_scale` is `TRUE`;
#' * `inclusion` and `exact_inclusion` are there if the prior gives them;
#' * `verdict` is that of the row alone.
#'
#' `summary()` and `as.data.frame()` give that table. `plot()` shows EP's marginal densities over
#' histograms of the draws. Where a peak would hide the tails, it shows their square roots.
#' @examples
#' fit <- ep_glm(am ~ wt + hp, "logit", mtcars)
#' check <- ep_check(fit, seed = 1)
#' check
#' plot(check)
#' @export
ep_check <- function(fit, seed = NULL, max_draws = 40000) {
  fit <- fit_to_sample(fit, "`ep_check()`")
  check_has_likelihood(fit, "`ep_check()`")
  if (!is.null(sampling_of(fit))) {
    abort("argument", "This fit holds exact draws already. Check the fit that they were made from.")
  }
  check_count(max_draws, "max_draws")
  check_argument(max_draws >= 100, max_draws, "max_draws", "at least 100")
  size <- 8 * draw_size(fit)
  first <- min(max_draws, first_check_draws)
  check_memory(first * size, paste("Keeping", big(first), "draws"), "Lower `max_draws`")
  most <- min(max_draws, memory_limit() / (8 * size))
  from_seed(seed, with_chains(restated_task(fit), fit$posterior, check_chains, function(draw, ...) {
    draw_until_judged(fit, draw, first %/% check_chains, most %/% check_chains)
  }))
}

# Each chain gives `count` draws at first, and doubles them up to the `most`.
draw_until_judged <- function(fit, draw, count, most) {
  ep <- ep_marginals(fit)
  draws <- compared_draws(fit, draw(count, with_effects = FALSE))
  repeat {
    judged <- judge_accuracy(ep, draws, check_chains, fit_machine(fit))
    more <- min(count, most - count)
    if (judged$verdict != "undecided" || more == 0) {
      return(new_check(judged, fit, draws$values))
    }
    draws <- joined_draws(draws, compared_draws(fit, draw(more, with_effects = FALSE)))
    count <- count + more
  }
}

check_chains <- 4

first_check_draws <- 2000

# Returns list(values, in_slab), each with a named column for some of the fit's parameters.
compared_draws <- function(fit, batch) {
  rows <- parameters_in(fit, "coefficient")
  of_coefficients <- function(draws, chosen = TRUE) {
    `colnames<-`(draws[, rows$position[chosen], drop = FALSE], rows$name[chosen])
  }
  hyper <- reported_hyper(fit, batch)
  colnames(hyper) <- parameters_in(fit, hyper_roles)$name[match(colnames(hyper), names(fit$hyper))]
  list(
    values = cbind(of_coefficients(batch$coefficients), hyper),
    in_slab = of_coefficients(batch$in_slab, which(!is.na(inclusion_of(fit)[rows$position])))
  )
}

# Each chain's `later` draws go after its `earlier` ones.
joined_draws <- function(earlier, later) {
  chain_of <- function(draws) rep(seq_len(check_chains), each = nrow(draws$values) / check_chains)
  order <- order(c(chain_of(earlier), chain_of(later)))
  Map(function(first, second) rbind(first, second)[order, , drop = FALSE], earlier, later)
}

# It keeps the fit and an even choice of the draws, for its plot.
new_check <- function(judged, fit, values) {
  kept <- values[seq(1, nrow(values), ceiling(nrow(values) / 5000)), , drop = FALSE]
  structure(c(judged, list(draws = nrow(values), fit = fit, values = kept)), class = "ep_check")
}

#' @rdname ep_check
#' @export
print.ep_check <- function(x, digits = 3, max_rows = 5, ...) {
  warn_of_dots(...)
  check_argument(is.numeric(max_rows) && max_rows >= 1, max_rows, "max_rows", "at least 1")
  writeLines(strwrap(describe_verdict(x), getOption("width")))
  at <- utils::head(x$worst, max_rows)
  rows <- x$table[at, ]
  some <- if (length(at) < length(x$worst)) paste(length(at), "least accurate of ")
  cat("\nThe ", some, count_of(length(x$worst), "parameter"), ":\n", sep = "")
  moments <- x$moments[at, , drop = FALSE]
  rownames(moments) <- on_judged_scale(rownames(rows), rows$log_scale)
  text <- cbind(
    format_by_row(moments, digits)[, c(3, 1, 4, 2), drop = FALSE],
    sprintf("%+.2f", rows$mean_error), sprintf("%+.0f%%", 100 * (rows$sd_ratio - 1))
  )
  colnames(text) <- c("EP mean", "exact", "EP sd", "exact", "mean error", "sd error")
  if (!is.null(rows$inclusion)) {
    text <- cbind(
      text,
      inclusion = format_chance(rows$inclusion), exact = format_chance(rows$exact_inclusion)
    )
  }
  print(text, quote = FALSE, right = TRUE)
  plugged <- rownames(x$table)[-x$worst]
  print_notes(c(
    "A mean's error is in exact sds.",
    if (any(rows$log_scale)) "A parameter with a very long tail is judged by its logarithm.",
    if (length(plugged) > 0) paste0("Plugged-in values are not judged: ", list_names(plugged), ".")
  ))
  invisible(x)
}

#' @export
summary.ep_check <- function(object, ...) object$table

#' @export
as.data.frame.ep_check <- function(x, ...) as.data.frame(x$table, ...)

on_judged_scale <- function(names, logged) ifelse(logged, paste0("log(", names, ")"), names)

describe_verdict <- function(check) {
  table <- check$table[check$worst, ]
  having <- function(verdict) list_names(rownames(table)[table$verdict == verdict], 3)
  against <- paste0(" Against ", count_of(check$draws, "exact draw"), ", ")
  limits <- c(
    "0.2 sds for a mean", "15% for an sd",
    if (!is.null(table$inclusion)) "0.15 for an inclusion probability"
  )
  limits <- paste0(" (", toString(limits), ")")
  switch(check$verdict,
    accurate = paste0(
      "EP is accurate for this fit.", against, "every error is within the limits", limits, "."
    ),
    inaccurate = paste0(
      "EP is inaccurate for this fit.", against, "the errors of ", having("inaccurate"),
      " are beyond the limits", limits, ". Report the results of `ep_sample()` instead."
    ),
    undecided = paste0(
      "The check is undecided.", against,
      if (check$mixed) {
        paste0("the errors of ", having("undecided"), " may be beyond the limits", limits, ".")
      } else {
        "nothing can be said, since the chains have not mixed."
      },
      " Raise `max_draws`, or use `ep_sample()`."
    )
  )
}
