#' Inclusion probabilities
#'
#' Under [ep_spike_slab()], this is the posterior probability that a slope is not zero. Under
#' [ep_adaptive()], it is the probability that the slope is one of the large effects, so a low one
#' does not rule out a small effect.
#'
#' Correlated predictors can share an effect, so that none has a high probability although one of
#' them surely matters. The summary lists such sets, with their total probability.
#'
#' @section Accuracy:
#' Read these probabilities as "surely", "perhaps" or "no sign", and not to two digits. Against
#' exact answers, on predictors with correlations up to 0.5, the largest error in a fit was usually
#' under 0.1, and at worst 0.26. Weak effects tend to get too little. With stronger correlations,
#' trust a set's total and not its members.
#'
#' @param fit A fit from [ep_glm()] under one of those priors. If its default prior is a ridge only
#'   because it took [the iterative algorithm][ep_iterative], it is fitted again under
#'   [ep_adaptive()], with a message.
#' @return A named vector, with an entry for each shrunk slope.
#' @seealso `vignette("selection")`
#' @examples
#' fit <- ep_glm(mpg ~ ., "gaussian", mtcars, prior = ep_spike_slab())
#' round(ep_inclusion(fit), 2)
#' @export
ep_inclusion <- function(fit) {
  fit <- current_fit(fit)
  if (ridge_stands_in(fit)) {
    fit <- fit_with_rows(fit, "`ep_inclusion()` must fit this model again, and so")
    inform(
      "prior", "The default prior is a ridge for data of this size, so `ep_inclusion()` fits the ",
      "model again under `ep_adaptive()`, which is slower. To keep that fit, use ",
      "`control = ep_control(algorithm = \"exact\")`."
    )
    fit <- refit_adaptively(fit)
  }
  inclusion <- inclusion_of(fit)
  if (is.null(inclusion)) {
    abort(
      "prior", "This fit's prior gives no inclusion probabilities. ",
      "Use `prior = ep_adaptive()` or `ep_spike_slab()`."
    )
  }
  setNames(inclusion, names(fit$coefficients))[!is.na(inclusion)]
}

# The inclusion probabilities of each set's columns, named.
named_sets <- function(fit) {
  if (length(fit$sets) == 0) {
    return(list())
  }
  inclusion <- setNames(inclusion_of(fit), names(fit$coefficients))
  lapply(fit$sets, function(set) inclusion[set])
}

print_sets <- function(sets, most) {
  if (length(sets) == 0) {
    return(invisible())
  }
  cat("\nCorrelated predictors that share one effect, with their total inclusion:\n")
  for (set in utils::head(sets, most)) {
    members <- paste0(encodeString(names(set), quote = "\""), " (", format_chance(set), ")")
    text <- paste0(format_chance(sum(set)), ": ", list_some(members, 6))
    cat(strwrap(text, getOption("width"), indent = 2, exdent = 8), sep = "\n")
  }
  if (length(sets) > most) cat(count_of(length(sets) - most, "set"), "not shown.\n")
}

format_chance <- function(chance) ifelse(is.na(chance), "", formatC(chance, 2, format = "f"))
