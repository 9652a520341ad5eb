# Each term's part of the linear predictor, and the summary's table of smooths.

# The positions of the coefficients of each term, by its label. A smooth has an entry for each level
# of its `by`.
term_positions <- function(fit) {
  design <- named_design(fit_with_formula(fit, "`type = \"terms\"`"))
  plain <- setdiff(seq_along(design$names), c(design$intercept, basis_positions(design)))
  labels <- attr(terms(fit), "term.labels")
  smooths <- lapply(bases_of(fit), `[[`, "positions")
  c(
    split(plain, factor(labels[design$terms$assign[plain]], labels)),
    setNames(smooths, vapply(bases_of(fit), `[[`, "", "label"))
  )
}

# The law of `x` times the coefficients at these `positions`.
part_law <- function(fit, x, positions, needed) {
  all <- matrix(0, nrow(x), coefficient_count(fit))
  all[, positions] <- x
  linear_law(fit, revise(new_targets(all, 0), has_intercept = FALSE), needed)
}

# `request` is as for any type of prediction, and `chosen` is the argument `terms`.
predict_terms <- function(fit, targets, request, chosen) {
  positions <- term_positions(fit)
  check_argument(
    is.null(chosen) || (is.character(chosen) && all(chosen %in% names(positions))), chosen, "terms",
    paste("some of", list_names(names(positions), 20))
  )
  if (!is.null(chosen)) positions <- positions[chosen]
  bounded <- request$interval != "none"
  count <- nrow(targets$x)
  each <- lapply(positions, function(own) {
    x <- as.matrix(targets$x[, own, drop = FALSE])
    spread <- if (count > 0 && (bounded || request$se.fit)) {
      in_chunks(count, ceiling(1e7 / coefficient_count(fit)), join = rbind, function(some) {
        law <- part_law(fit, x[some, , drop = FALSE], own, if (bounded) "quantiles" else "sd")
        cbind(sqrt(law_var(law)), if (bounded) law_interval(law, request$level))
      })
    }
    cbind(x %*% fit$coefficients[own], spread, matrix(NA_real_, count, 3))
  })
  field <- function(j) {
    values <- vapply(each, function(one) one[, j], numeric(count))
    targets$restore(matrix(values, count, length(each), dimnames = list(NULL, names(each))))
  }
  intercept <- intersect(intercept_of(fit), reported_positions(fit))
  constant <- if (length(intercept) > 0) coef(fit)[intercept] else 0
  means <- structure(field(1), constant = constant)
  if (!bounded && !request$se.fit) {
    return(means)
  }
  ends <- if (bounded) list(lwr = field(3), upr = field(4))
  all <- c(list(fit = means), if (request$se.fit) list(se.fit = field(2)), ends)
  structure(all, constant = constant)
}

# NULL for a fit that has none.
smooth_table <- function(fit) {
  bases <- bases_of(fit)
  if (length(bases) == 0) {
    return(NULL)
  }
  freedom <- if (is_prior_only(fit)) NA * fit$sd else coefficient_freedom(fit)
  data.frame(
    edf = vapply(bases, function(basis) sum(freedom[basis$positions]), 0),
    coefficients = lengths(lapply(bases, `[[`, "positions")),
    row.names = vapply(bases, `[[`, "", "label")
  )
}

print_smooths <- function(table, most) {
  if (!is.null(table)) {
    cat("\nSmooths, with their effective degrees of freedom:\n")
    table$edf <- sprintf("%.2f", table$edf)
    print(utils::head(table, most))
    if (nrow(table) > most) cat(count_of(nrow(table) - most, "smooth"), "not shown.\n")
  }
}
