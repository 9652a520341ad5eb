#' Compare models
#'
#' Compares fits of the same response and rows in two ways. The Bayes factor asks which model, with
#' its priors, made the data more likely. It depends on every prior, however weak. `elpd_diff` asks
#' which model predicts new rows better, and depends little on weak priors. A difference of under
#' twice `se_diff` is no clear sign of either.
#'
#' @section Fair Bayes factors:
#' A default prior depends on the rest of its model, and is wide. So you get a warning if the
#' models give a term that they share different priors, or if only one has a parameter whose
#' default prior is nearly flat, as a Weibull's `sigma` is beside an exponential. The warning names
#' [the prior to state][ep_priors]. [drop1()][anova.ep_glm] keeps shared priors the same for you.
#' Two fits of one model are taken as a comparison of their priors, and get no such warning. Under
#' different links, it is for you to give the coefficients priors of like size.
#'
#' With a flat prior or a quasi-likelihood there is no evidence, and its columns are `NA`.
#'
#' @param ... Two or more fits from [ep_glm()], or one list of them. Names label the models.
#' @inheritParams ep_evidence
#' @return A data frame with a row for each model, in the order given:
#' * `model`, and its log `evidence`;
#' * `log_bf`: the log Bayes factor against the model of highest evidence;
#' * `probability`: the posterior probability, if the models are equally likely beforehand;
#' * `elpd_diff`, `se_diff`: the summed [ep_loo()] less that of the model where it is highest, and
#'   the standard error of this difference, over rows or over each `group`. They are `NA` for fits
#'   of shards.
#' @examples
#' small <- ep_glm(am ~ wt, "logit", mtcars)
#' large <- update(small, . ~ . + hp)
#' ep_compare(small, large)
#' @export
ep_compare <- function(..., whole_rows = FALSE, group = NULL) {
  fits <- list(...)
  written <- as.list(substitute(list(...)))[-1]
  if (length(fits) == 1 && is.list(fits[[1]]) && !is.object(fits[[1]])) {
    fits <- fits[[1]]
    written <- vector("list", length(fits))
  }
  labels <- model_labels(names(fits), written)
  fits <- unname(comparable_fits(setNames(fits, labels)))
  evidence <- vapply(fits, `[[`, 0, "evidence")
  if (!anyNA(evidence)) check_fair(setNames(fits, labels))
  log_bf <- evidence - max(evidence)
  table <- data.frame(
    model = labels, evidence = evidence, log_bf = log_bf,
    probability = exp(log_bf) / sum(exp(log_bf)),
    elpd_differences(setNames(fits, labels), whole_rows, group), row.names = labels
  )
  plugged_in <- vapply(fits, is_plugged_in, NA)
  errors <- unlist(lapply(setNames(fits, labels), function(fit) probe_errors(fit)$evidence))
  structure(
    table,
    class = c("ep_compare", "data.frame"), plugged_in = labels[plugged_in], errors = errors
  )
}

#' @export
print.ep_compare <- function(x, digits = 2, ...) {
  shown <- as.data.frame(x)
  shown[] <- lapply(
    shown, function(column) if (is.numeric(column)) round(column, digits) else column
  )
  print(shown, row.names = !"model" %in% names(shown), ...)
  plugged_in <- intersect(attr(x, "plugged_in"), x[["model"]] %||% row.names(x))
  if (length(plugged_in) > 0 && any(c("evidence", "log_bf", "probability") %in% names(x))) {
    print_notes(paste0(
      "The hyperparameters of ", list_names(plugged_in), " are plugged in: such an evidence is a ",
      "maximum, and the intervals leave out their uncertainty."
    ))
  }
  errors <- attr(x, "errors")
  if (any(errors >= 0.05)) {
    print_notes(paste0(
      "The log evidence of ", list_names(names(errors)), " has a Monte Carlo error of up to ",
      round(max(errors), 1), ". The elpd has one too, which is several times as large for a model ",
      "that predicts some rows badly. See `?ep_iterative`."
    ))
  }
  invisible(x)
}

model_labels <- function(given, written) {
  labels <- vapply(seq_along(written), function(i) {
    if (is.name(written[[i]])) as.character(written[[i]]) else paste0("model", i)
  }, "")
  labels[nzchar(given)] <- given[nzchar(given)]
  make.unique(labels)
}

# The `fits`, which are named by their labels, once they are checked.
comparable_fits <- function(fits) {
  if (length(fits) < 2) abort("argument", "A comparison needs at least two fits.")
  labels <- names(fits)
  fits <- Map(current_fit, fits, labels)
  for (fit in fits) {
    check_has_likelihood(fit, "A comparison")
    check_whole(fit$rows, "A comparison")
  }
  for (i in seq_along(fits)[-1]) check_comparable(fits[[1]], fits[[i]], labels[c(1, i)])
  unsettled <- !vapply(fits, `[[`, NA, "converged")
  if (any(unsettled)) {
    warn("convergence", "The fit ", list_names(labels[unsettled]), " has not converged.")
  }
  fits
}

observed_data <- function(fit) rows_kind(fit$rows)$observed(fit$rows)

check_comparable <- function(first, other, labels) {
  # Different rows of one data frame can happen to have the same responses.
  dropped <- function(fit) length(blueprint_of(fit)$rows) < max(0, lengths(blueprint_of(fit)$data))
  same_rows <- !(dropped(first) && dropped(other)) ||
    identical(row_labels(first), row_labels(other))
  if (!same_rows || !identical(observed_data(first), observed_data(other))) {
    cause <- if (same_rows && first$rows$n == other$rows$n) {
      "Their responses or weights differ. In place of transforming a response, change the family."
    } else {
      paste0(
        "They use ", big(first$rows$n), " and ", count_of(other$rows$n, "row"), ". Fit both to ",
        "the same data; missing values may have dropped different rows."
      )
    }
    abort(
      "compare", "The fits ", list_names(labels), " are not of the same response, rows and ",
      "weights. ", cause
    )
  }
  if (family_traits(first)$discrete != family_traits(other)$discrete) {
    warn(
      "compare", "Of ", list_names(labels), ", one gives probabilities and the other densities, ",
      "so their evidence and elpd are not comparable."
    )
  }
}

elpd_differences <- function(fits, whole_rows, group) {
  check_flag(whole_rows, "whole_rows")
  if (is.null(group) && !has_rows(fits[[1]])) {
    return(list(elpd_diff = NA_real_, se_diff = NA_real_))
  }
  scores <- if (is.null(group)) {
    compared_rows(unname(fits), whole_rows)
  } else {
    compared_groups(lapply(fits, fit_with_rows, "`group`"), group)
  }
  difference <- scores$elpd - scores$elpd[, c(which.max(colSums(scores$elpd)), 1)[1]]
  list(elpd_diff = colSums(difference), se_diff = summed_se(difference, scores$copies))
}

# Returns list(elpd, copies), with a column of the first for each fit.
compared_rows <- function(fits, whole_rows) {
  if (length(unique(lapply(fits, row_weights))) > 1) fits <- lapply(fits, trials_as_weights)
  rows <- lapply(fits, loo_scores, whole_rows)
  copies <- rows[[1]]$copies
  elpd <- do.call(cbind, lapply(rows, function(rows) rows$elpd[copies > 0]))
  list(elpd = elpd, copies = copies[copies > 0])
}

# So that all fits leave out the same observations.
trials_as_weights <- function(fit) {
  response <- fit$rows$response
  trials <- response$trials
  if (is.null(trials) || !all(response$y == 0 | response$y == trials)) {
    return(fit)
  }
  with_response(fit, new_response(as.double(response$y > 0), weights = row_weights(fit) * trials))
}
