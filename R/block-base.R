# A block is some coefficients with their prior. Each kind has a file that enters it in
# `block_kinds`, and any blocks can stand in one model.
#
# Every block has its `kind`, a `text` named by what it describes, and `hyper`: the roles of its
# hyperparameters, named as ep_hyper() has them. Every kind has
#   to_core(block, prior)       adds it to the core_prior() that the core takes
#   keep(block, scales)         what a fit keeps of it, given each coefficient's learned scale
# and may have
#   notes(block, model, findings)   what a summary says of it. `findings` has the `review` of
#                               R/fit-review.R, and the hyperparameters' median `values`
#   facts(block)                lines for the heading of a summary
#   doubt(block, model)         where EP is known to be inaccurate for it, as the end of a sentence
#   fewer_hyper(block)          the end of a sentence of advice on learning fewer hyperparameters
#   shrunk(block)               the positions of the coefficients that a shrinkage prior covers
#   is_scale(block)             TRUE if its `sd` is the scale of a prior that is not normal
#   states_hyperprior(block)    the argument in which the user stated a hyperparameter's prior
#   restated(block, sd)         undoes keep(), given each coefficient's unit sd
#
# A kind for shrunk columns of the design has their `positions`, and
#   make(parts, source, predictor, unit)   a list of blocks, from parts of R/prior-resolve.R
#
# A kind that has terms of its own in a formula has
#   parse(formula, priors)      list(fixed, written): the formula without its terms, and those
#   variables(written)          expressions that have all the variables of those that vary by row
#   evaluate(written, fixed, data)   list(columns, complete, ...): see R/rows-base.R
#   build(evaluated, source, request, priors, unit)   the block
#   written(block)              its terms, as they would be added to a formula
#   terms(block)                those as the core and the posterior take them
#   at_rows(block, rows)        the block, with its terms for these of the training rows only
#   effects(block)              the names of their coefficients
#   train(block, choice), replay(block, blueprint, newdata, choice)   the terms of rows to predict

block_kinds <- list()

block_kind <- function(block) block_kinds[[block$kind]]

# The answers of those blocks that have the method, joined.
ask_blocks <- function(blocks, question, ...) {
  answers <- NULL
  for (block in blocks) {
    answer <- block_kind(block)[[question]]
    if (!is.null(answer)) answers <- c(answers, answer(block, ...))
  }
  answers
}

kept_blocks <- function(blocks, scales) {
  lapply(blocks, function(block) block_kind(block)$keep(block, scales))
}

find_block <- function(model, kind) Find(function(block) block$kind == kind, model$blocks)

# The model with change(block) in the place of each block of this kind.
change_blocks <- function(model, kind, change) {
  changed <- function(block) if (block$kind == kind) change(block) else block
  revise(model, blocks = Filter(Negate(is.null), lapply(model$blocks, changed)))
}

# The blocks as one prior, with a `mean`, an `sd` and a `group` for each column of the design. A
# column of group g > 0 has the sd `sd * scale[g]`, or the `mixture` with `sd` as its unit. A
# mixture's groups come first, and the next have `labels`: see with_scales(). The last have a row of
# `blends` each: see R/block-penalty.R. `effects` names an entry of `core_effects`, and `parameter`
# is any prior that is stated for the family's.
core_prior <- function(model) {
  predictor <- predictor_of(model)
  count <- length(predictor$centre)
  prior <- list(
    mean = numeric(count), sd = numeric(count), group = integer(count), labels = NULL,
    scales = NULL, blends = NULL, correlation = NULL, mixture = NULL, effects = "none",
    random = NULL, parameter = NULL, centre = predictor$centre, unit = predictor$unit
  )
  for (block in model$blocks) prior <- block_kind(block)$to_core(block, prior)
  prior
}

# Such a prior with more learned scales. Each is half-t with its `unit` and `df`, and may have to be
# `reach` times that unit before all of its columns matter. Its `influence` is as in
# new_hyperparameters(), from R/util-hyperparameters.R.
with_scales <- function(prior, labels, unit, df = 3, reach = 1, influence = 1) {
  own <- list(unit = unit %||% NA, df = df, reach = reach, influence = influence)
  own <- lapply(own, rep_len, length(labels))
  revise(
    prior,
    labels = c(prior$labels, labels),
    scales = if (is.null(prior$scales)) own else Map(c, prior$scales, own)
  )
}

# A line for each kind of coefficient.
describe_priors <- function(blocks) {
  text <- unlist(lapply(blocks, `[[`, "text"))
  vapply(split(unname(text), factor(names(text), unique(names(text)))), paste, "", collapse = "; ")
}
