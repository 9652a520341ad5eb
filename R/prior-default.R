#' The default prior
#'
#' With `prior = NULL`, [ep_glm()] gives nearly [glm()]'s answer where the data determine a
#' coefficient, and a finite one where they do not. Most slopes get a weak normal prior. Where
#' columns are many and rows are few, they are shrunk: by [ep_adaptive()] if the coefficients are
#' fewer than the rows, and by [ep_ridge()] if they are not, or if that fit does not converge. The
#' summary says which slopes are shrunk, and which rest partly on their prior.
#'
#' The rules are the same for a formula, a matrix, a data frame, a sparse matrix and shards, except
#' that only a formula says which columns are interactions. Rows, means, sds and medians count
#' weights and trials, but not precisions.
#'
#' @section The weak prior:
#' Slope j has mean 0 and sd `2.5 / spread(x_j)`, times the link's unit. That is `sd(y)` for a
#' Gaussian response under the identity link, censored or not; [that of a power link][ep_families]
#' for those; and otherwise 1. The spread is the column's sd, except here:
#'
#' | Column | Spread |
#' | --- | --- |
#' | Of two values | Half their distance |
#' | With far values | At most 4 times the median non-zero distance from its median |
#' | With a variance inflation above 9 | 3 times its sd given the other weak columns |
#' | Constant, or so but for rounding | Its size |
#'
#' Far values are those that give a kurtosis above 10, or below 1.4 plus the squared skewness, as a
#' code for missing values does. Inflation is what a raw year has in a power or an interaction;
#' columns that are exactly aliased have none. With no intercept the slopes must supply the level of
#' the response, so the columns are not centred, and the sd grows with that level.
#'
#' With `prior_intercept = NULL`, the intercept's prior is on the linear predictor at the
#' predictors' means, or at the median of a column whose far values set its spread. Its sd is 10
#' units. It is centred on the link of the mean response (of one half for a proportion, and on the
#' mean log time for a censored response), less the mean offset.
#'
#' @section What is shrunk:
#' A column is categorical if it has two values, or if its term has a factor, logical or text
#' variable. The others are continuous. Each kind is shrunk only if it has at least 20 columns, and
#' the model has fewer rows for each of its slopes than these:
#'
#' | Kind | Rows a slope |
#' | --- | --- |
#' | Continuous | 10 |
#' | Categorical, in a binomial or ordinal family | 10 |
#' | Categorical, in a Poisson model with at least 10 events a slope | 1 |
#' | Categorical, in any other | 1.5 |
#'
#' Within a shrunk kind, main effects of up to five columns are spared if they have fewer than 20
#' columns together, so a treatment is not shrunk with its strata. Dummy columns that are never 1
#' together count as one factor. In a model with interactions, each order has its own scale.
#'
#' To choose otherwise, name what should not be shrunk in `ep_adaptive(keep = )`, or state a prior
#' with [ep_normal()].
#'
#' @section The check after the fit:
#' No rule on the predictors foresees every effect. So weak sds are widened, and the model is fitted
#' again, in up to four rounds, where
#' * a posterior mean is more than 3 prior sds out, or further than a true prior would let it move;
#' * weak priors together move a mean by more than 0.2 of its sd, or supply over a tenth of its
#'   variance, as those of a large factor can. If the posterior then spreads out with them, the data
#'   do not bound it, and this is undone.
#'
#' Some priors hold a mean back by more than one sd and yet look like separation, as those of
#' `poly(x, 3)` can when `x` is skewed. They are widened if the likelihood proves to have a finite
#' maximum, and the rounds then start again. The weak prior stays if the fit as a whole is near to
#' separation: for binary data, with fewer than about 20 rows a coefficient whose outcome is in
#' doubt. Large slopes are then held back, and the summary says that they rest on the prior.
#'
#' With a learned `sigma` and up to 30 residual degrees of freedom, weak priors are also widened if
#' they would cut the tails of the t law that [lm()] gives.
#'
#' The summary says what was widened. A wider prior lowers the evidence, so state the priors of
#' models whose Bayes factor matters. A prior that you state is never widened; the summary reports a
#' conflict with it.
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
