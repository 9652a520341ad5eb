#' A fit as a table of draws
#'
#' Gives the fit's own draws of the coefficients and [hyperparameters][ep_hyper], in the forms that
#' rstanarm gives. bayesplot's `mcmc_` functions use these methods.
#'
#' @section The fit's own draws:
#' These methods, [as_draws()][ep_glm-draws], [the generics of rstantools][ep_glm-rstantools] and
#' [marginaleffects][ep_glm-marginaleffects] all use the same draws, in every call. So row `i` of
#' one result goes with row `i` of another, and you can subtract the predictions for two data sets
#' draw by draw. A new level of a grouping factor is known by its label, and has the same effects in
#' every call. The draws of different fits are independent.
#'
#' The draws are not stored. They are made again from a seed that the fit determines, so they
#' neither use nor change R's random numbers, and [set.seed()] has no effect on them. They are
#' independent of each other, and fewer draws are the first rows of more. For new draws, use
#' [ep_draws()].
#'
#' A fit from [ep_sample()] gives the draws that it holds, in their order. Fewer are a subset that
#' is the same in every call with that `ndraws`.
#'
#' A linear predictor's draws are the model matrix times the coefficients' draws, with one
#' exception. Under a [sparse or heavy-tailed prior][ep_adaptive], EP's draws of correlated
#' coefficients can vary too much in a sum that the data fix closely, as in the training rows of a
#' wide fit. The draws of such a row are narrowed to agree with [predict()][predict.ep_glm]. They
#' still pair between calls.
#'
#' If a fit has as many coefficients and random effects as rows, its noise can be nearly zero. Its
#' likelihoods and new responses then take `sigma`, or its like, from the nearest point of the grid
#' on which it was integrated out. That is the value under which the coefficients were drawn.
#'
#' @param x A fit from [ep_glm()].
#' @param pars,regex_pars The columns to keep, by name and by regular expression. All by default.
#' @param random Whether to add all random effects of a [mixed model][ep_mixed].
#' @param ndraws The number of draws, as in [ep_draws()].
#' @param row.names,optional As for [as.data.frame()].
#' @param ... For `as.data.frame()` and `as.array()`, the arguments of `as.matrix()`.
#' @return A matrix or a data frame with a row for each draw, or an array of iterations, chains and
#'   parameters. Only all the draws of a sampled fit have more than one chain.
#' @examples
#' fit <- ep_glm(mpg ~ wt, "gaussian", mtcars)
#' head(as.matrix(fit), 3)
#' quantile(as.data.frame(fit)$sigma, c(0.025, 0.975))
#' @export
as.matrix.ep_glm <- function(x, ..., ndraws = NULL, pars = NULL, regex_pars = NULL,
                             random = FALSE) {
  check_no_dots(...)
  check_flag(random, "random")
  fit <- current_fit(x)
  if (is.null(pars) && is.null(regex_pars)) {
    return(own_draws(fit, ndraws, draw_columns(fit, NULL, random, TRUE)))
  }
  table <- parameters_in(fit, c("coefficient", "effect", hyper_roles))
  chosen <- chosen_names(table$name, pars, regex_pars)
  if (random) {
    chosen <- union(chosen, parameters_in(mixed_fit(fit, "`random = TRUE`"), "effect")$name)
  }
  own_draws(fit, ndraws, lapply(table, `[`, match(chosen, table$name)))
}

#' @rdname as.matrix.ep_glm
#' @export
as.data.frame.ep_glm <- function(x, row.names = NULL, optional = FALSE, ...) {
  # data.frame() passes this to every method.
  draws <- function(..., stringsAsFactors) as.matrix(x, ...) # nolint: object_name_linter.
  as.data.frame(draws(...), row.names, optional)
}

#' @rdname as.matrix.ep_glm
#' @export
as.array.ep_glm <- function(x, ...) {
  draws <- as.matrix(x, ...)
  by_chain(current_fit(x), draws)
}

# A matrix of the fit's draws, as an array of iterations, chains and parameters.
by_chain <- function(fit, draws) {
  chains <- chain_count(fit, nrow(draws))
  labels <- list(
    iterations = NULL, chains = paste0("chain:", seq_len(chains)), parameters = colnames(draws)
  )
  array(draws, c(nrow(draws) / chains, chains, ncol(draws)), labels)
}

chosen_names <- function(names, pars, regex_pars) {
  check_argument(is.null(pars) || is.character(pars), pars, "pars", "names")
  check_argument(is.null(regex_pars) || is.character(regex_pars), regex_pars, "regex_pars", "text")
  matches <- with_context(
    lapply(regex_pars, grep, names, value = TRUE), "argument", "Could not read `regex_pars`"
  )
  unknown <- c(setdiff(pars, names), regex_pars[lengths(matches) == 0])
  if (length(unknown) > 0) {
    abort(
      "argument", list_names(unknown), " matches no parameter. They are ", list_names(names), "."
    )
  }
  union(pars, unlist(matches))
}
