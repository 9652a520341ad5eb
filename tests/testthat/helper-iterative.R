# Iterative fits beside exact ones.

iteratively <- function(...) ep_control(algorithm = "iterative", ...)

# `...` goes to ep_glm(), and `settings` to ep_control().
both_algorithms <- function(..., settings = list()) {
  lapply(c(iterative = "iterative", exact = "exact"), function(algorithm) {
    ep_glm(..., control = do.call(ep_control, c(settings, algorithm = algorithm)))
  })
}

expect_near_exact <- function(fits) {
  study <- study_code("large-models.R")
  errors <- study$iterative_errors(fits$iterative, fits$exact)
  testthat::expect_true(fits$iterative$converged && fits$iterative$algorithm == "iterative")
  testthat::expect_lt(max(errors / study$iterative_limits), 1)
}

# Indicators of words whose frequencies follow Zipf's law, a column that is far from zero, and a
# predictor with this `sd`.
word_problem <- function(n, p, sd = 1, seed = 1) {
  withr::local_seed(seed)
  X <- outer(seq_len(n), seq_len(p), function(i, j) runif(n * p) < 2 / (j + 3)) + 0
  X[, p] <- rnorm(n, 2000)
  list(X = X, eta = sd * c(scale(X %*% rt(p, 4))))
}

# `b` is nested in `c`, and all else is crossed.
crossed_frame <- function(n = 900, seed = 1) {
  withr::local_seed(seed)
  data <- data.frame(
    x = rnorm(n), a = sample(150, n, TRUE), b = sample(60, n, TRUE, 1 / (3 + 1:60)),
    d = sample(12, n, TRUE)
  )
  data$c <- data$b %% 8
  data$eta <- data$x / 2 + rnorm(150, 0, 0.8)[data$a] + rnorm(60, 0, 0.6)[data$b] +
    rnorm(12, 0, 0.5)[data$d] + rnorm(8, 0, 0.5)[data$c + 1]
  data$y <- rbinom(n, 1, plogis(data$eta))
  data$size <- rnorm(n, data$eta + data$x * rnorm(60, 0, 0.4)[data$b], 0.5)
  data
}

# The algorithm that "auto" would take, with no fit.
chosen_algorithm <- function(X, prior = ep_ridge()) {
  y <- rep_len(0:1, nrow(X))
  choose_algorithm(engine_model(list(X = X, y = y), prior, as_family("logit")), ep_control())
}
