# The kinds of random term. Each has a file that enters it in `term_kinds`, and src/structures has
# its C++. What a kind does not state is as for `(x | g)`, which is the first entry.
#
#   takes(written)          whether this term of a formula is of the kind
#   read(written)           list(bars, options): the plain bars whose variables it has, and any
#                           other arguments, unevaluated
#   title                   what a summary calls it, if anything
#   centred                 whether its covariates may be centred
#   parameters(term)        a new_term_parameters() of its hyperparameters after the sds
#   hyperparameters(term, sds, lkj)   their block for the core, from list(hyperparameters, t) of the
#                           sds alone and the term's number
#   correlation(term, values)         the matrix among one level's effects, from those parameters
#
# A kind that gives the levels a `structure`, as src/prior/structure.h describes it, also has
#   head                    the name of the function that writes it
#   code(variables, group, given)     code_levels() with that structure, from the evaluated options.
#                           It has the number of `neighbours`, and a level's typical prior `sd`.
#   place(term, columns, choice)      the term for new rows, from their variables
# and may have
#   effects(slopes, rows)   changes what code_slopes() gives
#   along(term)             if its levels lie on curves, list(curve, x, name) for a plot of them
#
# If new levels depend on the fitted ones, place() describes them in `structure$new`, and it has
#   extended(term)          the structure of the fitted levels and then the new ones
#   bridge(term, dependence, fitted)  the mean of the new levels, a row each. fitted(levels) gives
#                           the values of those, with a column for each `dependence` or for any.
#   departures(term, dependence, draw)   draws around that mean at an sd of one, a column each.
#                           draw(structure, labels) gives those of the levels of any structure.

plain_kind <- list(
  takes = function(written) is_bar(written),
  read = function(written) list(bars = split_bar(written)),
  centred = TRUE,
  code = function(variables, group, given) code_levels(variables, group),
  place = function(term, columns, choice) with_new_labels(term, columns, choice),
  effects = function(slopes, rows) slopes,
  along = function(term) NULL,
  parameters = function(term) {
    pairs <- matrix(term$columns[lower_pairs(length(term$columns))], ncol = 2)
    name <- sprintf("cor[%s:%s,%s]", term$group, pairs[, 2], pairs[, 1])
    new_term_parameters(name, "correlation", pairs[, 2], pairs[, 1])
  },
  # These are the partial correlations z of src/learn/variance.h. Under LKJ(eta) they are
  # independent, and (1 + z[i, j]) / 2 is beta with both shapes equal to eta + (k - 1 - j) / 2.
  hyperparameters = function(term, sds, lkj) {
    k <- length(term$columns)
    column <- lower_pairs(k)[, 2]
    joined_hyperparameters(
      sds$hyperparameters, correlation_hyperparameters(lkj + (k - 1 - column) / 2),
      kind = "covariance", term = sds$t, levels = term$count,
      centre = rep_len(as.double(term$centre), k)
    )
  },
  correlation = function(term, values) {
    pairs <- lower_pairs(length(term$columns))
    replace(diag(length(term$columns)), rbind(pairs, pairs[, 2:1]), values)
  }
)

term_kinds <- list(us = plain_kind)

new_term_kind <- function(...) utils::modifyList(plain_kind, list(...))

term_kind <- function(term) term_kinds[[term$kind]]

# The name of the kind, or NULL. A bar is of the first kind unless a later one takes it.
kind_taking <- function(written) {
  Find(function(name) term_kinds[[name]]$takes(written), rev(names(term_kinds)))
}

# A correlation of two effects has their names. Any other has the role "structure".
new_term_parameters <- function(name, role = "structure", first = NA, second = NA) {
  lapply(list(name = name, role = role, first = first, second = second), rep_len, length(name))
}

# A correlation stays within tanh() of this, which is 1 - 2e-7.
widest_atanh <- 8

# For each, (1 + tanh(theta)) / 2 is beta with both of its shapes equal to `shape`.
correlation_hyperparameters <- function(shape, start = 0, ...) {
  new_hyperparameters(
    character(length(shape)), exp(start), exp(-widest_atanh), exp(widest_atanh),
    power = 100, law = "correlation", shape = shape, nodes = 2, influence = 0.5, ...
  )
}

# The block of a kind that derives from src/learn/term_covariance.h.
patterned_hyperparameters <- function(kind, term, sds, others, ...) {
  joined_hyperparameters(
    sds$hyperparameters, others,
    kind = kind, term = sds$t, levels = term$count, sds = length(term$spread), ...
  )
}

# The bar that is the only argument of a term such as `cs(0 + f | g)`, or NULL.
inner_bar <- function(written) if (length(written) == 2 && is_bar(written[[2]])) written[[2]]

# A bar for each grouping factor of one that has a single bar.
bar_for_each_group <- function(written) {
  if (operator_of(written[[2]]) == "||") refuse_bar(written, "must have a single bar")
  split_bar(written[[2]])
}
