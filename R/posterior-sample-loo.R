# Leave-one-out values from draws, by importance sampling. Without an observation, a draw has a
# weight in proportion to one over its likelihood. A row that holds much of what is known of its own
# linear predictor leaves the weights too uneven, and keeps EP's values, which need no weights.

# Of the draws, the share that a row's weights must be worth.
least_loo_efficiency <- 0.1

sampled_loo_rows <- function(fit, copies) {
  ep <- cavity_loo_rows(fit, copies)
  normal <- loo_moments(ep$eta)
  # EP's values keep the sums within range.
  origin <- function(values) replace(values, !is.finite(values), 0)
  level <- origin(ep$elpd / copies)
  sums <- lapply(sample_of(fit)$groups, loo_sums, fit, copies, level, origin(normal$mean))
  by_group <- function(name) do.call(cbind, lapply(sums, function(own) own[, name]))
  count <- sampling_of(fit)$draws
  weight <- by_group("weight")
  total <- rowSums(weight)
  even <- total^2 / rowSums(by_group("square")) >= least_loo_efficiency * count
  from_ep <- which(!(even %in% TRUE & copies > 0))

  shift <- by_group("first") / weight
  eta <- list(
    weight = weight / total, mean = origin(normal$mean) + shift,
    var = pmax(by_group("second") / weight - shift^2, 0)
  )
  eta$weight[from_ep, ] <- rep(group_weights(fit), each = length(from_ep))
  eta$mean[from_ep, ] <- normal$mean[from_ep]
  eta$var[from_ep, ] <- normal$var[from_ep]
  within <- copies * (level + log(rowSums(by_group("density")) / count))
  new_loo_rows(
    eta, replace(copies * (level - log(total / count)), from_ep, ep$elpd[from_ep]), copies,
    function(rows) within[rows], sum(copies[from_ep] > 0)
  )
}

# A row for each training row, with sums over these draws: of the `weight` and its `square`, of the
# weight times the `first` and `second` powers of the linear predictor less its `centre`, and of the
# `density`. A log density of `level` has the weight one.
loo_sums <- function(draws, fit, copies, level, centre) {
  targets <- training_targets(fit)
  power <- row_weights(fit) / copies
  sums <- in_chunks(length(draws), ceiling(2e6 / row_count(fit)), function(some) {
    eta <- t(sampled_predictors(fit, targets, draws[some])) + targets$offset
    theta <- lapply(component_parameters(fit, draws[some]), row_theta, fit = fit)
    logs <- log_likelihoods(family_traits(fit), fit$rows$response, eta, do.call(c, theta))
    weight <- matrix(exp(level - power * logs), nrow(eta))
    list(cbind(
      weight = rowSums(weight), square = rowSums(weight^2), density = rowSums(1 / weight),
      first = rowSums(weight * (eta - centre)), second = rowSums(weight * (eta - centre)^2)
    ))
  })
  Reduce(`+`, sums)
}

# The weights for a whole group would be far too uneven.
sampled_loo_groups <- function(fit, group) {
  warn(
    "influence", "The draws cannot give the values of whole groups, so EP's are used. If ",
    "`ep_check()` finds EP inaccurate, compare models on held-out data."
  )
  cavity_loo_groups(fit, group)
}
