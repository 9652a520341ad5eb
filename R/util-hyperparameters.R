# The hyperparameters of a model, stated as blocks of plain data for src/learn. There each kind of
# block sets its part of the model, and gives the evidence's slopes.
#
#   kind          is                                        and also has
#   "scales"      the scale of each of the prior's groups   see half_t_scales()
#   "covariance"  a random term's sds and correlations      its `term`, `levels` and `centre`
#   "dispersion"  a family's one parameter
#   "cutpoints"   the widths of an ordered response's       how many lie `below` the cutpoint that
#                 inner levels                              is held at zero
# The other kinds are in src/structures.
#
# `theta` is the logarithms of their values, or for a correlation its atanh.

# A block. Its fields have an entry for each name, and src/learn/hyperparameter.h explains them. The
# spread, (value / unit)^exponent, is half-t with `df` degrees of freedom, or else nearly flat in
# its logarithm, unless it has another `law` of R/util-hyperpriors.R. It is reported from a `scale`
# of R/util-tables.R, and its prior may have a `text` of its own.
new_hyperparameters <- function(name, start, lower, upper, power, escape = Inf, negligible = 0,
                                exponent = 1, unit = 1, df = NA_real_, floor = 0, nodes = 1,
                                influence = 1, summed = FALSE,
                                law = if (is.na(df)) "log_normal" else "half_t",
                                shape = if (is.na(df)) flat_log_sd else df,
                                scale = ifelse(law == "correlation", "atanh", "log"),
                                text = NA_character_, kind = "dispersion", ...) {
  fields <- list(
    name = name, start = log(start), lower = log(lower), upper = log(upper), power = power,
    escape = escape, negligible = negligible, exponent = exponent, unit = log(unit), law = law,
    shape = shape, prior_unit = log(unit), prior_exponent = exponent, floor = floor, nodes = nodes,
    influence = influence, summed = summed, scale = scale, text = text
  )
  c(lapply(fields, rep_len, length(name)), list(kind = kind, ...))
}

no_hyperparameters <- new_hyperparameters(character(), 1, 1, 1, 0, shape = 0)

# The hyperparameters of two blocks as one, which has the kind and the further fields in `...`.
joined_hyperparameters <- function(first, second, ...) {
  fields <- setdiff(names(no_hyperparameters), "kind")
  c(Map(c, first[fields], second[fields]), list(...))
}

# The block, with a new_hyperprior() for those of its hyperparameters that are `chosen`.
with_hyperprior <- function(block, prior, chosen = TRUE) {
  block[names(prior)] <- Map(replace, block[names(prior)], list(chosen), prior)
  block
}

# The longest step in a `theta`: see src/learn/hyperparameter.h.
longest_step <- 3

# Only the search for peaks needs the `columns` and the `rows`. The groups are those from the
# `first` on, and src/learn/group_scales.h describes the `weights`.
half_t_scales <- function(name, unit, widest, columns = 0, rows = 0, first = 1, df = 3,
                          weights = matrix(0, 0, length(name)), influence = 1) {
  new_hyperparameters(
    name, unit, 1e-30 * unit, widest * unit,
    power = 0.5, escape = 0.01, negligible = 1e-8, unit = unit, law = "half_t", shape = df,
    kind = "scales", columns = rep_len(as.double(columns), length(name)), rows = rows,
    first = first, weights = weights, influence = influence
  )
}
