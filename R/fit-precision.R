# A step of R/fit-policy.R. The primal algorithm keeps its digits on more designs than the dual, at
# a cost that grows with the cube of the columns. But it can lose them where the noise vanishes, and
# the dual's result then stands.
retry_in_primal <- function(task, solve) {
  first <- unless_imprecise(solve(task))
  if (is_worth_primal(task, first$result$rounding %||% Inf)) {
    primal <- unless_imprecise(solve(with_control(task, algorithm = "primal")))
    if (!inherits(primal, "error")) {
      if (task$control$algorithm == "dual") warn_primal_used()
      return(revise(primal, task = task))
    }
  }
  if (inherits(first, "error")) stop(first) else first
}

is_worth_primal <- function(task, rounding) {
  count <- coefficient_count(task$model)
  if (rounding <= 1e-7 || count > 5000) {
    return(FALSE)
  }
  model <- core_model(task)
  # A method that runs EP many times would pay the cost at each.
  chosen <- task$control$algorithm %in% c("auto", "exact")
  cheap <- chosen && count <= 1000 && !model$method$stands_in
  (cheap || rounding > allowed_rounding(task$control)) &&
    choose_algorithm(model, task$control) == "dual" &&
    fits_in_memory(fixed_memory(model, "primal")$doubles)
}

warn_primal_used <- function() {
  warn(
    "precision", "These data are too ill-conditioned for `algorithm = \"dual\"`, so the primal ",
    "algorithm was used instead. The result is not affected."
  )
}
