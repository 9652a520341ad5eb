# The variances and correlations of random terms, as lme4 shows them.

#' @rdname ep_glm-random
#' @export
VarCorr.ep_glm <- function(x, sigma = 1, ...) {
  check_no_dots(...)
  check_argument(identical(sigma, 1), sigma, "sigma", "left out")
  fit <- mixed_fit(x, "`VarCorr()`")
  matrices <- Map(function(term, names) {
    columns <- sd_columns(term)
    values <- fit$hyper[names]
    role <- term_parameters(term)$role
    sd <- setNames(values[role == "sd"], columns)
    correlation <- term_kind(term)$correlation(term, unname(values[role != "sd"]))
    dimnames(correlation) <- list(columns, columns)
    structure(
      correlation * tcrossprod(sd),
      stddev = sd, correlation = correlation,
      parameters = if ("structure" %in% role) values[role == "structure"]
    )
  }, random_terms(fit), covariance_names(random_terms(fit)))
  traits <- family_traits(fit)
  scaled <- !is.null(traits$weigh %||% traits$sigma) && length(fit$family$parameter) == 1
  structure(
    setNames(matrices, vapply(random_terms(fit), `[[`, "", "name")),
    sc = if (scaled) sigma.ep_glm(fit) else 1, useSc = scaled,
    class = c("ep_varcorr", "VarCorr.merMod")
  )
}

#' @rdname ep_glm-random
#' @export
as.data.frame.ep_varcorr <- function(x, row.names = NULL, optional = FALSE, ...,
                                     order = c("cov.last", "lower.tri")) {
  check_frame_dots(...)
  order <- choose_one(order, c("cov.last", "lower.tri"), "order")
  rows <- function(grp, var1, var2, vcov, sdcor) data.frame(grp, var1, var2, vcov, sdcor)
  parts <- Map(function(covariance, name) {
    cells <- unname(which(lower.tri(covariance, diag = TRUE), arr.ind = TRUE))
    if (order == "cov.last") cells <- cells[order(cells[, 1] != cells[, 2]), , drop = FALSE]
    own <- cells[, 1] == cells[, 2]
    columns <- colnames(covariance)
    rows(
      name, columns[cells[, 2]], ifelse(own, NA, columns[cells[, 1]]), covariance[cells],
      ifelse(own, attr(covariance, "stddev")[cells[, 1]], attr(covariance, "correlation")[cells])
    )
  }, x, names(x))
  residual <- if (attr(x, "useSc")) list(rows("Residual", NA, NA, attr(x, "sc")^2, attr(x, "sc")))
  as.data.frame(do.call(rbind, c(unname(parts), residual)), row.names = row.names)
}

# The `grp`, `var1` and `var2` of each sd and correlation, with its row of hyper_table(). Any other
# parameter of a term has its `own` name.
random_parameters <- function(fit, level) {
  table <- hyper_table(fit, level)
  names <- c(hyper_names(fit, covariance_roles), intersect("sigma", rownames(table)))
  labels <- lapply(random_terms(fit), function(term) {
    all <- term_parameters(term)
    own <- ifelse(all$role == "structure", sub("\\[.*", "", all$name), NA_character_)
    data.frame(grp = term$name, var1 = all$first, var2 = as.character(all$second), own)
  })
  labels <- rbind(do.call(rbind, unname(labels)), list("Residual", NA, NA, NA))[seq_along(names), ]
  `rownames<-`(cbind(labels, table[names, , drop = FALSE]), names)
}

# The same for variances and covariances.
random_covariances <- function(fit, level) {
  rows <- random_parameters(fit, level)
  draws <- from_seed(1, ep_draws(fit, draw_count(fit, NULL, 2e4), integer(), learned = TRUE))
  draws <- draws[, match(rownames(rows), names(fit$hyper)), drop = FALSE]
  sds <- draws
  is_sd <- is.na(rows$var2) & is.na(rows$own)
  draws[, is_sd] <- sds[, is_sd]^2
  for (j in which(!is.na(rows$var2))) {
    pair <- which(is_sd & rows$grp == rows$grp[j] & rows$var1 %in% c(rows$var1[j], rows$var2[j]))
    draws[, j] <- sds[, j] * sds[, pair[1]] * sds[, pair[2]]
  }
  ends <- t(apply(draws, 2, quantile, (1 + c(-1, 1) * level) / 2))
  # A value that was plugged in has no spread.
  spread <- cbind(apply(draws, 2, sd), ends) + 0 * rows$sd
  found <- cbind(colMeans(draws), spread)
  # An sd's own table is more accurate than its draws.
  squares <- cbind(rowSums(rows[c("mean", "sd")]^2, na.rm = TRUE), rows$lower^2, rows$upper^2)
  found[is_sd, -2] <- squares[is_sd, ]
  rows[is.na(rows$own), c("mean", "sd", "lower", "upper")] <- found[is.na(rows$own), , drop = FALSE]
  rows
}

#' @rdname ep_glm-random
#' @export
print.ep_varcorr <- function(x, digits = 3, ..., comp = "Std.Dev.") {
  warn_of_dots(...)
  powers <- c(Variance = 2, Std.Dev. = 1)
  powers <- powers[names(powers) %in% vapply(comp, choose_one, "", names(powers), "comp")]
  widest <- max(vapply(x, nrow, 0L))
  line <- function(group, name, sd, correlations = NULL) {
    sizes <- vapply(sd^powers, format, "", digits = digits)
    blank <- character(widest - 1 - length(correlations))
    c(group, name, sizes, sprintf("%5.2f", correlations), blank)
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
  headings <- c("Groups", "Name", names(powers), "Corr", character(widest))
  dimnames(table) <- list(character(nrow(table)), headings[seq_len(ncol(table))])
  print(table, quote = FALSE)
  others <- unlist(lapply(unname(x), attr, "parameters"))
  writeLines(sprintf(" %s = %s", names(others), vapply(others, format, "", digits = digits)))
  invisible(x)
}

# The section of print() for a fit's random terms, if it has any.
print_covariances <- function(fit, digits) {
  if (!is.null(random_terms(fit))) {
    cat("\nRandom effects", if (!is_plugged_in(fit)) ", posterior medians", ":\n", sep = "")
    print(VarCorr(fit), digits = digits)
  }
}
