# Coefficients that are normal about zero, with the sd `sd * scale[group]` and a learned scale for
# each group: see R/block-base.R. At the scale `unit`, a group's part of the linear predictor has a
# prior sd of one of the link's units. `constructor` names the function that made their prior.

new_ridge_block <- function(positions, sd, group, labels, text, unit = NULL,
                            constructor = "ep_ridge", default = FALSE) {
  list(
    kind = "ridge", text = text, hyper = setNames(rep("scale", length(labels)), labels),
    positions = positions, sd = sd, group = group, unit = unit, constructor = constructor,
    default = default
  )
}

block_kinds$ridge <- list(
  make = function(parts, source, predictor, unit) lapply(parts, ridge_block, predictor),
  to_core = function(block, prior) {
    with_scales(with_groups(prior, block), names(block$hyper), block$unit)
  },
  keep = function(block, scales) revise(block, sd = block$sd * scales[block$positions]),
  restated = function(block, sd) revise(block, sd = sd[block$positions]),
  notes = function(block, model, findings) {
    advice <- if (block$default) " If a few effects may be large, use `prior = ep_adaptive()`."
    paste0(shrinkage_note(block, design_of(model)), advice)
  },
  shrunk = function(block) block$positions
)

ridge_block <- function(part, predictor, text = part$numbers$shrunk_text) {
  numbers <- part$numbers
  positions <- sort.int(shrunk_positions(part))
  sd <- numbers$sd[positions]
  group <- as.integer(numbers$group[positions])
  text <- marked_default(text, part$default && length(numbers$text) == 0)
  new_ridge_block(
    positions, sd, group, numbers$labels, setNames(text, rep(part$heading, length(text))),
    scale_units(predictor, positions, sd, group),
    default = part$default
  )
}

scale_units <- function(predictor, positions, sd, group) {
  design <- predictor$design
  squares <- (design$sd^2 + (design$mean - predictor$centre)^2)[positions]
  power <- as.vector(rowsum(squares * sd^2, group))
  predictor$unit / sqrt(ifelse(power > 0, power, 1))
}

# In a core_prior(), the block's groups take the numbers `after` this.
with_groups <- function(prior, block, after = max(prior$group)) {
  prior$sd[block$positions] <- block$sd
  prior$group[block$positions] <- after + block$group
  prior
}

shrinkage_note <- function(block, design) {
  exempt <- seq_along(design$names)[-c(block$positions, design$intercept, basis_positions(design))]
  ways <- if (length(exempt) == 0) {
    "all slopes"
  } else {
    c(
      name_coefficients(block$positions, design),
      if (length(exempt) <= 5) paste("all slopes except", name_coefficients(exempt, design))
    )
  }
  paste0(
    "The prior shrinks ", ways[which.min(nchar(ways))], " towards zero. ",
    if (length(exempt) > 0) {
      "Shrunk terms are only partly adjusted for: if they are confounders, the rest are biased. "
    },
    "To shrink nothing, use `prior = ep_normal()`; to choose, name all the terms to exempt in `",
    block$constructor, "(keep = )`."
  )
}
