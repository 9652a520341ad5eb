# A model is its rows, a family, a named list of linear predictors, and blocks. A fit has these
# fields too, so the functions here take either.

new_model <- function(rows, family, predictors, blocks) {
  list(rows = rows, family = family, predictors = predictors, blocks = blocks)
}

# The coefficients are fitted with the design's columns less their `centre`. `unit` is a typical
# change in the predictor.
new_predictor <- function(design, centre, unit) list(design = design, centre = centre, unit = unit)

# From a new_source(), and `priors` as the user gave them: list(slopes, intercept, random, aux). The
# `others` are the blocks that have terms of their own.
state_model <- function(source, priors, others = NULL) {
  design <- source$design
  unit <- response_unit(source$rows$summary, source$family)
  check_has_slopes(priors$slopes, design, others)
  found <- resolve_priors(priors, source, unit)
  centred <- isTRUE(found$intercept$numbers$centred)
  centre <- 0 * design$mean
  if (centred) centre <- replace(gathered(found, "centre"), design$intercept, 0)
  predictor <- new_predictor(design, centre, unit$sd)
  parts <- c(found$named, list(found$rest), if (!is.null(found$intercept)) list(found$intercept))
  new_model(source$rows, source$family, list(mean = predictor), c(
    shrunk_blocks(parts, source, predictor, unit), penalty_blocks(design),
    list(normal_block(parts, predictor, centred)), others, dispersion_blocks(priors$aux, source)
  ))
}

# A single value is for the slopes, and for the intercept only of a model that has nothing else.
# Smooths and structured terms stand where slopes would.
check_has_slopes <- function(prior, design, others) {
  lacks_slopes <- all(plain_positions(design) == design$intercept) &&
    (!is.null(basis_positions(design)) || is_structured(ask_blocks(others, "terms")))
  if (lacks_slopes && has_single_values(split_priors(prior, NULL)$rest)) {
    abort(
      "prior", "`prior` is for ordinary slopes, and the model has none. Smooths and random terms ",
      "have priors of their own, and the intercept's is `prior_intercept`."
    )
  }
}

# Each kind of block makes its own from the parts that shrink something under a prior of its kind.
shrunk_blocks <- function(parts, source, predictor, unit) {
  parts <- parts[vapply(parts, function(part) length(shrunk_positions(part)) > 0, NA)]
  kinds <- vapply(parts, function(part) kind_of(part$prior)$block, "")
  do.call(c, lapply(unique(kinds), function(kind) {
    block_kinds[[kind]]$make(parts[kinds == kind], source, predictor, unit)
  }))
}

shrunk_positions <- function(part) part$positions[part$numbers$group[part$positions] > 0]

predictor_of <- function(model) model$predictors$mean

design_of <- function(model) model$predictors$mean$design

blueprint_of <- function(model) design_of(model)$blueprint

intercept_of <- function(model) design_of(model)$intercept

coefficient_count <- function(model) length(predictor_of(model)$centre)

has_rows <- function(model) !is.null(design_of(model)$x)

row_count <- function(model) nrow(design_of(model)$x)

row_labels <- function(model) rownames(design_of(model)$x)

row_weights <- function(fit) fit$rows$response$weights %||% rep(1, row_count(fit))

# How many observations each training row holds.
row_copies <- function(fit, whole_rows = FALSE) {
  check_flag(whole_rows, "whole_rows")
  weights <- row_weights(fit)
  counted <- !whole_rows && counts_observations(weights)
  if (counted) pmax(weights, weights > 0) else as.double(weights > 0)
}

# A row for each observation, evenly thinned if weights count very many.
observation_rows <- function(fit) {
  copies <- row_copies(fit)
  if (all(copies <= 1)) {
    return(which(copies > 0))
  }
  count <- min(round(sum(copies)), max(1e4, sum(copies > 0)))
  findInterval((seq_len(count) - 0.5) * sum(copies) / count, cumsum(copies)) + 1
}

# The `theta` of R/family-base.R, for each training row.
row_theta <- function(fit, parameter = fit$family$parameter) {
  response <- fit$rows$response
  theta <- response$trials %||% row_parameter(fit$family, response$precision, parameter)
  rep_len(theta %||% 1, row_count(fit))
}

with_response <- function(model, response) {
  revise(model, rows = revise(model$rows, response = response))
}
