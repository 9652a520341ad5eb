# Linear predictors under a prior that is a scale mixture: see R/posterior-mixture.R.

# Turns the `law` of linear_law() under the normal prior that stands in into the rows' own. Each
# gains the excess variance of its coefficients, as vcov() does, and takes its shape from theirs.
mixture_linear_law <- function(law, fit, targets, needed) {
  all <- views(fit)
  added <- excess_vars(fit, targets)
  # A table that was made under a fixed mixture has its prior in it already.
  tabled <- which(has_table(law) & is.null(all[[1]]$mixture$fixed))
  if (length(tabled) > 0) {
    law$tables[tabled] <- cpp_blur_tables(
      law$tables[tabled], rep(1, length(tabled)), 0 * tabled, added[tabled]
    )
  }
  share <- law$var / pmax(law$var + added, 1e-300)
  if (!is.null(law$skewness)) law$skewness <- law$skewness * share^1.5
  if (!is.null(law$stretch)) law$stretch <- law$stretch * share
  law$var <- law$var + added
  shaped <- law$var > least_shaped_var(fit, needed) & law$mean > -Inf
  if (any(shaped)) {
    var <- law$var * (1 + law$stretch %||% 0)
    law$parts <- do.call(cbind, lapply(seq_along(all), function(k) {
      x <- effect_law(all[[k]])$seen_columns(all[[k]], targets)
      linear_parts(all[[k]], x, law$mean[, k], var[, k], which(shaped[, k]))
    }))
  }
  if (needed == "quantiles" && length(tabled) > 0) with_stronger_shape(law) else law
}

# A table has a row's skewness in full, and the parts have its mixture. Each row keeps the one that
# moves its quantiles more.
with_stronger_shape <- function(law) {
  lacking <- function(fields) law_quantiles(replace(law, fields, list(NULL)), c(-2, -1, 1, 2))
  neither <- lacking(c("tables", "parts"))
  moved <- function(quantiles) rowSums(abs(quantiles - neither))
  by_parts <- which(moved(lacking("tables")) > moved(lacking("parts")))
  law$tables[row(law$mean) %in% by_parts] <- list(NULL)
  law
}

# Under a log link, a prior with long tails and no slab leaves a response no finite mean. That of a
# normal law with the same variance stands for it.
least_shaped_var <- function(fit, needed) {
  traits <- family_traits(fit)
  switch(needed,
    sd = Inf,
    response = if (traits$steep && is.null(inclusion_of(fit))) Inf else slight_var * traits$span^2,
    0
  )
}

# A row for each of `targets`, and a column for each component.
excess_vars <- function(fit, targets) {
  do.call(cbind, lapply(views(fit), function(view) {
    excess <- view$excess
    x <- effect_law(view)$seen_columns(view, targets)
    cpp_row_squares(scaled_columns(view, which(excess > 0), sqrt(excess), x))
  }))
}

# A row of parts for each row of `x`, all zero but for the `chosen`.
linear_parts <- function(view, x, mean, var, chosen) {
  excess <- view$excess
  size <- ceiling(2e6 / length(excess))
  found <- in_chunks(length(chosen), size, join = rbind, function(some) {
    at <- chosen[some]
    x <- x[at, , drop = FALSE]
    covariance <- if (length(at) == 0) {
      matrix(0, length(excess), 0)
    } else {
      cpp_row_covariance(view, x) + excess * t(centred_rows(view, x))
    }
    slopes <- covariance / pmax.int(view$var + excess, 1e-300)
    cpp_linear_parts(view$mixture$parts, slopes, mean[at], var[at])
  })
  parts <- matrix(0, nrow(x), ncol(found))
  parts[chosen, ] <- found
  parts
}

# The prior that stands in has seen the rows that are left out. That flatters a group by about its
# summed leverage, which is how far it moves the coefficients, times its mean leverage.
mixture_left_out_error <- function(fit, group) {
  2 * group_sums(leverages(fit), group)^2 / tabulate(group)
}
