# Joint draws of the linear predictors of some targets, and of responses.

linear_draws <- function(fit, targets, ndraws) {
  check_count(ndraws, "ndraws")
  x <- targets$x
  check_memory(as.double(ndraws) * nrow(x), paste(big(ndraws), "draws of each row"), "Take fewer")
  law <- if (has_shapes(fit) || !is.null(targets$terms)) linear_law(fit, targets, "response")
  temper <- prior_law(first_component(fit))$tempering(fit, targets)
  tabled <- any(has_table(law))
  size <- if (tabled) max(ndraws, fewest_ranked) else ndraws
  count <- coefficient_count(fit)
  add_ones <- design_of(fit)$add_ones
  most <- max(1, floor(2e7 / (count + count_effects(targets$terms))))
  batches <- in_chunks(size, most, function(batch) {
    draws <- coefficient_draws(fit, length(batch), seq_len(count))
    slopes <- if (add_ones) draws$values[, -1, drop = FALSE] else draws$values
    eta <- if (is.matrix(x)) {
      multiply(slopes, x, t_right = TRUE, on = fit_machine(fit))
    } else {
      t(design_times(x, t(slopes), fit_machine(fit)))
    }
    if (add_ones) eta <- eta + draws$values[, 1]
    eta <- temper(effect_law(first_component(fit))$linear_draws(eta, fit, targets, draws), draws)
    unreported <- rowSums(draws$values[, unreported_positions(fit), drop = FALSE])
    list(new_draws(eta, draws$component, unreported))
  })
  eta <- unname(do.call(rbind, lapply(batches, `[[`, "values")))
  eta <- eta + rep(rep_len(targets$offset, nrow(x)), each = nrow(eta))
  if (tabled) eta <- reshape_predictions(eta, law)[seq_len(ndraws), , drop = FALSE]
  joined <- function(name) unlist(lapply(batches, `[[`, name))[seq_len(ndraws)]
  new_draws(eta, joined("component"), joined("unreported"))
}

# A row that is `chosen` more than once gets responses of its own each time.
response_draws <- function(fit, targets, ndraws, chosen = seq_len(nrow(targets$x))) {
  draws <- linear_draws(fit, targets, ndraws)
  theta <- t(targets$theta)[draws$component, chosen, drop = FALSE]
  matrix(family_traits(fit)$random(draws$values[, chosen, drop = FALSE], theta), ndraws)
}
