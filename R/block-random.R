# The random terms of a formula: see R/block-base.R. The `terms` are those of
# R/block-random-design.R, and `bars` are as they were written. `sd` has the priors of each term's
# sds, `lkj` is the shape of its correlations' prior, and `stated` says if the user gave either.

new_random_block <- function(terms, bars, text, sd = NULL, lkj = NULL, stated = FALSE) {
  roles <- lapply(terms, function(term) term_parameters(term)$role)
  list(
    kind = "random", text = c("random effects" = text),
    hyper = setNames(unlist(roles), unlist(covariance_names(terms))), terms = terms, bars = bars,
    sd = sd, lkj = lkj, stated = stated
  )
}

block_kinds$random <- list(
  parse = function(formula, priors) {
    parts <- split_formula(formula)
    check_random_prior(priors$random, parts$bars)
    list(fixed = parts$fixed, written = parts$bars)
  },
  variables = function(written) expand_bars(written),
  evaluate = function(written, fixed, data) evaluate_random(written, fixed, data),
  build = function(evaluated, source, request, priors, unit) {
    response <- source$rows$response
    rows <- source$design$blueprint$rows
    given <- sd_priors(priors$random$sd)
    terms <- random_design(evaluated, rows, row_counts(response), request$contrasts, given)
    check_identified(terms, response, source$family, priors$random)
    roles <- unlist(lapply(terms, function(term) term_parameters(term)$role))
    prior <- resolve_random(priors$random, terms, unit, "correlation" %in% roles)
    stated <- !is.null(priors$random) && !identical(priors$random, ep_random())
    new_random_block(terms, evaluated$bars, prior$text, prior$sd, prior$lkj, stated)
  },
  to_core = function(block, prior) {
    effects <- if (is_structured(block$terms)) "structured" else "grouped"
    revise(prior, effects = effects, random = block[c("sd", "lkj")])
  },
  keep = function(block, scales) block,
  notes = function(block, model, findings) random_notes(block, model, findings$values$roots),
  facts = function(block) {
    groups <- vapply(block$terms, `[[`, "", "group")
    titles <- vapply(block$terms, function(term) toString(c("levels", term_kind(term)$title)), "")
    counts <- big(term_counts(block$terms))
    c(Groups = toString(unique(paste0(groups, " (", counts, " ", titles, ")"))))
  },
  doubt = function(block, model) {
    slopes <- unlist(lapply(block$terms, sd_columns)) != "(Intercept)"
    kinds <- c(if (any(slopes)) "random slopes", if (is_structured(block$terms)) "structured terms")
    if (length(kinds) > 0 && family_traits(model)$lacks_scale(model$rows$response)) {
      paste("for", paste(kinds, collapse = " and "), "with a binary or ordinal response")
    }
  },
  states_hyperprior = function(block) if (block$stated) "prior_random",
  fewer_hyper = function(block) ", or use fewer random effects",
  written = function(block) enclosed(block$bars),
  terms = function(block) block$terms,
  at_rows = function(block, rows) revise(block, terms = terms_at(block$terms, rows)),
  effects = function(block) effect_names(block$terms),
  train = function(block, choice) training_terms(block$terms, choice),
  replay = function(block, blueprint, newdata, choice) {
    replay_terms(block$terms, blueprint, newdata, choice)
  }
)

# Both are NULL for a model that has none.
random_terms <- function(model) find_block(model, "random")$terms

random_bars <- function(model) find_block(model, "random")$bars

# What a summary says of the random terms. `roots` are at the medians.
random_notes <- function(block, model, roots) {
  terms <- block$terms
  pairs <- pairs_in_levels(terms, model$rows$response, model$family)
  notes <- Map(function(term, root, prior, pairs) {
    sd <- sqrt(rowSums(root^2))[seq_along(term$spread)]
    far <- sd > hyperprior_values(prior, pexp(5)) & pairs >= fewest_pairs
    independent <- is.null(term$structure)
    alone <- independent && term$count == row_count(model) && term$columns[1] == "(Intercept)" &&
      !is.null(traits_of(model$family)$noise) && is.null(model$family$parameter)
    fixed <- design_of(model)$names
    twice <- term$columns[1] == "(Intercept)" && term$count <= length(fixed) &&
      sum(paste0(term$group, level_labels(term)) %in% fixed) >= term$count - 1
    c(
      if (pairs < fewest_pairs) describe_unidentified(term, pairs),
      if (twice) {
        paste0(
          list_names(term$group), " is a fixed effect too, so only the priors divide its levels' ",
          "differences between the two. A `.` in the formula includes it."
        )
      },
      if (any(far)) {
        paste0(
          "The data conflict with the prior of ", list_some(sd_names(term)[far]), ", which holds ",
          "the estimate back. Widen it with `prior_random = ep_random(sd = )`."
        )
      },
      if (alone) {
        paste0(
          "Each level of ", list_names(term$group), " has one row, so only the priors divide the ",
          "variance between its intercept and sigma."
        )
      }
    )
  }, terms, roots, block$sd, pairs)
  unlist(notes)
}

# As rstanarm names them, in the order of the effects.
effect_names <- function(terms) {
  unlist(lapply(terms, function(term) {
    paste0(
      "b[", rep(term$columns, each = term$count), " ", term$group, ":", level_labels(term), "]"
    )
  }))
}

lower_pairs <- function(k) which(lower.tri(diag(k)), arr.ind = TRUE)

sd_names <- function(term) {
  columns <- sd_columns(term)
  paste0("sd[", term$group, ifelse(columns == "(Intercept)", "", paste0(":", columns)), "]")
}

# All of a term's hyperparameters, as new_term_parameters() has them.
term_parameters <- function(term) {
  sds <- new_term_parameters(sd_names(term), "sd", sd_columns(term))
  Map(c, sds, term_kind(term)$parameters(term))
}

# Those of each term's hyperparameters, as ep_hyper() has them.
covariance_names <- function(terms) {
  names <- lapply(terms, function(term) term_parameters(term)$name)
  unname(split(make.unique(as.character(unlist(names))), rep(seq_along(names), lengths(names))))
}
