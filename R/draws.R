#' Draw from the posterior
#'
#' `ep_draws()` gives independent draws of the coefficients from the normal approximation. A wide
#' fit takes O(np) a draw and forms no p x p matrix. `simulate()` gives posterior predictive draws
#' of the training responses, each from a new draw of the coefficients. Both use R's random numbers.
#'
#' @param fit,object A fit from [ep_glm()].
#' @param ndraws,nsim The number of draws.
#' @param parm Coefficients, by name or position. All by default.
#' @param seed As in [simulate()].
#' @param ... Must be empty.
#' @return `ep_draws()` gives a matrix with a row for each draw. `simulate()` gives a data frame
#'   with a column for each: a factor if the response was one, and successes if it had trials.
#' @examples
#' fit <- ep_glm(am ~ wt + hp, "logit", mtcars)
#' draws <- ep_draws(fit, 1000)
#' mean(draws[, "hp"] > 0)
#' head(simulate(fit, nsim = 3))
#' @export
ep_draws <- function(fit, ndraws = 4000, parm) {
  fit <- current_fit(fit)
  check_count(ndraws, "ndraws")
  positions <- coefficient_positions(fit, parm)
  count <- length(fit$sd)
  few <- length(positions) < min(count / 2, 500)
  check_memory(
    ndraws * as.double(if (few) length(positions) else count), paste(big(ndraws), "draws"),
    "Take fewer, choose under 500 coefficients with `parm`"
  )
  draws <- if (few) {
    normal_draws(ndraws, covariance_root(fit, positions), fit$coefficients[positions], fit)
  } else if (!is_dual(fit)) {
    normal_draws(ndraws, head_root(fit, positions), fit$coefficients[positions], fit)
  } else if (identical(positions, seq_len(count))) {
    dual_draws(fit, ndraws)
  } else {
    dual_draws(fit, ndraws)[, positions, drop = FALSE]
  }
  dimnames(draws) <- list(NULL, names(fit$coefficients)[positions])
  draws
}

standard_normals <- function(rows, cols) {
  values <- rnorm(as.double(rows) * cols)
  dim(values) <- c(rows, cols)
  values
}

normal_draws <- function(ndraws, root, mean, fit) {
  draws <- multiply(standard_normals(ndraws, nrow(root)), root, on = fit_machine(fit))
  cpp_rescale_columns(draws, rep(1, length(mean)), mean)
  draws
}

covariance_root <- function(fit, positions) {
  if (length(positions) == 0) {
    return(matrix(0, 0, 0))
  }
  sd <- fit$sd[positions]
  found <- eigen(vcov(fit, positions) / tcrossprod(sd), symmetric = TRUE)
  t(found$vectors * sd) * sqrt(pmax(found$values, 0))
}

# Draws the head from its root, and the tail from its prior corrected by the sites (Bhattacharya,
# Chakraborty and Mallick 2016).
dual_draws <- function(fit, ndraws) {
  posterior <- fit$posterior
  on <- fit_machine(fit)
  sd <- fit$prior$sd
  draws <- standard_normals(ndraws, length(sd))
  solver <- solver_times(fit)
  head <- draws[, posterior$head, drop = FALSE]
  site_noise <- standard_normals(ndraws, nrow(fit$x)) * rep(posterior$site_sd, each = ndraws)
  noise <- multiply(cbind(site_noise, head), cbind(solver, posterior$link), t_right = TRUE, on = on)
  draws[, posterior$head] <- multiply(head, posterior$root, on = on)
  cpp_condition_draws(draws, scaled_columns(fit, tail_columns(fit), sd), solver, noise, on)
  cpp_rescale_columns(draws, replace(sd, posterior$head, 1), posterior$mean)
  if (is_centred(fit)) {
    draws[, fit$intercept] <- draws[, fit$intercept] - multiply(draws, posterior$centre, on = on)
  }
  draws
}

# Joint draws of the linear predictors of prediction_rows(), a row for each draw.
linear_draws <- function(fit, rows, ndraws) {
  check_count(ndraws, "ndraws")
  x <- rows$x
  check_memory(as.double(ndraws) * nrow(x), paste(big(ndraws), "draws of each row"), "Take fewer")
  at_once <- max(1, floor(2e7 / length(fit$sd)))
  batches <- lapply(diff(unique(c(seq(0, ndraws, at_once), ndraws))), function(size) {
    draws <- ep_draws(fit, size)
    slopes <- if (fit$add_ones) draws[, -1, drop = FALSE] else draws
    eta <- if (isS4(x)) {
      as.matrix(Matrix::tcrossprod(slopes, x))
    } else {
      multiply(slopes, x, t_right = TRUE, on = fit_machine(fit))
    }
    if (fit$add_ones) eta + draws[, 1] else eta
  })
  unname(do.call(rbind, batches)) + rep(rep_len(rows$offset, nrow(x)), each = ndraws)
}

response_draws <- function(fit, rows, ndraws) {
  theta <- rep(rows$theta, each = ndraws)
  matrix(family_traits(fit)$random(linear_draws(fit, rows, ndraws), theta), ndraws)
}

#' @rdname ep_draws
#' @export
simulate.ep_glm <- function(object, nsim = 1, seed = NULL, ...) {
  check_no_dots(...)
  check_count(nsim, "nsim")
  fit <- fit_with_rows(object, "`simulate()`")
  if (!exists(".Random.seed", globalenv())) runif(1)
  state <- get(".Random.seed", globalenv())
  if (!is.null(seed)) {
    before <- state
    on.exit(assign(".Random.seed", before, globalenv())) # nolint: object_name_linter.
    set.seed(seed)
    state <- structure(seed, kind = as.list(RNGkind()))
  }
  draws <- as.data.frame(by_row(fit, t(response_draws(fit, observation_rows(fit, NULL), nsim))))
  names(draws) <- paste0("sim_", seq_len(nsim))
  levels <- fit$response$levels
  if (!is.null(levels)) draws[] <- lapply(draws, factor, levels = 0:1, labels = levels)
  structure(draws, seed = state)
}
