#' The prior of random effects
#'
#' The effects of a term such as `(1 + x | g)` are normal with mean zero. Each of their sds has a
#' prior, exponential unless you state another, and their correlation matrix has an LKJ prior.
#'
#' By default an sd has a prior mean of one of [the link's units][ep_glossary]. For a Gaussian or
#' tobit response, the unit here is the residual sd of the fixed effects alone, so their size does
#' not matter. With under three residual degrees of freedom it is `sd(y)`. For a slope, the unit is
#' divided by the sd of its predictor or, if that is binary, by the distance between its values.
#'
#' The default prior of a term's intercept and correlations applies at the means of its predictors,
#' so their origin does not matter. If you state the intercept's sd, it applies where they are zero,
#' unless a mean lies over 3 sds from zero, as a year does. Either way, results are those of the
#' formula as written.
#'
#' @param sd The prior of an sd, such as [ep_exponential()], or a number, which is the mean of an
#'   exponential. It is in the units of the linear predictor, or for a slope in those per unit of
#'   its covariate. One prior is for all. In a list or a vector, name each by its grouping factor,
#'   as `c(g = 2)`, or by that and a column, as `list("g:x" = ep_normal(0, 0.1))`. The rest keep the
#'   default, unless a list has an unnamed entry for them.
#' @param lkj The shape of the LKJ prior. At 1 all correlation matrices are equally likely, and
#'   larger values favour small correlations.
#' @return A prior for the `prior_random` argument of [ep_glm()].
#' @references Lewandowski, D., Kurowicka, D. and Joe, H. (2009). Generating random correlation
#'   matrices based on vines and extended onion method. *Journal of Multivariate Analysis*, 100,
#'   1989-2001.
#' @seealso [ep_mixed]
#' @examples
#' ep_glm(weight ~ Time + (Time | Chick), "gaussian", ChickWeight,
#'   prior_random = ep_random(sd = c(Chick = 20, "Chick:Time" = 5), lkj = 2)
#' )
#' @export
ep_random <- function(sd = NULL, lkj = 1) {
  sd_priors(sd)
  check_argument(is_number(lkj) && lkj >= 0.5 && lkj <= 1e6, lkj, "lkj", "from 0.5 to 1e6", "prior")
  structure(list(sd = sd, lkj = lkj), class = "ep_random")
}

# The `sd` of ep_random(), checked, as a list of new_hyperprior(). That for the rest is named "".
sd_priors <- function(sd) {
  if (is.null(sd)) {
    return(list())
  }
  if (!is.list(sd)) {
    check_argument(is_positive(sd), sd, "sd", "positive, from 1e-100 to 1e100", "prior")
  }
  entries <- if (is.object(sd)) list(sd) else as.list(sd)
  labels <- names(entries) %||% character(length(entries))
  check_argument(
    !anyDuplicated(c(NA, if (!is.list(sd) && length(sd) > 1) "", labels)), sd, "sd",
    "one prior, or have a name of its own for each", "prior"
  )
  setNames(lapply(entries, function(entry) {
    number <- length(entry) == 1 && is_positive(entry)
    if (number) new_hyperprior("exponential", unname(entry)) else as_hyperprior(entry, "sd")
  }), labels)
}

#' @export
print.ep_random <- function(x, ...) {
  warn_of_dots(...)
  given <- vapply(sd_priors(x$sd), describe_hyperprior, "")
  sds <- paste0(given, ifelse(nzchar(names(given)), " for ", ""), names(given), collapse = ", ")
  cat(
    "Prior: ", if (length(given) > 0) paste("sds", sds) else "the default sds", "; LKJ(", x$lkj,
    ") correlations\n",
    sep = ""
  )
  invisible(x)
}

check_random_prior <- function(prior, bars) {
  check_argument(
    is.null(prior) || inherits(prior, "ep_random"), prior, "prior_random",
    "NULL or made by `ep_random()`", "prior"
  )
  if (!is.null(prior) && length(bars) == 0) {
    abort("prior", "`prior_random` is given, but the formula has no term such as `(1 | g)`.")
  }
}

# For each of these `columns` of a term, the place of its prior among the `given`, or NA.
match_sd_priors <- function(given, group, columns) {
  labels <- names(given)
  match(paste0(group, ":", columns), labels, match(group, labels, match("", labels)))
}

# The effects of a term that have an sd of their own.
sd_columns <- function(term) term$columns[seq_along(term$spread)]

# Returns list(sd, lkj, text), with the priors of each term's sds as one new_hyperprior(). Some
# effects may be `correlated` under the LKJ prior.
resolve_random <- function(prior, terms, unit, correlated) {
  prior <- prior %||% ep_random()
  given <- sd_priors(prior$sd)
  labels <- lapply(terms, function(term) paste0(term$group, ":", sd_columns(term)))
  known <- unique(c(vapply(terms, `[[`, "", "group"), unlist(labels)))
  unknown <- names(given)[!names(given) %in% c("", known)]
  if (length(unknown) > 0) {
    abort(
      "prior", "`sd` in `ep_random()` names ", list_names(unknown), ", but the random terms have ",
      list_names(known, 10), "."
    )
  }
  sd <- lapply(terms, function(term) {
    chosen <- match_sd_priors(given, term$group, sd_columns(term))
    join_hyperpriors(Map(function(k, spread) {
      if (is.na(k)) new_hyperprior("exponential", unit / spread) else given[[k]]
    }, chosen, unname(term$spread)))
  })
  text <- paste0(
    describe_sd_priors(join_hyperpriors(sd)),
    if (correlated) paste0("; LKJ(", prior$lkj, ") correlations"),
    if (any(unlist(lapply(terms, `[[`, "centre")) != 0)) "; at the predictors' means",
    if (is.null(prior$sd) && prior$lkj == 1) " (default)"
  )
  list(sd = sd, lkj = prior$lkj, text = text)
}

describe_sd_priors <- function(priors) {
  if (identical(unique(priors$law), "exponential")) {
    return(paste("exponential sds with mean", describe_span(exp(priors$prior_unit))))
  }
  each <- vapply(seq_along(priors$law), function(j) {
    describe_hyperprior(hyperpriors_at(priors, j))
  }, "")
  paste("sds", list_some(unique(each)))
}
