# A fit of the priors alone. Its posterior is independent draws from them, and has no components.

# Such a fit is the same every time, as any other is.
fit_prior <- function(model, control, statement = new_statement()) {
  check_model(model)
  check_proper(model, "`prior_only = TRUE`")
  if (family_traits(model)$by_moments && is.null(model$family$parameter)) {
    start <- family_hyperparameters(model$rows$summary, model$family)$start
    model <- with_parameter(model, exp(start))
  }
  fit <- from_seed(1, drawn_prior(new_task(model, control), statement, usual_draws))
  if (length(fit$notes) > 0) inform("prior", fit$notes)
  fit
}

check_proper <- function(model, what) {
  if (!is.null(improper_positions(model))) {
    abort("prior", what, " needs proper priors. Replace `ep_normal(sd = Inf)` by a finite `sd`.")
  }
}

# The priors that a fit was made with, after any widening, as a fit of their own.
priors_of_fit <- function(fit, count) {
  statement <- new_statement(fit$call, fit$model, fit$given_priors)
  statement <- revise(statement, na.action = fit$na.action)
  statement$call$prior_only <- TRUE
  revise(drawn_prior(restated_task(fit), statement, count), origin = fit$origin)
}

drawn_prior <- function(task, statement, count) {
  model <- task$model
  size <- coefficient_count(model) + count_effects(ask_blocks(model$blocks, "terms"))
  what <- paste("Keeping", big(count), "draws of the prior")
  check_memory(6 * count * size, what, "Use fewer columns or groups")
  batch <- prior_batch(task, count)

  prior <- core_prior(model)
  posterior <- new_posterior(NULL, NULL, prior$centre, prior$sd, prior$group)
  solved <- with_posterior(model, task$control, posterior)
  solved$blocks <- kept_blocks(model$blocks, batch$scales[prior$group + 1])
  unknown <- function(names) setNames(rep(NA_real_, length(names)), names)
  hyperpriors <- model_hyperpriors(core_model(task))
  fit <- new_fit(
    solved, list(mean = unknown(design_of(model)$names)),
    unknown(hyper_report(solved)$names(solved, colnames(batch$hyper))), NA_real_,
    new_progress(TRUE, NULL, 0, NULL), statement, flat_default_note(hyperpriors, model), NULL,
    hyperpriors = hyperpriors
  )
  fit <- with_parameter(fit, batch$some_parameter)
  posterior <- posterior_of_draws(fit, batch, 1, list(warm_up = 0, thinning = 1))
  revise(with_sample(fit, model, posterior), sets = NULL)
}

flat_default_note <- function(hyperpriors, model) {
  if (any(is_nearly_flat(hyperpriors$priors))) {
    paste0(
      "The default prior of ", name_parameter(model), " is nearly flat in the logarithm, so it ",
      "allows absurd responses. State `prior_aux` before you simulate from the prior."
    )
  }
}
