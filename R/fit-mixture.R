# The steps of R/fit-policy.R for a prior that is a scale mixture: see ?ep_adaptive.

# Coefficient-wise EP is the more accurate, unless it does not settle or columns are rivals.
# Single-effect components then do better. On data that are not much wider than tall, the first is
# worth a try.
choose_mixture_method <- function(task, solve) {
  model <- task$model
  if (is.null(find_block(model, "mixture"))) {
    return(solve(task))
  }
  by <- function(method, task) solve(revise(task, method = method))
  if (!can_use_single_effects(core_model(task))) {
    return(by("coefficientwise", task))
  }
  width <- coefficient_count(model) / model$rows$n
  singles <- if (width >= 1) by("single_effect", task)
  if (width > 10 || (isTRUE(singles$result$converged) && has_rivals(singles$result, model))) {
    return(singles)
  }
  brief <- with_control(task, max_sweeps = min(task$control$max_sweeps, if (width >= 1) 60))
  sites <- unless_imprecise(by("coefficientwise", brief))
  if (!is_settled(sites$result)) {
    return(singles %||% by("single_effect", task))
  }
  rivals <- has_rivals(sites$result, model)
  if (rivals) singles <- singles %||% by("single_effect", task)
  # The single effects' evidence is a lower bound, which falls far where they merge real effects.
  better <- isTRUE(singles$result$converged) &&
    singles$result$evidence > sites$result$evidence + if (rivals) -10 else 2
  if (better) singles else revise(sites, task = task)
}

# Whether a likely column has a near copy. A site cannot say "this column or that one", and gives
# the two too little, or one of them all.
has_rivals <- function(result, model) {
  design <- design_of(model)
  inclusion <- pooled_inclusion(result$components, result$weight) * (design$sd > 0)
  leads <- utils::head(order(-inclusion), min(sum(inclusion > 0.02), 50))
  if (length(leads) == 0) {
    return(FALSE)
  }
  scale <- 1 / spread_or_size(design$sd, design$mean)
  z <- engine_design(design$x, design$add_ones, design$mean)
  z <- c(z, list(columns = leads, scale = scale))
  weighted <- cpp_gather(z) * (row_counts(model$rows$response) %||% 1)
  z$columns <- find_block(model, "mixture")$positions
  products <- cpp_transposed_product(z, weighted, model$rows$probe$on)
  own <- products[cbind(match(leads, z$columns), seq_along(leads))]
  any(colSums(abs(products) > 0.95 * rep(own, each = nrow(products))) > 1)
}

most_restarts <- 3

# Both methods change one column at a time. Where a pair of columns would explain much more, the fit
# starts again with that pair in it, and the higher evidence decides.
start_from_missed_pairs <- function(task, solve) {
  attempt <- solve(task)
  for (round in seq_len(most_restarts * !is.null(find_block(task$model, "mixture")))) {
    effects <- missed_effects(attempt$task, attempt$result)
    if (is.null(effects)) break
    other <- unless_imprecise(solve(revise(task, effects = effects)))
    if (!is_settled(other$result) || other$result$evidence < attempt$result$evidence + 0.5) break
    attempt <- other
  }
  attempt
}

# The default prior gives way to its ridge if neither method converges, or if the data call for the
# iterative algorithm, which takes no mixture.
fall_back_to_ridge <- function(task, solve) {
  ridge <- find_block(task$model, "mixture")$fallback
  if (is.null(ridge)) {
    return(solve(task))
  }
  with_ridge <- revise(task, model = change_blocks(task$model, "mixture", function(block) ridge))
  if (!core_model(task)$effects$factors_fixed && is_iterative(with_ridge)) {
    return(solve(with_ridge))
  }
  attempt <- unless_imprecise(solve(task))
  if (is_settled(attempt$result)) attempt else solve(with_ridge)
}

# As a summary names them.
mixture_methods <- c(
  coefficientwise = " (coefficient-wise EP)", single_effect = " (single-effect components)"
)
