#' The default prior
#'
#' With `prior = NULL`, [ep_glm()] gives nearly [glm()]'s answer if there are enough rows for each
#' coefficient, and a finite answer under separation. Most slopes get a weak normal prior. If there
#' are too few rows, slopes are shrunk instead. The summary prints the priors that were used, and
#' says which slopes are shrunk. [ep_priors] says how to state your own, and what the defaults imply
#' for the response.
#'
#' @section The weak prior:
#' A slope has mean 0 and sd `2.5 / sd(x)`, in [the link's units][ep_glossary]. For a binary
#' predictor, half the distance between its values replaces `sd(x)`. The prior is wider for a
#' predictor with far outliers, for one that is nearly collinear with others (as a raw year is with
#' its square), and in a model with no intercept. With over 4,000 such slopes, outliers and
#' collinearity are looked for only if [ep_control()] asks for an exact algorithm.
#'
#' The intercept's prior is on the linear predictor at the predictors' means, or at the median of
#' one with far outliers. Its sd is 10 units. It is centred on the link of the mean response (of one
#' half, for a proportion), less the mean offset.
#'
#' @section What is shrunk:
#' Continuous predictors are shrunk if they have 20 or more columns, and the model has under 10 rows
#' for each slope. So are the categorical and binary predictors of a binomial or ordinal model. In
#' other families those are shrunk only with under 1.5 rows for each slope, or under 1 for Poisson
#' counts with 10 or more events a slope.
#'
#' Main effects of up to five columns are exempt if they total under 20, so a treatment is not
#' shrunk with its strata. Weights and trials count as rows. Each order of interaction has its own
#' scale.
#'
#' The shrinkage prior is [ep_adaptive()]. It is [ep_ridge()] if there are as many coefficients as
#' rows, if the adaptive fit does not converge, or if the data are large enough for
#' [the iterative algorithm][ep_iterative]. To choose for yourself, use `ep_adaptive(keep = )` or
#' [ep_normal()].
#'
#' @section Fixed effects and confounders:
#' A shrunk factor acts as a random effect, and so is only partly adjusted for. If it confounds the
#' effect that you study, as units often do in a panel, that estimate is biased. The default does
#' this to a logit with under 10 rows in each unit. For fixed effects, state `prior = ep_normal()`.
#' The priors of a long factor's levels also add up, and depend on its baseline. If the summary says
#' that your estimate rests on the prior, state a wide one, such as `ep_normal(sd = 100)`.
#'
#' @section Widening:
#' If a weak prior proves to hold an estimate back, or to narrow its interval, epreg widens it and
#' fits again. It does not do so near to separation, where the data set no limit on a slope. Large
#' slopes are then held back, and the summary says that they rest on the prior.
#'
#' An iterative fit with over 500 weak priors widens only those that conflict with the data.
#'
#' A wider prior lowers the evidence, so state the priors of models whose Bayes factor matters. A
#' prior that you state is never widened.
#'
#' @examples
#' # 82 matched sets are shrunk, and the two exposures are not.
#' ep_glm(case ~ spontaneous + induced + factor(stratum), "logit", infert)
#' @name ep_default_prior
NULL

fewest_shrunk <- 20
largest_spared <- 5

shrunk_by_default <- function(design, slopes, summary, family, probe) {
  rows_each <- effective_rows(summary) / length(slopes)
  if (length(slopes) < fewest_shrunk || rows_each >= 10) {
    return(integer())
  }
  terms <- design$terms
  term <- terms$assign[slopes] %||% seq_along(slopes)
  categorical <- !is.na(design$step[slopes]) | (terms$categorical[term] %||% FALSE)
  main <- if (is.null(terms)) rep(TRUE, length(slopes)) else terms$order[term] == 1
  unspared <- function(kind) {
    if (sum(kind) < fewest_shrunk) {
      return(integer())
    }
    columns <- slopes[kind]
    columns[!spared(columns, term[kind], main[kind], design, summary, probe)]
  }
  fixed_effects <- traits_of(family)$fixed_effects(rows_each, summary)
  sort(c(unspared(!categorical), if (!fixed_effects) unspared(categorical)))
}

# Small main effects are what people read, so a few of them are not shrunk with the rest.
spared <- function(columns, term, main, design, summary, probe) {
  size <- tabulate(term)[term]
  small <- main & size <= largest_spared
  loose <- which(main & size == 1 & !is.na(design$step[columns]))
  # The search for factors among dummies takes a square matrix of them.
  if (sum(small) >= fewest_shrunk && length(loose) > largest_spared && length(loose) <= 2000) {
    factor <- factors_among(columns[loose], design, summary, probe)
    small[loose] <- tabulate(factor)[factor] <= largest_spared
  }
  small & sum(small) < fewest_shrunk
}

# Sorts columns of two values into factors: sets of which no row has two at their higher value. A
# matrix of dummies then gets the prior of the formula that made it.
factors_among <- function(columns, design, summary, probe) {
  low <- c(if (design$add_ones) 1, summary$columns$low)
  together <- probe$cross(columns, low, 1 / design$step)$products
  overlap <- together > 1e-9 * diag(together)
  factor <- integer(length(columns))
  for (j in order(colSums(overlap))) {
    factor[j] <- match(0L, tabulate(factor[overlap[, j]], max(factor) + 1L))
  }
  factor
}
