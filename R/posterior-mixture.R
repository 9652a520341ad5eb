# The coefficients under a prior that is a scale mixture: see R/core-mixture-component.R.

prior_laws$mixture <- list(
  coefficient_law = function(law, fit, positions) mixture_law(law, fit, positions),
  covariance = function(covariance, fit, positions) covariance + excess_covariance(fit, positions),
  linear_law = function(law, fit, targets, needed) {
    mixes <- needed != "mean" && nrow(targets$x) > 0
    if (mixes) mixture_linear_law(law, fit, targets, needed) else law
  },
  draws = function(draws, fit, positions) {
    revise(draws, values = draws_of_mixture(draws, fit, positions), normal = draws$values)
  },
  left_out_error = function(fit, group) mixture_left_out_error(fit, group),
  tempering = function(fit, targets) {
    shares <- if (nrow(targets$x) > 0) kept_shares(fit, targets)
    function(eta, draws) tempered(eta, draws, shares, fit, targets)
  },
  corrected = function(component) with_mixture_tables(component)
)

posterior_kinds$components$inclusion <- function(fit) {
  posterior <- fit$posterior
  inclusion <- pooled_inclusion(posterior$components, posterior$weight)
  if (!is.null(inclusion)) replace(inclusion, posterior$group == 0, NA)
}

# Turns the law of normal_prior_law() into the coefficients' own.
mixture_law <- function(law, fit, positions) {
  posterior <- fit$posterior
  positions <- positions %||% seq_along(posterior$sd)
  excess <- do.call(cbind, lapply(posterior$components, `[[`, "excess"))
  j <- intercept_of(fit)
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
  excess <- pooled(lapply(posterior$components, `[[`, "excess"), posterior$weight)
  covariance <- outer(positions, positions, "==") * excess[positions]
  at <- positions == intercept_of(fit)
  if (any(at)) {
    own <- excess[intercept_of(fit)] + sum(posterior$centre^2 * excess)
    shared <- replace(-(posterior$centre * excess)[positions], at, own)
    covariance[at, ] <- rep(shared, each = sum(at))
    covariance[, at] <- shared
  }
  covariance
}

# Unless the mixture is fixed, a table is the marginal under the prior that stands in. Each of its
# bins is weighed by the ratio of the parts' mass there to the normal law's. A table cannot hold a
# spike, nor parts that lie beyond it, and is then dropped.
with_mixture_tables <- function(component) {
  if (!is.null(component$mixture$fixed)) {
    component$excess[has_table(component)] <- 0
    return(component)
  }
  plain <- component$plain %||% component
  parts <- component$mixture$parts
  for (j in which(has_table(component) & rowSums(part_field(parts, 1)) > 0)) {
    table <- component$tables[[j]]
    own <- matrix(parts[j, ], ncol = 3)
    smooth <- own[own[, 3] > 0, , drop = FALSE]
    mass <- c(bin_masses(table, smooth[, 2], smooth[, 3]) %*% smooth[, 1])
    if (sum(mass) < 0.995) {
      component$tables[j] <- list(NULL)
      next
    }
    mass <- mass * table[, 3] / pmax(c(bin_masses(table, plain$mean[j], plain$var[j])), 1e-300)
    component$tables[[j]][, 3] <- mass <- mass / sum(mass)
    var <- sum(mass * (table[, 1] - sum(mass * table[, 1]))^2)
    component$excess[j] <- max(var - component$var[j], 0)
  }
  component
}
