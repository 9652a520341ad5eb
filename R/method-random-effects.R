#' Fixed effects, random effects and their variances
#'
#' The accessors of a [mixed model][ep_mixed], with the shapes that lme4 gives them.
#'
#' @param object,x A fit from [ep_glm()], or what these functions return.
#' @param condVar Whether to add the posterior covariance of each level's effects.
#' @param sigma Must be left out: the sds are in the units of the linear predictor.
#' @param digits The significant digits to print.
#' @param comp The columns to print: `"Std.Dev."`, `"Variance"` or both.
#' @param order `"cov.last"` lists a term's variances and then its covariances. `"lower.tri"` goes
#'   down the columns of its matrix.
#' @param row.names,optional As for [as.data.frame()].
#' @param ... Must be empty, except for `print()`.
#' @return
#' * `fixef()`: as [coef()].
#' * `ranef()`: for each grouping factor, a data frame of posterior means with a row for each level.
#'   Its attribute `postVar` is an array of each level's covariance, or a list of those if the
#'   factor has several terms. Unlike lme4's, they allow for the uncertainty of the fixed effects
#'   and of the sds. `as.data.frame()` gives a row for each effect, with its mean `condval` and its
#'   sd `condsd`, and [plot()][plot.ep_ranef] draws them.
#' * `VarCorr()`: a covariance matrix for each term, with the attributes `stddev` and
#'   `correlation`. Those are posterior medians; their intervals are in `summary(fit)$hyper`. For
#'   a family with a dispersion or a scale, the attribute `sc` of the whole is [sigma()]. A
#'   [structured term][ep_structured] has its other hyperparameter in the attribute `parameters`.
#'   `as.data.frame()` has the columns `grp`, `var1`, `var2`, `vcov` and `sdcor`, for the variances
#'   and covariances alone.
#' @examples
#' fit <- ep_glm(weight ~ Time + (Time | Chick), "gaussian", ChickWeight)
#' fixef(fit)
#' VarCorr(fit)
#' head(as.data.frame(ranef(fit)))
#' @name ep_glm-random
#' @aliases fixef ranef VarCorr
#' @importFrom nlme fixef ranef VarCorr
#' @rawNamespace export(fixef, ranef, VarCorr)
#' @export
fixef.ep_glm <- function(object, ...) coef(object, ...)

#' @rdname ep_glm-random
#' @export
ranef.ep_glm <- function(object, condVar = TRUE, ...) { # nolint: object_name_linter.
  check_no_dots(...)
  check_flag(condVar, "condVar")
  fit <- mixed_fit(object, "`ranef()`")
  terms <- random_terms(fit)
  means <- reported_effects(terms, effect_means(fit))
  covariances <- if (condVar) Map(covariances_at_origin, effect_covariances(fit), terms)
  groups <- vapply(terms, `[[`, "", "group")
  frames <- lapply(split(seq_along(terms), factor(groups, unique(groups))), function(own) {
    values <- do.call(cbind, lapply(own, function(t) {
      matrix(means[c(effect_positions(terms, t))], terms[[t]]$count)
    }))
    columns <- lapply(terms[own], `[[`, "columns")
    dimnames(values) <- list(level_labels(terms[[own[1]]]), unlist(columns))
    arrays <- if (condVar) setNames(covariances[own], vapply(columns, toString, ""))
    structure(
      as.data.frame(values),
      postVar = if (length(own) == 1) arrays[[1]] else arrays,
      along = term_kind(terms[[own[1]]])$along(terms[[own[1]]])
    )
  })
  structure(frames, class = c("ep_ranef", "ranef.mer"))
}

mixed_fit <- function(fit, what) {
  fit <- current_fit(fit)
  if (is.null(random_terms(fit))) {
    abort("formula", what, " needs a fit with a random term, such as `(1 | g)`.")
  }
  fit
}

# Columns of all random effects, with each intercept moved to its covariates' origin.
reported_effects <- function(terms, effects) {
  effects <- as.matrix(effects)
  for (t in seq_along(terms)) {
    positions <- effect_positions(terms, t)
    for (a in which(terms[[t]]$centre != 0)) {
      effects[positions[, 1], ] <- effects[positions[, 1], ] -
        terms[[t]]$centre[a] * effects[positions[, a], ]
    }
  }
  effects
}

covariances_at_origin <- function(entries, term) {
  map <- diag(length(term$centre))
  map[1, ] <- map[1, ] - term$centre
  array(kronecker(map, map) %*% entries, c(dim(map), term$count))
}

#' @rdname ep_glm-random
#' @export
as.data.frame.ep_ranef <- function(x, row.names = NULL, optional = FALSE, ...) {
  check_frame_dots(...)
  parts <- Map(function(frame, group) {
    arrays <- attr(frame, "postVar")
    variances <- lapply(if (is.list(arrays)) arrays else list(arrays), function(array) {
      lapply(seq_len(NROW(array)), function(a) array[a, a, ])
    })
    part <- data.frame(
      grpvar = group, term = rep(names(frame), each = nrow(frame)), grp = row.names(frame),
      condval = unlist(frame, use.names = FALSE)
    )
    if (!is.null(arrays)) part$condsd <- sqrt(unlist(variances, use.names = FALSE))
    part
  }, unclass(x), names(x))
  out <- do.call(rbind, unname(parts))
  out[c("term", "grp")] <- lapply(out[c("term", "grp")], function(text) factor(text, unique(text)))
  as.data.frame(out, row.names = row.names)
}

#' @rdname ep_glm-random
#' @export
print.ep_ranef <- function(x, ...) {
  print(unclass(x), ...)
  invisible(x)
}

# A row for each of these `draws`, and a column for each of the effects at these `positions`.
reported_effect_draws <- function(fit, draws, positions) {
  terms <- random_terms(fit)
  levels <- lapply(seq_along(terms), function(t) {
    all <- effect_positions(terms, t)
    unique(row(all)[all %in% positions])
  })
  effects <- reported_effects(narrowed_terms(terms, levels), effect_draws(fit, draws, levels))
  t(kept_rows(effects, match(positions, level_positions(fit, levels))))
}
