# What the iterative algorithm takes, and when it gives up: see src/iterative.

# What the model has that the iterative algorithm cannot take, or NULL.
iterative_obstacle <- function(model) {
  if (!model$rows$has_sites) {
    "rows that are not in memory"
  } else if (model$effects$factors_fixed) {
    model$effects$obstacle
  } else if (!"iterative" %in% model$method$algorithms) {
    "a prior that is not normal: it takes `ep_normal()` and `ep_ridge()`"
  } else if (!is.null(model$prior$correlation)) {
    "a prior with a covariance matrix"
  }
}

refuse_iterative <- function(obstacle) {
  abort(
    c("iterative", "unsupported"), "The iterative algorithm cannot take ", obstacle, ". Use ",
    "`algorithm = \"exact\"`, if memory allows."
  )
}

# Conjugate gradients need a precision that is positive at every sweep, so negative site precisions
# are set to zero. That changes nothing, unless some are still wanted at the end.
run_iterative <- function(model, control) {
  result <- run_engine(revise(model, clamped = TRUE), control, "iterative")
  traits <- traits_of(model$family)
  if (!traits$concave && !model$clamped && result$substituted > 0) {
    refuse_iterative(paste0(
      "this ", traits$label, " likelihood, which is not log-concave in ",
      count_of(result$substituted, "row")
    ))
  }
  result
}

# The operations that it may take. Where "auto" chose it, they are somewhat more than a whole exact
# fit's, so a wrong choice costs at most a few times that.
iterative_patience <- function(model, control, hyperparameters) {
  exact <- exact_algorithm(model)
  if (control$algorithm != "auto" || !fits_in_memory(fixed_memory(model, exact)$doubles)) {
    return(Inf)
  }
  sweep_operations(model, exact) * if (length(hyperparameters$name) > 0) 100 else 40
}
