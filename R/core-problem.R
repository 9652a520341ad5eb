# A model as the C++ engine takes it.

engine_design <- function(x, add_ones, centre) list(x = x, add_ones = add_ones, centre = centre)

engine_problem <- function(model, algorithm, hyperparameters, start, on) {
  prior <- model$prior[c("mean", "sd", "group")]
  if (!is.null(model$prior$correlation)) {
    prior$whitener <- sweep(prior_factor(model$prior, on)$inverse, 2, prior$sd, "/")
  }
  c(
    list(algorithm = algorithm, prior = prior, sizes = sqrt(mean_squares(model))),
    model$rows$problem(model, algorithm, hyperparameters, start)
  )
}

memory_problem <- function(model, algorithm, hyperparameters, start) {
  design <- model$design
  n <- nrow(design$x)
  sites <- new_sites(
    n, c("precision", "shift", "mean", "var", "cavity_mean", "cavity_var", "log_z"), start
  )
  # The chains of a wide iterative fit are in the dual geometry.
  is_headed <- algorithm %in% c("dual", "iterative")
  list(
    stride = sampling_stride(n, length(model$prior$sd)),
    design = engine_design(design$x, design$add_ones, model$prior$centre),
    offset = finite_offset(model$response$offset), sites = sites, warm = !is.null(start),
    law = start$law,
    head = if (is_headed) head_columns(model, hyperparameters) else integer(),
    terms = engine_terms(model$terms)
  )
}

# Of each centred column, over the rows.
mean_squares <- function(model) model$design$sd^2 + (model$design$mean - model$prior$centre)^2

# The same in prior sds at scale one.
column_power <- function(model) mean_squares(model) * model$prior$sd^2

# The columns that the dual keeps out of its Gram matrix: the intercept, and any whose prior dwarfs
# both the precision of the data and the first column that the rows cannot pin down.
head_columns <- function(model, hyperparameters) {
  scales <- values_at(hyperparameters, hyperparameters$start)$scales
  scales[1 + seq_along(model$prior$mixture$start)] <- model$prior$mixture$start
  power <- column_power(model) * scales[model$prior$group + 1]^2
  n <- nrow(model$design$x)
  data <- data_precision(model$summary, model$family)
  intercept <- model$design$intercept[model$design$intercept > 0]
  rank <- length(power) - n
  if (max(power) <= 1e4 * max(1 / data, if (rank > 0) min(power))) {
    return(intercept)
  }
  unpinned <- if (rank > 0) sort.int(power, partial = rank)[rank] else 0
  union(intercept, which(power > 1e4 * max(unpinned, 1 / data)))
}

# Whether the dual should try single precision for its wide products. It goes back to double where
# sites are much narrower than the prior, as those of counts often are and binary ones seldom.
suits_single_precision <- function(model, control) {
  large <- nrow(model$design$x)^2 * length(model$prior$sd) > 1e8
  if (!large || !allows_rough(control) || model$method$stands_in) {
    return(FALSE)
  }
  power <- column_power(model)
  traits_of(model$family)$lacks_scale(model$response) && all(power == 0 | abs(log10(power)) < 16)
}

prior_factor <- function(prior, on) {
  factor <- cpp_cholesky(prior$correlation, on)
  if (is.null(factor) || min(diag(factor$lower)) < 1e-7) {
    abort("prior", "`cov` must be positive definite, and not singular to rounding.")
  }
  factor
}
