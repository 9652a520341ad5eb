# Coefficients whose prior is a scale `mixture` of R/prior-mixture.R, with `sd` as their unit: see
# R/block-base.R. The default prior has a ridge block as its `fallback`.

new_mixture_block <- function(positions, sd, group, hyper, text, mixture = NULL,
                              constructor = NULL, fallback = NULL) {
  list(
    kind = "mixture", text = text, hyper = hyper, positions = positions, sd = sd, group = group,
    mixture = mixture, constructor = constructor, fallback = fallback
  )
}

block_kinds$mixture <- list(
  make = function(parts, source, predictor, unit) {
    blocks <- lapply(parts, mixture_block, source, predictor, unit)
    if (length(blocks) == 1) blocks else list(joined_mixture_block(blocks))
  },
  to_core = function(block, prior) {
    prior$group <- prior$group + (prior$group > 0) * max(block$group)
    revise(with_groups(prior, block, 0L), mixture = block$mixture)
  },
  keep = function(block, scales) {
    # The rest of a slab is functions, which only single-effect components call.
    mixture <- revise(block$mixture, slab = block$mixture$slab["spiked"])
    revise(block, sd = block$sd * scales[block$positions], mixture = mixture, fallback = NULL)
  },
  restated = function(block, sd) revise(block, sd = sd[block$positions]),
  notes = function(block, model, findings) {
    if (!is.null(block$constructor)) shrinkage_note(block, design_of(model))
  },
  doubt = function(block, model) {
    if (selects(block)) "under this prior, in the tails and for correlated predictors"
  },
  shrunk = function(block) if (selects(block)) block$positions,
  is_scale = function(block) TRUE
)

mixture_block <- function(part, source, predictor, unit) {
  prior <- part$prior
  numbers <- part$numbers
  setting <- mixture_setting(numbers, source$design, source$rows$summary, source$family, unit)
  mixture <- kind_of(prior)$mixture(prior, setting)
  own <- ridge_block(part, predictor, mixture$text %||% numbers$shrunk_text)
  new_mixture_block(
    own$positions, own$sd, own$group, mixture_roles(mixture),
    c(own$text, intercept = numbers$intercept_text), mixture, numbers$constructor,
    if (part$default) ridge_block(part, predictor, describe_ridge(prior))
  )
}

# ep_adaptive() for the columns and groups of a `ridge` block of this model.
adaptive_block <- function(ridge, model) {
  design <- design_of(model)
  summary <- model$rows$summary
  unshrunk <- list(sd = 0 * design$sd, group = integer(length(design$sd)))
  numbers <- c(with_groups(unshrunk, ridge), list(labels = names(ridge$hyper)))
  unit <- response_unit(summary, model$family)
  setting <- mixture_setting(numbers, design, summary, model$family, unit)
  mixture <- adaptive_mixture(ep_adaptive(), setting)
  new_mixture_block(
    ridge$positions, ridge$sd, ridge$group, mixture_roles(mixture), ridge$text, mixture,
    "ep_adaptive"
  )
}

# A model has one mixture. Each of these `blocks` becomes a group of it.
joined_mixture_block <- function(blocks) {
  field <- function(name) lapply(blocks, `[[`, name)
  selecting <- unlist(field("constructor"))
  if (length(selecting) > 0) {
    abort(
      "prior", "`", selecting[1], "()` cannot stand in one model with a t, Laplace or second ",
      "selection prior. Give the other coefficients `ep_normal()` or `ep_ridge()`."
    )
  }
  new_mixture_block(
    unlist(field("positions")), unlist(field("sd")),
    rep(seq_along(blocks), lengths(field("positions"))), NULL, unlist(field("text")),
    joined_mixture(field("mixture"))
  )
}

# The other mixtures are fixed priors with long tails.
selects <- function(block) length(block$hyper) > 0 || !is.null(block$constructor)

# What sets the weights of a prior with a slab is the expected number of effects.
mixture_roles <- function(mixture) {
  scales <- unlist(lapply(mixture$own, `[[`, "name"))
  shared <- mixture$shared$name
  role <- if (is.null(mixture$slab)) "scale" else "count"
  setNames(c(rep("scale", length(scales)), rep(role, length(shared))), c(scales, shared))
}
