# The problems of tools/fuzz.R for the likelihoods of tests/testthat/helper-wider.R.

# The arguments of ep_glm(), with the `tilts` that audit_fit() takes as an attribute.
random_wider_problem <- function(seed) {
  set.seed(seed)
  name <- sample(names(wider_families), 1)
  case <- wider_families[[name]]
  mixed <- runif(1) < 0.15
  n <- round(log_uniform(1, 5, 150))
  p <- round(log_uniform(1, 0.6, if (mixed) 8 else 150))
  X <- random_design(n, p)
  a <- random_groups(n, round(log_uniform(1, 2, n)))
  z <- drop(X %*% rnorm(p)) / sqrt(p) + mixed * rnorm(max(a))[a]
  level <- log_uniform(1, 0.5, 1e3)
  ends <- case$eta(c(-1, 1) * log_uniform(1, 0.1, 3), level)
  eta <- mean(ends) + diff(ends) / 2 * z / max(abs(z))
  outlier <- runif(n) < sample(c(0, 0.05), 1)
  eta[outlier] <- case$eta(rnorm(sum(outlier), 0, 2), level)
  theta <- case$theta * if (is.null(case$exponent)) 1 else log_uniform(1, 0.2, 10)
  y <- case$draw(eta, theta)
  if (length(theta) > 1) y <- as.integer(factor(c(1, 4, y[-(1:2)])))
  unit <- abs(diff(case$eta(0:1, level)))
  maybe <- function(chance, value) if (runif(1) < chance) value
  data <- data.frame(a = a)
  data$y <- case$response(y)
  data$X <- X * rep(log_uniform(p, 1e-3, 1e3)^(runif(1) < 0.5), each = n)
  problem <- list(
    formula = if (mixed) y ~ X + (1 | a) else y ~ X, data = data,
    family = case$make(if (!is.null(case$exponent)) maybe(0.5, theta)),
    weights = maybe(0.2, log_uniform(n, 0.1, 10)), offset = maybe(0.2, 0.1 * unit * rnorm(n)),
    prior = switch(sample.int(4, 1, prob = c(3, 3, 2, 2)),
      NULL,
      ep_normal(sd = unit * log_uniform(1, 1e-2, 1e2)),
      ep_ridge(),
      sample(c(ep_adaptive, ep_spike_slab, ep_horseshoe, ep_student, ep_laplace), 1)[[1]]()
    )
  )
  # Noise can hide a positive mean, and that is refused.
  if (startsWith(name, "gaussian.") && sum((problem$weights %||% 1) * y) < 0) {
    problem$data$y <- y <- -y
  }
  if (length(theta) > 1) case$theta <- 0
  tilts <- case_tilts(case, y, 30)
  structure(problem, name = name, tilts = function(parameter, rows, weight) {
    if (is_quasi(name)) weight <- (problem$weights %||% weight^0)[rows]
    tilts(parameter, rows, weight)
  })
}

# What the family adds to a fit's numbers.
wider_numbers <- function(fit, data) {
  new <- data[1:2, ]
  without <- if (!is.null(summary(fit)$random)) NA
  c(
    unlist(predict(fit, new, "link", TRUE, "credible", offset = c(0, 0), re.form = without)),
    # Under a log link a wide prior can make a mean overflow.
    if (family(fit)$link != "log") residuals(fit, "response"),
    if (!is.null(summary(fit)$cutpoints)) predict(fit, type = "probs")
  )
}
