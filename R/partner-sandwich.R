# lintr does not know the generics of a package that is only suggested.
# nolint start: object_name_linter.

#' Clustered and robust standard errors
#'
#' `sandwich::vcovCL()`, `vcovHC()`, `vcovHAC()` and their relatives take a fit, and
#' `lmtest::coeftest()` and `coefci()` take their result. They estimate the sampling covariance of
#' the posterior means when rows are dependent, or the family's variance is wrong. `vcovBS()`
#' refits a fit from a formula to resampled rows or clusters, under the priors that it has.
#'
#' Under a weak prior they are nearly those of [glm()]. They use the observed information, and so
#' differ somewhat under a link that is not canonical. A prior's bias is no part of them, and you
#' get a warning for coefficients that rest much on their prior.
#'
#' `cluster = ~g` needs the fit's `data`, unchanged. Otherwise give a vector. A row is one unit,
#' whatever its weight, so expand rows that count independent observations. For the clustered types
#' `"HC2"` and `"HC3"`, sandwich warns that the fit is no `glm()`. That matters only for the three
#' kinds of response below.
#'
#' @section Survey weights:
#' The posterior reads weights as counts of rows, so its sds do not reflect a survey's design.
#' Divide the weights by their mean, and report `coef()` with one of these:
#'
#' * `vcovCL(fit, cluster = ~psu)`, or `vcovHC(fit, "HC0")` if there are no clusters. These ignore
#'   strata, and so are usually somewhat too large.
#' * Replicate weights, which reflect the whole design: `survey::withReplicates(design,
#'   function(w, data) coef(ep_glm(y ~ x, "logit", data, weights = w / mean(w))))`.
#'
#' @section Other models:
#' * For ordinal, censored and beta responses, the errors allow for the estimation of the cutpoints,
#'   scale or precision, unless that is plugged in. They are of the coefficients alone, and only the
#'   types `"HC0"` and `"HC1"` apply.
#' * A fit from [ep_sample()] has the errors of the fit that it was sampled from.
#' * Mixed models, shrinkage priors and shards give an error. To cluster by a grouping factor, leave
#'   its random terms out.
#'
#' @param x A fit from [ep_glm()].
#' @param vcov.,df,parm,level As in `lmtest::coeftest()`. Tests and intervals are normal by default.
#' @param type As in `sandwich::vcovHC()`.
#' @param ... For `estfun()` and `bread()`, nothing. The others pass it on to the default method.
#' @return `estfun()` gives a row of scores for each row of the data, and `bread()` the inverse of
#'   their mean information.
#' @examplesIf all(sapply(c("sandwich", "lmtest"), requireNamespace, quietly = TRUE))
#' fit <- ep_glm(weight ~ Time + Diet, "gaussian", ChickWeight)
#' lmtest::coeftest(fit, sandwich::vcovCL(fit, cluster = ~Chick))
#' @name ep_glm-sandwich
#' @exportS3Method sandwich::estfun
estfun.ep_glm <- function(x, ...) {
  check_no_dots(...)
  fit <- sandwich_fit(x)
  scores <- all_columns_of(fit) * row_scores(fit)
  if (!has_plain_scores(fit)) {
    # The scores that give each row's whole influence, once bread() multiplies them.
    kept <- reported_positions(fit)
    influence <- scores %*% score_covariance(fit) + hyper_influence(fit)
    scores <- influence[, kept, drop = FALSE] %*% invert_covariance(vcov(fit))
  }
  by_row(fit, matrix(scores, nrow(scores), dimnames = list(NULL, names(coef(fit)))))
}

#' @rdname ep_glm-sandwich
#' @exportS3Method sandwich::bread
bread.ep_glm <- function(x, ...) {
  check_no_dots(...)
  fit <- sandwich_fit(x)
  covariance <- score_covariance(fit)
  warn_of_prior_share(fit, covariance)
  if (!has_plain_scores(fit)) covariance <- vcov(fit)
  structure(row_count(fit) * covariance, dimnames = rep(list(names(coef(fit))), 2))
}

# The default method reads each row of scores as a residual times the row's predictors.
#' @rdname ep_glm-sandwich
#' @exportS3Method sandwich::vcovHC
vcovHC.ep_glm <- function(x, type = NULL, ...) {
  fit <- sandwich_fit(x)
  if (has_plain_scores(fit)) {
    design <- design_of(fit)
    if (isS4(design$x)) fit$predictors$mean$design <- revise(design, x = dense_columns(design))
    return(sandwich::vcovHC.default(fit, type %||% "HC3", ...))
  }
  check_no_dots(...)
  type <- type %||% "HC0"
  check_argument(
    isTRUE(type %in% c("HC", "HC0", "HC1")), type, "type", "\"HC0\" or \"HC1\" for this family"
  )
  sandwich::sandwich(fit, adjust = type == "HC1")
}

#' @rdname ep_glm-sandwich
#' @exportS3Method lmtest::coeftest
coeftest.ep_glm <- function(x, vcov. = NULL, df = Inf, ...) {
  lmtest::coeftest.default(x, vcov., df, ...)
}

#' @rdname ep_glm-sandwich
#' @exportS3Method lmtest::coefci
coefci.ep_glm <- function(x, parm = NULL, level = 0.95, vcov. = NULL, df = Inf, ...) {
  lmtest::coefci.default(x, parm, level, vcov., df, ...)
}

# nolint end

sandwich_fit <- function(x) {
  what <- "A robust covariance"
  fit <- fit_with_rows(x, what)
  check_has_likelihood(fit, what)
  refuse <- function(...) abort("sandwich", what, " is not available ", ...)
  if (length(ask_blocks(fit$blocks, "terms")) > 0) {
    refuse(
      "for a mixed model, whose posterior already allows for its groups. For clustered errors, ",
      "leave the random terms out."
    )
  }
  if (!is.null(find_block(fit, "penalty"))) {
    refuse("for a penalised smooth, since it would leave out the penalty's bias. Use `fx = TRUE`.")
  }
  if (length(c(ask_blocks(fit$blocks, "shrunk"), ask_blocks(fit$blocks, "is_scale"))) > 0) {
    refuse(
      "under a shrinkage or long-tailed prior, since it would leave out that prior's bias. Use a ",
      "wide `ep_normal()`."
    )
  }
  if (is_clamped(fit)) {
    refuse("once negative site precisions are set to zero. Use the family's usual link.")
  }
  fit
}

# Whether a row's scores are a multiple of its predictors.
has_plain_scores <- function(fit) {
  family_traits(fit)$orthogonal || (!learns_parameter(fit) && !length(unreported_positions(fit)))
}

# model.matrix(), with the columns that are not reported.
all_columns_of <- function(fit) {
  design <- design_of(fit)
  if (design$add_ones) cbind(1, dense_columns(design)) else dense_columns(design)
}

dense_columns <- function(design) {
  check_memory(3 * prod(dim(design$x)), "A robust covariance", "Use fewer rows or columns")
  as.matrix(design$x)
}

# Of a coefficient's posterior variance, the most that may be owed to the prior.
most_prior_share <- 0.1

# If the model is right, the sandwich estimates V H V, for the information H in the rows.
warn_of_prior_share <- function(fit, covariance) {
  from_rows <- colSums(row_information(fit) * (all_columns_of(fit) %*% covariance)^2)
  held <- which(from_rows < (1 - most_prior_share) * diag(covariance))
  held <- intersect(held, reported_positions(fit))
  if (length(held) > 0) {
    warn(
      "sandwich", "The robust errors of ", list_names(names(fit$coefficients)[held]), " are too ",
      "small, since these rest partly on their prior and the errors leave out its bias. Report ",
      "their posterior sds."
    )
  }
}
