# A fit's model without some of its columns, under the priors that the fit has.

# The whole model again. A fit keeps too little of a prior with a slab to refit it, so the blocks
# come from the priors as they were given, and then take what the fit made of the defaults.
whole_model <- function(fit) {
  source <- source_of(fit, design_of(fit)$x)
  model <- state_model(source, fit$given_priors, same_random_terms(fit, source))
  fallback <- find_block(model, "mixture")$fallback
  if (!is.null(fallback) && is.null(find_block(fit, "mixture"))) {
    model <- change_blocks(model, "mixture", function(block) fallback)
  }
  sd <- core_prior(fit)$sd
  change_blocks(model, "normal", function(block) {
    revise(block, sd = sd[block$positions], weak = NULL, improper = NULL)
  })
}

# The fit's random block, in a list, for a model of the same rows that has this `source`.
same_random_terms <- function(fit, source) {
  random <- find_block(fit, "random")
  if (!is.null(random) && is.null(random$sd)) random <- random_block_of_format_2(fit, source)
  if (!is.null(random)) list(random)
}

source_of <- function(fit, x) {
  terms <- design_terms(terms(fit), x, blueprint_of(fit)$survey$kinds[names(fit$model)])
  blueprint <- revise(new_blueprint("matrix"), bases = bases_of(fit))
  terms <- with_basis_terms(terms, blueprint_of(fit)$basis_terms)
  design <- new_design(x, blueprint, intercept_of(fit), terms)
  family <- fit$family
  if (learns_parameter(fit)) family <- revise(family, parameter = NULL)
  memory_source(design, fit$rows$response, family, fit$control, alone = FALSE)
}

# A column of zeros leaves the likelihood, and so the evidence is that of the model without it. It
# keeps its place, so the `whole` model's blocks still apply.
without_columns <- function(fit, whole, columns) {
  source <- source_of(fit, zero_columns(design_of(fit)$x, columns))
  predictor <- predictor_of(whole)
  centre <- replace(predictor$centre, columns, 0)
  predictors <- list(mean = revise(predictor, design = source$design, centre = centre))
  model <- revise(whole, rows = source$rows, predictors = predictors)
  # The fit itself gave any warning about its weights or its arguments.
  suppressWarnings(
    fit_model(model, fit$control),
    classes = c("epreg_weights_warning", "epreg_argument_warning")
  )
}
