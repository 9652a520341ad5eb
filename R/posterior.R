# Linear functions of the coefficients under a fit's posterior.
#
# fit$posterior is in centred coordinates. The `head` coefficients have the covariance root `root`.
# A dual fit also has a tail, known through its prior and the design: see src/ep/dual.h.

is_centred <- function(fit) any(fit$posterior$centre != 0)

is_dual <- function(fit) !is.null(fit$posterior$solver)

centred <- function(fit, x = fit$x) engine_design(x, fit$add_ones, fit$posterior$centre)

scaled_columns <- function(fit, columns, scale, x = fit$x) {
  c(centred(fit, x), list(columns = columns, scale = scale))
}

tail_columns <- function(fit) setdiff(seq_along(fit$prior$sd), fit$posterior$head)

fit_machine <- function(fit) machine(fit$control$threads)

# The dual's n x n solver is stored as its lower triangle.
solver_times <- function(fit, right = NULL) {
  cpp_unpack_lower(fit$posterior$solver, nrow(fit$x), right, fit_machine(fit))
}

linear_mean <- function(fit, x) cpp_linear_predictor(centred(fit, x), fit$posterior$mean)

linear_var <- function(fit, x) {
  posterior <- fit$posterior
  on <- fit_machine(fit)
  if (!is_dual(fit)) {
    return(cpp_row_marginals(centred(fit, x), posterior$mean, posterior$root, on)$var)
  }
  sd <- fit$prior$sd
  tail <- tail_columns(fit)
  var_of <- function(x) {
    cross <- cpp_gram(scaled_columns(fit, tail, sd), centred(fit, x), on)
    explained <- solver_times(fit, cross)
    head <- cpp_gather(scaled_columns(fit, posterior$head, rep(1, length(sd)), x))
    spread <- multiply(posterior$root, head, t_right = TRUE, on = on) -
      multiply(posterior$link, explained, t_left = TRUE, on = on)
    pmax(
      cpp_row_squares(scaled_columns(fit, tail, sd, x)) - colSums(explained^2), 0
    ) + colSums(spread^2)
  }
  chunk <- max(nrow(fit$x), 1000)
  if (nrow(x) <= chunk) {
    return(var_of(x))
  }
  chunks <- split(seq_len(nrow(x)), (seq_len(nrow(x)) - 1) %/% chunk)
  unlist(lapply(chunks, function(rows) var_of(x[rows, , drop = FALSE])), use.names = FALSE)
}

# The head's covariance root for the reported coefficients at these positions, a column for each.
head_root <- function(fit, positions) {
  posterior <- fit$posterior
  place <- match(positions, posterior$head)
  root <- posterior$root[, place, drop = FALSE]
  root[, is.na(place)] <- 0
  intercept <- which(positions == fit$intercept)
  if (length(intercept) > 0) {
    root[, intercept] <- root[, intercept] - drop(
      posterior$root %*% posterior$centre[posterior$head]
    )
  }
  root
}

coefficient_covariance <- function(fit, positions) {
  on <- fit_machine(fit)
  root <- head_root(fit, positions)
  if (!is_dual(fit)) {
    return(multiply(root, root, t_left = TRUE, on = on))
  }
  posterior <- fit$posterior
  tail_var <- replace(fit$prior$sd^2, posterior$head, 0)
  # The prior covariance of each coefficient with the rows' linear predictors, through the tail.
  cross <- cpp_gather(scaled_columns(fit, positions, tail_var))
  intercept <- which(positions == fit$intercept)
  with_intercept <- -tail_var * posterior$centre
  if (length(intercept) > 0) {
    cross[, intercept] <- cpp_linear_predictor(centred(fit), with_intercept)
  }
  explained <- solver_times(fit, cross)
  root <- root - multiply(posterior$link, explained, t_left = TRUE, on = on)
  covariance <- multiply(rbind(root, explained), rbind(root, -explained), t_left = TRUE, on = on)
  diagonal <- cbind(seq_along(positions), seq_along(positions))
  covariance[diagonal] <- covariance[diagonal] + tail_var[positions]
  if (length(intercept) > 0) {
    prior <- replace(with_intercept[positions], intercept, -sum(with_intercept * posterior$centre))
    covariance[, intercept] <- covariance[intercept, ] <- covariance[, intercept] + prior
  }
  covariance
}

# The same in centred coordinates, where the intercept is a coefficient like any other.
centred_covariance <- function(fit, positions) {
  fit$intercept <- 0L
  coefficient_covariance(fit, positions)
}

coefficient_positions <- function(fit, parm) {
  names <- names(fit$coefficients)
  if (missing(parm) || is.null(parm)) {
    return(seq_along(names))
  }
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
  positions
}
