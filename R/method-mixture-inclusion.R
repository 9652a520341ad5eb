#' Which predictors matter
#'
#' The posterior probability that each slope is in the slab: that it is not zero under
#' [ep_spike_slab()], or that it is one of the large effects under [ep_adaptive()]. In the second
#' case a low probability does not mean no effect, since the ridge may carry a small one.
#'
#' @section Sets:
#' Columns that are correlated can share one effect, so that none has a high probability although
#' one of them surely matters. The summary prints such sets: columns with a correlation of at least
#' 0.7 with the likeliest of them, which is below 0.9, and whose probabilities are above the
#' average and add up to between 0.7 and 1.5.
#'
#' @section Accuracy:
#' These are the largest errors among the columns, on simulated data with correlations up to 0.5.
#'
#' | Reference | Coefficient-wise EP | Single effects |
#' | --- | --- | --- |
#' | All subsets of 12 columns, adaptive prior, 20 data sets | 0.07 | 0.09 |
#' | The same, spike and slab | 0.07 | 0.23 |
#' | A Gibbs sampler, probit of 200 x 1,000, spike and slab, 6 data sets | 0.16 | 0.26 |
#'
#' In five of those six the errors were under 0.1 and 0.12. Both [methods][ep_adaptive] tend to
#' undercount weak effects, single effects more so. Errors can be larger with stronger correlations:
#' read a set's sum rather than its members.
#'
#' @param fit A fit from [ep_glm()] under one of those priors.
#' @return A named vector, with an entry for each shrunk slope.
#' @seealso `vignette("selection")`
#' @examples
#' fit <- ep_glm(mpg ~ ., "gaussian", mtcars, prior = ep_spike_slab())
#' round(ep_inclusion(fit), 2)
#' @export
ep_inclusion <- function(fit) {
  fit <- current_fit(fit)
  inclusion <- inclusion_of(fit)
  if (is.null(inclusion)) {
    abort(
      "prior", "Inclusion probabilities need a prior with a slab, and this fit's has none. ",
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
  cat("\nCorrelated columns that share one effect, and their summed inclusion:\n")
  for (set in utils::head(sets, most)) {
    members <- paste0(encodeString(names(set), quote = "\""), " (", format_chance(set), ")")
    text <- paste0(format_chance(sum(set)), ": ", list_some(members, 6))
    cat(strwrap(text, getOption("width"), indent = 2, exdent = 8), sep = "\n")
  }
  if (length(sets) > most) cat("... and", big(length(sets) - most), "more.\n")
}

format_chance <- function(chance) ifelse(is.na(chance), "", formatC(chance, 2, format = "f"))
