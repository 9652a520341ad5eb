# The unit of the default priors of terms that are not coefficients of the design, such as random
# ones. Where the linear predictor has the response's own units, it is the residual sd of the fixed
# effects alone. Unlike sd(y), that neither grows with those effects nor shrinks with censoring.

# With fewer residual degrees of freedom than this, sd(y) stands in.
least_residual_freedom <- 3

residual_unit <- function(source, control) {
  summary <- source$rows$summary
  design <- source$design
  family <- revise(source$family, parameter = NULL)
  traits <- traits_of(family)
  unit <- response_unit(summary, family)
  count <- length(design$names)
  if (!traits$additive || informative_rows(summary, family) - count < least_residual_freedom) {
    return(unit$sd)
  }
  # These priors are wide enough to leave the coefficients to the data.
  sd <- replace(30 * plain_weak_sds(design, unit)$values, design$intercept, 300 * unit$sd)
  wide <- new_normal_block(seq_len(count), replace(0 * sd, design$intercept, unit$mean), sd, NULL)
  centre <- replace(design$mean * (design$intercept > 0), design$intercept, 0)
  predictors <- list(mean = new_predictor(design, centre, unit$sd))
  control <- revise(control, hyper = "maximise", algorithm = "auto", progress = FALSE)
  result <- run_task(new_task(new_model(source$rows, family, predictors, list(wide)), control))
  result$values$parameter * typical_factor(family, summary)
}
