#' Fixed effects, random effects and their variances
#'
#' The accessors of a [mixed model][ep_mixed], with the shapes that lme4 gives them. The generics
#' are those of nlme, which lme4 shares.
#'
#' @param object,x A fit from [ep_glm()], or what these functions return.
#' @param condVar Whether to add the posterior covariance of each level's effects.
#' @param sigma Not used: the sds are in the units of the linear predictor.
#' @param digits The significant digits to print.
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
#'   the Gaussian family, the attribute `sc` of the whole is sigma. `as.data.frame()` has the
#'   columns `grp`, `var1`, `var2`, `vcov` and `sdcor`.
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
  terms <- fit$random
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
    structure(as.data.frame(values), postVar = if (length(own) == 1) arrays[[1]] else arrays)
  })
  structure(frames, class = c("ep_ranef", "ranef.mer"))
}

mixed_fit <- function(fit, what) {
  fit <- current_fit(fit)
  if (is.null(fit$random)) {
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

# As rstanarm names them, in the order of the effects.
effect_names <- function(terms) {
  unlist(lapply(terms, function(term) {
    paste0(
      "b[", rep(term$columns, each = term$count), " ", term$group, ":", level_labels(term), "]"
    )
  }))
}

#' @rdname ep_glm-random
#' @export
as.data.frame.ep_ranef <- function(x, row.names = NULL, optional = FALSE, ...) {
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

#' @rdname ep_glm-random
#' @export
VarCorr.ep_glm <- function(x, sigma = 1, ...) {
  check_no_dots(...)
  check_argument(identical(sigma, 1), sigma, "sigma", "left out")
  fit <- mixed_fit(x, "`VarCorr()`")
  matrices <- Map(function(term, names) {
    k <- length(term$columns)
    sd <- setNames(fit$hyper[names[seq_len(k)]], term$columns)
    correlation <- array(diag(k), c(k, k), list(term$columns, term$columns))
    pairs <- lower_pairs(k)
    correlation[rbind(pairs, pairs[, 2:1])] <- fit$hyper[names[-seq_len(k)]]
    structure(correlation * tcrossprod(sd), stddev = sd, correlation = correlation)
  }, fit$random, covariance_names(fit$random))
  noisy <- !is.null(family_traits(fit)$noise)
  structure(
    setNames(matrices, vapply(fit$random, `[[`, "", "name")),
    sc = if (noisy) fit$family$parameter else 1, useSc = noisy,
    class = c("ep_varcorr", "VarCorr.merMod")
  )
}

#' @rdname ep_glm-random
#' @export
as.data.frame.ep_varcorr <- function(x, row.names = NULL, optional = FALSE, ...) {
  rows <- function(grp, var1, var2, vcov, sdcor) data.frame(grp, var1, var2, vcov, sdcor)
  parts <- Map(function(covariance, name) {
    pairs <- lower_pairs(nrow(covariance))
    columns <- colnames(covariance)
    rows(
      name, c(columns, columns[pairs[, 2]]), c(rep(NA, length(columns)), columns[pairs[, 1]]),
      unname(c(diag(covariance), covariance[pairs])),
      unname(c(attr(covariance, "stddev"), attr(covariance, "correlation")[pairs]))
    )
  }, x, names(x))
  residual <- if (attr(x, "useSc")) list(rows("Residual", NA, NA, attr(x, "sc")^2, attr(x, "sc")))
  as.data.frame(do.call(rbind, c(unname(parts), residual)), row.names = row.names)
}

# The `grp`, `var1` and `var2` of each sd and correlation, with its row of hyper_table().
random_parameters <- function(fit, level) {
  table <- hyper_table(fit, level)
  names <- c(unlist(covariance_names(fit$random)), intersect("sigma", rownames(table)))
  cbind(as.data.frame(VarCorr(fit))[seq_along(names), 1:3], table[names, , drop = FALSE])
}

#' @rdname ep_glm-random
#' @export
print.ep_varcorr <- function(x, digits = 3, ...) {
  widest <- max(vapply(x, nrow, 0L))
  line <- function(group, name, sd, correlations = NULL) {
    text <- c(group, name, format(sd, digits = digits), sprintf("%5.2f", correlations))
    c(text, character(widest + 2 - length(text)))
  }
  lines <- Map(function(covariance, name) {
    lapply(seq_len(nrow(covariance)), function(a) {
      line(
        if (a == 1) name else "", colnames(covariance)[a], attr(covariance, "stddev")[[a]],
        attr(covariance, "correlation")[a, seq_len(a - 1)]
      )
    })
  }, x, names(x))
  residual <- if (attr(x, "useSc")) list(line("Residual", "", attr(x, "sc")))
  table <- do.call(rbind, c(do.call(c, unname(lines)), residual))
  headings <- c("Groups", "Name", "Std.Dev.", "Corr", character(widest))
  dimnames(table) <- list(character(nrow(table)), headings[seq_len(ncol(table))])
  print(table, quote = FALSE)
  invisible(x)
}
