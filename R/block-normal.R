# The coefficients whose prior is normal with a known sd: see R/block-base.R. The `weak` ones have
# the default's, and `widening` is the factor by which each sd has grown. The `improper` ones stand
# for a flat prior. The block is `centred` if the intercept's prior is at the predictors' centre.

new_normal_block <- function(positions, mean, sd, text, correlation = NULL, weak = NULL,
                             centred = FALSE, improper = NULL) {
  list(
    kind = "normal", text = text, hyper = NULL, positions = positions, mean = mean, sd = sd,
    correlation = correlation, weak = weak, centred = centred, improper = improper, widening = 1
  )
}

block_kinds$normal <- list(
  to_core = function(block, prior) {
    prior$mean[block$positions] <- block$mean
    prior$sd[block$positions] <- block$sd
    revise(prior, correlation = block$correlation)
  },
  keep = function(block, scales) block,
  notes = function(block, model, findings) normal_notes(model, findings$review)
)

# What the `parts` of R/prior-resolve.R do not shrink.
normal_block <- function(parts, predictor, centred) {
  mean <- sd <- rep(NA_real_, length(predictor$centre))
  weak <- improper <- text <- NULL
  for (part in parts) {
    numbers <- part$numbers
    own <- part$positions[numbers$group[part$positions] == 0]
    mean[own] <- numbers$mean[own]
    sd[own] <- numbers$sd[own]
    weak <- c(weak, numbers$weak)
    improper <- c(improper, numbers$improper)
    text <- c(text, normal_text(part, own, predictor))
  }
  positions <- which(!is.na(sd))
  new_normal_block(
    positions, mean[positions], sd[positions], text, joined_correlation(parts, length(sd)),
    if (!is.null(weak)) sort.int(weak), centred, if (length(improper) > 0) improper
  )
}

normal_text <- function(part, own, predictor) {
  numbers <- part$numbers
  text <- numbers$text
  if (part$default && part$heading == "intercept") {
    text <- describe_centred(numbers$mean[own], numbers$sd[own], predictor)
  }
  c(
    if (length(text) > 0) setNames(marked_default(text, part$default), part$heading),
    if (predictor$design$intercept %in% own) c(intercept = numbers$intercept_text)
  )
}

# That of all `count` coefficients, or NULL if there is none.
joined_correlation <- function(parts, count) {
  joined <- NULL
  for (part in parts) {
    own <- part$numbers$correlation
    if (is.null(own)) next
    at <- part$positions
    joined <- joined %||% diag(count)
    joined[at, at] <- own[at, at]
  }
  if (!is.null(joined) && any_mixture(lapply(parts, `[[`, "prior"))) {
    abort("prior", "A prior with `cov` can stand only beside normal and ridge priors.")
  }
  joined
}

marked_default <- function(text, default) {
  if (default && length(text) > 0) paste(text, "(default)") else text
}

weak_positions <- function(model) find_block(model, "normal")$weak

improper_positions <- function(model) find_block(model, "normal")$improper

# `sd` has an entry for every coefficient.
with_normal_sds <- function(model, sd) {
  change_blocks(model, "normal", function(block) {
    sd <- sd[block$positions]
    revise(block, sd = sd, widening = block$widening * sd / block$sd)
  })
}

widened_positions <- function(model) {
  block <- find_block(model, "normal")
  block$positions[block$widening > 1]
}

# The model, with a text that gives the default's sds as they are after some were `widened`.
with_widened_text <- function(model, widened) {
  intercept <- intercept_of(model)
  change_blocks(model, "normal", function(block) {
    own <- block$positions == intercept
    weak <- block$positions %in% block$weak & !own
    scope <- if (length(ask_blocks(model$blocks, "shrunk")) > 0) {
      "where not shrunk, "
    } else if (!all(weak | own)) {
      "for the rest, "
    }
    text <- c(
      slopes = if (any(widened != intercept)) paste0(scope, describe_normal(0, block$sd[weak])),
      intercept = if (intercept %in% widened) {
        describe_centred(block$mean[own], block$sd[own], predictor_of(model))
      }
    )
    revise(block, text = replace(block$text, names(text), paste(text, "(default, widened)")))
  })
}

normal_notes <- function(model, review) {
  named <- function(positions) name_coefficients(positions, design_of(model))
  widened <- widened_positions(model)
  c(
    if (length(widened) > 0) {
      paste0(
        "The default prior was widened for ", named(widened), ", to leave the estimates ",
        "to the data."
      )
    },
    if (length(review$leaning) > 0) {
      paste0(
        "The estimates of ", named(review$leaning), " rest partly on the default prior.",
        if (!all(review$leaning %in% basis_positions(design_of(model)))) {
          " To state your own, use `prior = ep_normal(sd = )`."
        }
      )
    },
    if (length(review$conflict) > 0) {
      paste0(
        "The data conflict with the prior of ", named(review$conflict), ", which holds the ",
        "estimate back. Check its units, or widen it."
      )
    }
  )
}
