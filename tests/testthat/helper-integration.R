# A posterior over hyperparameters by brute force: fits with fixed values on a dense grid.

half_t <- function(spread, df) log(2 * spread) + dt(spread, df, log = TRUE)

# The log prior density of the log of each kind of hyperparameter, as ?ep_hyper states it.
reference_hyperprior <- function(kind, value, d, columns) {
  wide <- ncol(d$X) + 1 >= nrow(d$X)
  noise <- function(spread) if (wide) half_t(spread, 3) else dnorm(log(spread), 0, 30, log = TRUE)
  unit <- if (d$name == "gaussian") sd(d$y) else 1
  switch(kind,
    scale = half_t(value * sqrt(columns) / unit, 3),
    sigma = noise(value / unit),
    shape = noise(value^-0.5) - log(2),
    size = half_t(value^-0.5, 1) - log(2)
  )
}

# `axes` has an even grid of logs for each hyperparameter, named by its kind. `groups` gives each
# slope's scale, or is NULL for the stated `prior`.
grid_posterior <- function(d, axes, groups, prior, newdata) {
  grid <- exp(as.matrix(expand.grid(axes)))
  kinds <- names(axes)
  plain <- plain_ep(tol = 1e-5)
  fits <- apply(grid, 1, function(values) {
    family <- d$family
    if (any(kinds != "scale")) family <- get(paste0("ep_", d$name))(values[[length(values)]])
    if (!is.null(groups)) prior <- ep_normal(sd = unname(values[groups]) / apply(d$X, 2, sd))
    fit <- ep_glm(d$X, d$y, family, prior, control = plain)
    eta <- predict(fit, newdata, se.fit = TRUE)
    columns <- tabulate(c(groups, 0), length(kinds))
    priors <- Map(reference_hyperprior, kinds, values, list(d), columns)
    list(
      mean = c(coef(fit), eta$fit), sd = c(fit$sd, eta$se.fit),
      loo = suppressWarnings(ep_loo(fit)$elpd), log = ep_evidence(fit) + sum(unlist(priors))
    )
  })
  field <- function(name) sapply(fits, `[[`, name)
  logs <- field("log")
  weight <- exp(logs - max(logs)) / sum(exp(logs - max(logs)))
  steps <- vapply(axes, function(axis) diff(axis[1:2]), 0)
  list(
    table = mixture_table(field("mean"), field("sd"), weight),
    hyper = t(vapply(seq_along(axes), function(j) {
      mass <- c(rowsum(weight, grid[, j]))
      fine <- spline(axes[[j]], log(pmax(mass, 1e-300)), n = 2000)
      weighted_summary(exp(fine$x), exp(fine$y))
    }, numeric(4))),
    evidence = max(logs) - log(max(weight)) + sum(log(steps)),
    loo = -log(drop(exp(-field("loo")[, weight > 1e-12]) %*% weight[weight > 1e-12]))
  )
}

# The mean, sd and 95% interval of the mixture of normals in each row.
mixture_table <- function(means, sds, weight) {
  t(vapply(seq_len(nrow(means)), function(j) {
    mean <- sum(weight * means[j, ])
    sd <- sqrt(sum(weight * (sds[j, ]^2 + (means[j, ] - mean)^2)))
    end <- function(p) {
      below <- function(x) sum(weight * pnorm(x, means[j, ], sds[j, ])) - p
      uniroot(below, mean + c(-7, 7) * sd, tol = 1e-6 * sd)$root
    }
    c(mean, sd, end(0.025), end(0.975))
  }, numeric(4)))
}

# The same of a weighted sample.
weighted_summary <- function(values, weight) {
  order <- order(values)
  values <- values[order]
  weight <- weight[order] / sum(weight)
  mean <- sum(weight * values)
  ends <- approx(cumsum(weight) - weight / 2, values, c(0.025, 0.975), ties = "ordered", rule = 2)$y
  c(mean, sqrt(sum(weight * (values - mean)^2)), ends)
}

# The coefficients, and then the linear predictors of `newdata`, in that form.
reported_table <- function(fit, newdata) {
  eta <- predict(fit, newdata, se.fit = TRUE, interval = "credible")
  unname(rbind(summary(fit)$coefficients, cbind(eta$fit[, 1], eta$se.fit, eta$fit[, 2:3])))
}

# The largest error of a mean, an sd and an interval's end, in the reference's sds.
table_errors <- function(found, reference) {
  errors <- abs(found - reference) / reference[, 2]
  c(mean = max(errors[, 1]), sd = max(errors[, 2]), end = max(errors[, 3:4]))
}

# Problems with an axis for each hyperparameter, wide enough to hold all of its posterior.
grid_cases <- function() {
  case <- function(name, n, p, signal, ...) {
    list(d = simulate_problem(name, n, p, 2, signal), axes = list(...))
  }
  scale <- function(columns, step, top = log(100)) seq(-8, top, step) - log(columns) / 2
  list(
    "Logit 100 x 200, a scale" = case("logit", 100, 200, 1, scale = scale(200, 0.25)),
    "Poisson 50 x 5 of noise, a scale" = case("poisson", 50, 5, 0, scale = scale(5, 0.2)),
    "Gaussian 6 x 1, sigma" = case("gaussian", 6, 1, 1, sigma = seq(-3, 6, 0.15)),
    "Gamma 8 x 2, shape" = case("gamma", 8, 2, 1, shape = seq(-5, 6, 0.2)),
    "Negative binomial 15 x 2, size" = case("negbin", 15, 2, 1, size = seq(-5, 20, 0.3)),
    "Gaussian 12 x 4, a scale and sigma" = case(
      "gaussian", 12, 4, 1,
      scale = scale(4, 0.3, 3.5), sigma = seq(-2, 2, 0.17)
    ),
    "Logit 40 x 6, two scales" = case(
      "logit", 40, 6, 4,
      scale = scale(3, 0.35), scale = scale(3, 0.35)
    ),
    "Gaussian 40 x 80, a scale and sigma" = case(
      "gaussian", 40, 80, 1,
      scale = scale(80, 0.1, 1.5), sigma = seq(-8, 1.2, 0.1)
    ),
    "Negative binomial 60 x 10, a scale and size" = case(
      "negbin", 60, 10, 1,
      scale = scale(10, 0.2, 2.5), size = seq(-2, 16, 0.25)
    ),
    "Logit 80 x 12, three scales" = case(
      "logit", 80, 12, 1,
      scale = scale(4, 0.45, 2.5), scale = scale(4, 0.45, 2.5), scale = scale(4, 0.45, 2.5)
    )
  )
}

# Returns the fit, its grid, and the errors of the one against the other.
against_grid <- function(case) {
  d <- case$d
  kinds <- names(case$axes)
  scales <- sum(kinds == "scale")
  groups <- if (scales > 0) rep_len(seq_len(scales), ncol(d$X))
  prior <- if (scales > 0) ep_ridge(if (scales > 1) groups) else ep_normal(sd = 3)
  family <- if (all(kinds == "scale")) d$family else d$name
  fit <- ep_glm(d$X, d$y, family, prior, control = ep_control(marginals = "normal"))
  newdata <- d$X[1:2, , drop = FALSE] + 0.3
  grid <- grid_posterior(d, case$axes, groups, prior, newdata)
  # A size or a shape can have no finite sd, so the unit here is the interval of its logarithm.
  ends <- log(summary(fit)$hyper[, 3:4, drop = FALSE] / grid$hyper[, 3:4, drop = FALSE])
  errors <- c(
    table_errors(reported_table(fit, newdata), grid$table),
    evidence = abs(ep_evidence(fit) - grid$evidence),
    learned = max(abs(ends) / log(grid$hyper[, 4] / grid$hyper[, 3]))
  )
  list(fit = fit, grid = grid, errors = errors)
}

# The range of the default intervals' widths over lm()'s, in a seeded model of up to three slopes.
width_ratios <- function(seed, n) {
  withr::local_seed(seed)
  p <- seed %% 4
  X <- matrix(rnorm(n * p), n) + sample(c(0, 1, 3), 1) * rnorm(n) + sample(c(0, 10), 1)
  if (p > 1 && runif(1) < 0.3) X[, 1] <- rep_len(0:1, n)
  data <- data.frame(y = 5 + drop(X %*% rnorm(p)) * sample(c(0, 0.3, 1, 100), 1) + rnorm(n), X)
  width <- function(fit) drop(confint(fit) %*% c(-1, 1))
  range(width(ep_glm(y ~ ., "gaussian", data)) / width(lm(y ~ ., data)))
}

spread_of <- function(values, mass) sqrt(sum(mass * (values - sum(mass * values))^2))
