# Which algorithm fits a core_model(). "auto" goes by counts of the operations in one sweep.

# An exact sweep of fewer is quick enough, and has no Monte Carlo error.
quick_sweep <- 5e9

choose_algorithm <- function(model, control) {
  asked <- control$algorithm
  if (asked == "iterative") {
    obstacle <- iterative_obstacle(model)
    if (!is.null(obstacle)) refuse_iterative(obstacle)
    return(asked)
  }
  exact <- model$effects$algorithm(control) %||% model$rows$algorithm %||%
    if (asked %in% c("auto", "exact")) exact_algorithm(model) else asked
  if (asked == "auto" && is_worth_iterating(model, exact)) "iterative" else exact
}

# Parallel sweeps are more in number, and need many rows for each coefficient to settle in a few.
exact_algorithm <- function(model) {
  n <- nrow(model$design$x)
  p <- length(model$design$names)
  if (p >= n) {
    return("dual")
  }
  # With several scales, nearly all runs begin close to their end.
  warm <- length(model$prior$labels) > 1 && n >= 5 * p && !model$method$stands_in
  if ((n < 1000 && !warm) || !"parallel" %in% model$method$algorithms) {
    return("primal")
  }
  cost <- function(algorithm) sweep_operations(model, algorithm)
  if (warm || n >= 25 * p || 2.5 * cost("parallel") < cost("primal")) "parallel" else "primal"
}

# A sequential sweep comes with its share of a rebuild and a check, and a dual one with its share of
# the Gram matrix and the variances. An iterative one is some tens of products with 48 probes.
sweep_operations <- function(model, algorithm) {
  n <- as.double(nrow(model$design$x))
  p <- as.double(length(model$design$names))
  walks <- function() cpp_walk_costs(list(x = model$design$x, add_ones = model$design$add_ones))
  switch(algorithm,
    primal = 5 * n * p^2,
    dual = 3 * n^3 + n * walks()$batch / 5,
    parallel = walks()$pass + 3 * p^3,
    iterative = 5000 * walks()$batch
  )
}

is_worth_iterating <- function(model, exact) {
  operations <- function(algorithm) model$effects$operations(model, algorithm)
  size <- function(algorithm) model$effects$memory(model, algorithm)$doubles
  if (!is.null(iterative_obstacle(model))) {
    return(FALSE)
  }
  if (!fits_in_memory(size(exact))) {
    return(fits_in_memory(size("iterative")))
  }
  cost <- operations(exact)
  cost > quick_sweep && cost > 2 * operations("iterative")
}

# As an entry of `core_effects` gives it.
fixed_memory <- function(model, algorithm) {
  n <- as.double(nrow(model$design$x))
  p <- as.double(length(model$design$names))
  doubles <- switch(algorithm,
    dual = (7 + max(model$prior$group) + 3 * model$method$stands_in) * n^2,
    iterative = 500 * p + 30 * n,
    (8 + 4 * model$method$stands_in) * p^2
  )
  list(
    doubles = doubles, what = function() paste("The", algorithm, "algorithm"),
    way_out = function() {
      paste0(widest_term(model$design), "Use fewer rows, columns or prior groups")
    }
  )
}

check_algorithm_memory <- function(model, algorithm, control) {
  needs <- model$effects$memory(model, algorithm)
  way_out <- function() {
    obstacle <- iterative_obstacle(model)
    if (control$algorithm != "auto") {
      "Use `algorithm = \"auto\"`"
    } else if (is.null(obstacle)) {
      needs$way_out()
    } else {
      paste0("The iterative algorithm cannot take ", obstacle, ". ", needs$way_out())
    }
  }
  check_memory(needs$doubles, needs$what(), way_out())
}
