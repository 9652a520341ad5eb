# What a component has besides, under a prior that is a scale mixture. Its normal law is the
# posterior under a normal prior that stands in for the mixture, with a `prior_mean` and `extra`
# variances. Its `mixture` has
#   parts       a row for each coefficient: the weights, means and variances of its normal parts,
#               all zero where its prior is normal
#   excess      what each coefficient's variance has beyond the normal law's, which cannot be wider
#               than the likelihood alone
#   inclusion   for a prior with a slab
#   cells       under sites, the posterior masses of the prior's learned values
#   fixed       list(var, log_weight), for a mixture that learns nothing
#   picks       under layers, list(column, layer, chance): where each layer is likely to be

with_mixture <- function(component, stand_in, parts, inclusion, ...) {
  excess <- pmax.int(part_variances(parts) - component$var, 0)
  mixture <- list(parts = parts, excess = excess, inclusion = inclusion, ...)
  c(component, list(prior_mean = stand_in$mean, extra = stand_in$extra, mixture = mixture))
}

part_variances <- function(parts) {
  weight <- part_field(parts, 1)
  mean <- rowSums(weight * part_field(parts, 2))
  apart <- part_field(parts, 2) - mean
  rowSums(weight * (part_field(parts, 3) + apart^2))
}

has_mixture <- function(fit) !is.null(fit$posterior$components[[1]]$mixture)

pooled <- function(values, weight) Reduce(`+`, Map(`*`, values, weight))

mixture_field <- function(components, name) lapply(components, function(one) one$mixture[[name]])

pooled_inclusion <- function(components, weight) {
  inclusion <- mixture_field(components, "inclusion")
  if (!is.null(inclusion[[1]])) pmin(pooled(inclusion, weight), 1)
}

pooled_cells <- function(components, weight) {
  cells <- mixture_field(components, "cells")
  lapply(seq_along(cells[[1]]), function(axis) pooled(lapply(cells, `[[`, axis), weight))
}

# For each coefficient: NA where its prior has no slab. NULL if none has.
inclusion_of <- function(fit) {
  posterior <- fit$posterior
  inclusion <- pooled_inclusion(posterior$components, posterior$weight)
  if (!is.null(inclusion)) replace(inclusion, posterior$group == 0, NA)
}

# Turns the law of normal_prior_law() into the coefficients' own.
mixture_law <- function(law, fit, positions) {
  posterior <- fit$posterior
  positions <- positions %||% seq_along(posterior$sd)
  excess <- do.call(cbind, mixture_field(posterior$components, "excess"))
  j <- fit$intercept
  if (j > 0) excess[j, ] <- excess[j, ] + c(posterior$centre^2 %*% excess)
  law$var <- law$var + excess[positions, , drop = FALSE]
  parts <- lapply(mixture_field(posterior$components, "parts"), take_rows, positions)
  law$parts <- do.call(cbind, parts)
  law
}

# What the excesses add to the covariance of the coefficients at `positions`. Each belongs to one
# centred coefficient, and so reaches the intercept as reported.
excess_covariance <- function(fit, positions) {
  posterior <- fit$posterior
  excess <- pooled(mixture_field(posterior$components, "excess"), posterior$weight)
  covariance <- outer(positions, positions, "==") * excess[positions]
  at <- positions == fit$intercept
  if (any(at)) {
    own <- excess[fit$intercept] + sum(posterior$centre^2 * excess)
    shared <- replace(-(posterior$centre * excess)[positions], at, own)
    covariance[at, ] <- rep(shared, each = sum(at))
    covariance[, at] <- shared
  }
  covariance
}

# Unless the mixture is fixed, a table is the marginal under the prior that stands in. Each of its
# cells is weighed by the ratio of the parts' mass there to the normal law's. A table cannot hold a
# spike, nor parts that lie beyond it, and is then dropped.
with_mixture_tables <- function(component) {
  if (is.null(component$mixture)) {
    return(component)
  }
  if (!is.null(component$mixture$fixed)) {
    component$mixture$excess[has_table(component)] <- 0
    return(component)
  }
  plain <- component$plain %||% component
  parts <- component$mixture$parts
  for (j in which(has_table(component) & rowSums(part_field(parts, 1)) > 0)) {
    table <- component$tables[[j]]
    own <- matrix(parts[j, ], ncol = 3)
    smooth <- own[own[, 3] > 0, , drop = FALSE]
    mass <- c(cell_masses(table, smooth[, 2], smooth[, 3]) %*% smooth[, 1])
    if (sum(mass) < 0.995) {
      component$tables[j] <- list(NULL)
      next
    }
    mass <- mass * table[, 3] / pmax(c(cell_masses(table, plain$mean[j], plain$var[j])), 1e-300)
    component$tables[[j]][, 3] <- mass <- mass / sum(mass)
    var <- sum(mass * (table[, 1] - sum(mass * table[, 1]))^2)
    component$mixture$excess[j] <- max(var - component$var[j], 0)
  }
  component
}

# A row for each cell of a table, and a column for each normal.
cell_masses <- function(table, mean, var) {
  sd <- rep(sqrt(var), each = nrow(table))
  apart <- abs(outer(table[, 1], mean, "-"))
  pnorm((table[, 2] / 2 - apart) / sd) - pnorm((-table[, 2] / 2 - apart) / sd)
}
