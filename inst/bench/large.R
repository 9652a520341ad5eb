# The benchmark's cases of many rows and many columns: see cases.R.

# `d` is from held_out(). The peer's penalty is that of its least cross-validated loss.
beside_ridge_path <- function(case, d, priors = list(ep_ridge()), most_mb = NULL) {
  fits <- list()
  ours <- lapply(seq_along(priors), function(k) {
    function() {
      fits[[k]] <<- ep_glm(d$X, d$y, "logit", priors[[k]])
      stopifnot(fits[[k]]$converged, is.finite(ep_loo(fits[[k]])$elpd))
    }
  })
  first <- measure_once(ours[[1]])
  memory <- if (!is.null(most_mb)) memory_in_all(case, first, most_mb)
  theirs <- NULL
  peer <- function() theirs <<- glmnet::cv.glmnet(d$X, d$y, family = "binomial", alpha = 0)
  once <- first$time > 40
  times <- if (once) c(first$time, seconds(peer)) else do.call(median_times, c(ours, peer))
  peer_loss <- log_loss(d$new_y, predict(theirs, d$new_x, s = "lambda.min", type = "response"))
  rows <- Map(function(fit, time, label) {
    loss <- log_loss(d$new_y, predict(fit, d$new_x, "response"))
    rbind(
      compared(label, c(time, times[length(times)]), "`cv.glmnet()`", 1),
      result(
        "losses", label, loss, "`cv.glmnet()`", peer_loss,
        check = at_most(loss / peer_loss, 1)
      )
    )
  }, fits, times[-length(times)], paste0(case, names(priors)))
  do.call(rbind, c(rows, list(memory)))
}

logit_holdout <- function(X, slope_sd, rows) held_out(X, logit_response(X, slope_sd), rows)

beside_glmmtmb <- function(case, model, target) {
  loadNamespace("glmmTMB")
  race(case, mixed_fit(model), "glmmTMB", function() fit_by_glmmtmb(model), target, turns = 1)
}

large_cases <- list(
  reviews = function() {
    priors <- list(", ridge" = ep_ridge(), ", default prior" = NULL)
    beside_ridge_path("Reviews, 4,000 x 1,573", reviews(), priors)
  },
  words = function() {
    d <- logit_holdout(random_words(11e4, 5e4, 50), 0.2, 1e5)
    beside_ridge_path("Sparse ridge, 100,000 x 50,000", d, most_mb = 2000)
  },
  square = function() {
    d <- logit_holdout(random_matrix(6000, 5000), 2 / sqrt(5000), 5000)
    beside_ridge_path("Dense ridge, 5,000 x 5,000", d)
  },
  iterative = function() {
    do.call(rbind, Map(function(problem, case) {
      set.seed(1)
      fit <- problem()
      errors <- iterative_errors(
        fit(ep_control(algorithm = "iterative")), fit(ep_control(algorithm = "exact"))
      )
      check <- mapply(at_most, errors, iterative_limits)
      result("iterative", case, errors, names(errors), check = check)
    }, accuracy_problems, names(accuracy_problems)))
  },
  crossed = function() {
    rbind(
      beside_glmmtmb(
        "Crossed logit, 20,000 rows, 1,000 and 500 levels",
        crossed_model(2e4, c(g = 1000, h = 500)), 1
      ),
      beside_glmmtmb(
        "Crossed Poisson, 100,000 rows, 15,000 and 100 levels",
        crossed_model(1e5, c(g = 15000, h = 100), "poisson"), 10
      )
    )
  },
  crossed_growth = function() {
    small <- median_times(mixed_fit(crossed_model(2e5, c(g = 1e4, h = 5e3))))
    large <- measure_once(mixed_fit(crossed_model(2e6, c(g = 1e5, h = 5e4))))
    rbind(
      memory_in_all("Crossed logit, 2,000,000 rows, 100,000 and 50,000 levels", large, 3000),
      result(
        "growth", "Crossed logit, to 2,000,000 rows", large$time,
        other = small, check = at_most(large$time / small, 15)
      )
    )
  },
  fixed_beside_random = function() {
    model <- crossed_model(1e5, c(g = 50, h = 500))
    fixed <- replace(model, "formula", list(y ~ x + h + (1 | g)))
    times <- median_times(mixed_fit(fixed), mixed_fit(model), turns = 5)
    compared("500 fixed levels beside 50 random", times, "both random", 1 / 3, table = "options")
  }
)
