# The penalised columns of the design's bases: see R/block-base.R and R/design-penalties.R. Each
# penalty has a learned scale, which is the prior sd of its part of a curve.
#
# A column under one penalty has that one's `group`. A column under several has a later group of its
# own, and a row of `blends` with their shares of its precision. `reach` is that of each scale's
# basis.

new_penalty_block <- function(positions, sd, group, labels, blends, reach) {
  list(
    kind = "penalty", text = c(smooths = "normal, with a learned scale for each penalty"),
    hyper = setNames(rep("scale", length(labels)), labels), positions = positions, sd = sd,
    group = group, blends = blends, reach = reach
  )
}

block_kinds$penalty <- list(
  to_core = function(block, prior) {
    before <- matrix(0, nrow(block$blends), length(prior$labels))
    # A wiggly curve has a scale far above its own size, so the scales' prior has a long tail. The
    # sd of a curve follows its scale much less than those of its coefficients do.
    scales <- with_scales(
      with_groups(prior, block), names(block$hyper), prior$unit / 2,
      df = 1, reach = block$reach, influence = 0.25
    )
    revise(scales, blends = cbind(before, block$blends))
  },
  keep = function(block, scales) revise(block, sd = block$sd * scales[block$positions]),
  restated = function(block, sd) revise(block, sd = sd[block$positions]),
  notes = function(block, model, findings) {
    inexact <- Filter(function(basis) !basis$exact, bases_of(model))
    if (length(inexact) > 0) {
      paste0(
        "The penalties of ", list_names(vapply(inexact, `[[`, "", "label")), " are approximated, ",
        "so the fit may differ from mgcv's: see `?ep_smooths`."
      )
    }
  },
  shrunk = function(block) block$positions
)

bases_of <- function(model) blueprint_of(model)$bases

# In a list, if the design has any penalty.
penalty_blocks <- function(design) {
  bases <- design$blueprint$bases
  labels <- unique(unlist(lapply(bases, `[[`, "scales")))
  if (length(labels) == 0) {
    return(NULL)
  }
  weights <- do.call(rbind, lapply(bases, function(basis) {
    all <- matrix(0, nrow(basis$weights), length(labels))
    all[, match(basis$scales, labels)] <- basis$weights
    all
  }))
  counts <- rowSums(weights > 0)
  precision <- rowSums(weights)
  blended <- counts > 1
  group <- replace(max.col(weights, "first"), blended, length(labels) + seq_len(sum(blended)))
  reach <- unlist(lapply(bases, function(basis) {
    setNames(rep(basis$reach, length(basis$scales)), basis$scales)
  }))
  list(new_penalty_block(
    basis_positions(design)[counts > 0], 1 / sqrt(precision[counts > 0]), group[counts > 0], labels,
    (weights / precision)[blended, , drop = FALSE], unname(reach[labels])
  ))
}
