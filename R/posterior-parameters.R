# The table of parameters has a row for each that a user can name, and every method filters it.
#   name        unique in the table
#   role        "coefficient", "effect", or that of a hyperparameter: "scale", "count", "sd",
#               "correlation", "structure", "dispersion" or "cutpoint"
#   position    among the coefficients, the effects or the hyperparameters
#   maximised   whether it is plugged in where the evidence is highest
# A fit does not store the rows of the effects, which can be millions.

new_parameters <- function(name, role, position, maximised = logical(length(name))) {
  list(name = name, role = rep_len(role, length(name)), position = position, maximised = maximised)
}

# `coefficients` and `hyper` are names. A hyperparameter that no block has is the family's.
parameter_table <- function(fit, coefficients, hyper) {
  traits <- family_traits(fit)
  reported <- traits$reported(length(coefficients), intercept_of(fit))
  role <- unname(c(character(), unlist(lapply(fit$blocks, `[[`, "hyper")))[hyper])
  maximised <- !hyper %in% integrated_names(fit) & !(is.na(role) & traits$by_moments)
  if (any(coefficients %in% hyper)) {
    hyper <- make.unique(c(coefficients, hyper))[-seq_along(coefficients)]
  }
  new_parameters(
    c(coefficients[reported], hyper),
    c(rep("coefficient", length(reported)), replace(role, is.na(role), traits$role)),
    c(reported, seq_along(hyper)), c(logical(length(reported)), maximised)
  )
}

hyper_roles <- c("scale", "count", "sd", "correlation", "structure", "dispersion", "cutpoint")

family_roles <- c("dispersion", "cutpoint")

covariance_roles <- c("sd", "correlation", "structure")

# The rows that have these roles: coefficients, then effects, then hyperparameters.
parameters_in <- function(fit, roles) {
  table <- fit$parameters
  rows <- which(table$role %in% roles)
  if ("effect" %in% roles) {
    names <- as.character(ask_blocks(fit$blocks, "effects"))
    first <- sum(table$role[rows] == "coefficient")
    rows <- append(rows, length(table$name) + seq_along(names), first)
    table <- Map(c, table, new_parameters(names, "effect", seq_along(names)))
  }
  lapply(table, `[`, rows)
}

positions_of <- function(fit, roles) fit$parameters$position[fit$parameters$role %in% roles]

reported_positions <- function(fit) positions_of(fit, "coefficient")

# Those that tables show: a smooth's coefficients mean little one by one.
tabled_positions <- function(fit) {
  reported <- reported_positions(fit)
  reported[reported <= coefficient_count(fit) - length(basis_positions(design_of(fit)))]
}

# As ep_hyper() has them, or NULL if there are none.
hyper_names <- function(fit, roles) {
  positions <- positions_of(fit, roles)
  if (length(positions) > 0) names(fit$hyper)[positions]
}

learns_parameter <- function(fit) any(fit$parameters$role %in% family_roles)

is_plugged_in <- function(fit) any(fit$parameters$maximised)

# The coefficients that have no row. A linear predictor is reported without them.
unreported_positions <- function(fit) {
  which(tabulate(reported_positions(fit), coefficient_count(fit)) == 0)
}

unreported_mean <- function(fit) sum(fit$coefficients[unreported_positions(fit)])

coefficient_positions <- function(fit, parm) {
  reported <- reported_positions(fit)
  if (missing(parm) || is.null(parm)) {
    return(reported)
  }
  names <- names(fit$coefficients)[reported]
  positions <- if (is.character(parm)) {
    match(parm, names)
  } else if (is.logical(parm) && length(parm) == length(names)) {
    seq_along(names)[parm]
  } else if (is.numeric(parm) && length(parm) > 0 && all(-parm %in% seq_along(names))) {
    seq_along(names)[parm]
  } else if (is.numeric(parm)) {
    match(parm, seq_along(names))
  } else {
    NA
  }
  if (anyNA(positions)) {
    abort(
      "argument", "`parm` must give coefficients by name or position, but has ",
      describe(if (length(positions) == length(parm)) parm[is.na(positions)] else parm),
      ". The coefficients are ", list_names(names), "."
    )
  }
  reported[positions]
}
