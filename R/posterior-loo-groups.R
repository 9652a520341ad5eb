# Leave-one-group-out values from the sites. Within a component they are those of
# src/posterior/left_out_groups.h, and the components mix as they do in R/posterior-loo.R.

posterior_kinds$components$loo_groups <- function(fit, group) cavity_loo_groups(fit, group)

cavity_loo_groups <- function(fit, group) {
  weight <- fit$posterior$weight
  central <- which.max(weight)
  is_central <- seq_along(weight) == central
  all <- factored_views(fit, "Leave-one-group-out")
  found <- Map(component_loo_groups, all, is_central, list(fit), list(group))
  logs <- do.call(cbind, lapply(found, function(one) one[, 1]))
  stale <- found[[central]][, 2]
  tails <- if (length(weight) > 1) node_tails(logs, weight) else sharp_tails(fit, group)
  by_prior <- prior_law(first_component(fit))$left_out_error(fit, group)
  tails[, "error"] <- tails[, "error"] + by_prior
  # A group of one row keeps its leave-one-out value.
  tails <- tails * (tabulate(group) > 1)
  elpd <- group_sums(density_shift(fit), group) - mix_densities(-logs, weight, 1)$log -
    tails[, "value"] - stale
  # The central component's correction stands for the others', which differ as their scales do.
  spread <- min(2 * max(0, hyper_shapes(fit)[, "log_sd"], na.rm = TRUE), 0.2)
  error <- tails[, "error"] + found[[central]][, 3] + spread * abs(stale)
  cbind(elpd = elpd, error = replace(error, is.na(error), Inf))
}

# A row for each group: its log density, and then any corrections of src/posterior/stale_sites.h.
component_loo_groups <- function(view, stale, fit, group) {
  sites <- view$sites
  slope <- replace(site_slopes(view), group == 0, 0)
  # The log of the mean of a row's likelihood over its site.
  alone <- component_cavities(view, fit, as.double(group > 0))$elpd +
    (sites$cavity_var * slope^2 + log1p(sites$precision * sites$cavity_var)) / 2
  grouping <- list(
    of = group, count = max(group), slope = slope, corrected = corrects(fit$control, fit$family)
  )
  found <- cpp_leave_groups_out(view, grouping, stale)
  found[, 1] <- found[, 1] + group_sums(alone, group)
  found
}

# Of each row's log site, at the mean of its linear predictor.
site_slopes <- function(component) {
  sites <- component$sites
  replace(sites$shift - sites$precision * sites$mean, sites$mean == -Inf, 0)
}

group_sums <- function(values, group) {
  c(rowsum(rep_len(values, length(group))[group > 0], group[group > 0]))
}

# Without a group the hyperparameters move, and may leave the range of the nodes. Both functions
# return the `value` that the nodes then miss of log E(1 / density), and the `error` that remains.

# The nodes have the hyperparameters' mean and covariance, but shorter tails than a normal law.
node_tails <- function(logs, weight) {
  apart <- c(logs %*% weight) - logs
  var <- c(apart^2 %*% weight)
  mixed <- mix_densities(apart, weight, 1)
  value <- pmax(var / 2 - mixed$log, 0)
  # The mean square of the factors by which the nodes' weights change.
  uneven <- c(mixed$shares^2 %*% (1 / pmax(weight, 1e-300)))
  cbind(value = value, error = pmax(var^1.5 / 10, (uneven - 1) / 20))
}

# Many rows leave a dispersion a normal law and a single node. In its sds from there, the log
# density is about slope * t - share * t^2 / 2.
sharp_tails <- function(fit, group) {
  name <- intersect(hyper_names(fit, "dispersion"), integrated_names(fit))
  if (length(name) == 0) {
    return(cbind(value = numeric(max(group)), error = 0))
  }
  sd <- hyper_shapes(fit)[name, "log_sd"]
  component <- first_component(fit)
  copies <- as.double(group > 0)
  rows <- which(group > 0)
  at <- lapply(-1:1, function(t) {
    moved <- revise(component, parameter = component$parameter * exp(t * sd))
    cavity <- lapply(component$sites[c("cavity_mean", "cavity_var")], `[`, rows)
    group_sums(summed_density(fit, moved, rows, cavity[[1]], cavity[[2]], copies), group[rows])
  })
  slope <- (at[[3]] - at[[1]]) / 2
  kept <- pmax(1 - (2 * at[[2]] - at[[1]] - at[[3]]), 1e-3)
  value <- (slope^2 / kept - log(kept)) / 2
  cbind(value = value, error = abs(value * slope) * sd / kept)
}
