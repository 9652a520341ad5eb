# A posterior over learned values by brute force: fits with fixed values on a dense grid.

half_t <- function(spread, df) log(2 * spread) + dt(spread, df, log = TRUE)

# The log prior density of the log of each kind of learned value, as ?ep_hyper states it.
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

# `axes` has an even grid of logs for each learned value, named by its kind. `groups` gives each
# slope's scale, or is NULL for the stated `prior`.
grid_posterior <- function(d, axes, groups = NULL, prior = NULL, newdata = d$X[1:2, ]) {
  grid <- exp(as.matrix(expand.grid(axes)))
  kinds <- names(axes)
  plain <- ep_control(hyper = "maximise", marginals = "normal", tol = 1e-5)
  fits <- apply(grid, 1, function(values) {
    family <- d$family
    if (any(kinds != "scale")) family <- get(paste0("ep_", d$name))(values[[length(values)]])
    if (!is.null(groups)) prior <- ep_normal(sd = unname(values[groups]) / apply(d$X, 2, sd))
    fit <- ep_glm(d$X, d$y, family, prior, control = plain)
    eta <- predict(fit, newdata, se.fit = TRUE)
    priors <- Map(reference_hyperprior, kinds, values, list(d), tabulate(c(groups, 99))[seq_along(kinds)])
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
