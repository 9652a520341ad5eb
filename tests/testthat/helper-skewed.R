# Small data with skewed posteriors, and those posteriors by importance sampling.

skewed_cases <- function() {
  births <- low ~ age + lwt + factor(race) + smoke + ptl + ht + ui + ftv
  table <- data.frame(x = rep(0:1, each = 10), y = rep(c(0, 1, 0), c(6, 4, 10)))
  counts <- data.frame(g = rep(c("a", "b"), c(20, 10)), y = c(rep(0:3, 5), 1, rep(0, 9)))
  list(
    "mtcars, `am ~ wt + hp`" = list(am ~ wt + hp, "logit", mtcars),
    endometrial = list(HG ~ NV + PI + EH, "logit", brglm2::endometrial),
    "Setosa against the other irises" = list(Species == "setosa" ~ ., "logit", iris),
    "A 2 x 2 table with an empty cell" = list(y ~ x, "logit", table),
    "A Poisson group with one event" = list(y ~ g, "poisson", counts),
    birthwt = list(births, "logit", MASS::birthwt)
  )
}

# Weighted draws of the reported coefficients of a fit with no hyperparameters. The proposal is a t
# law, which starts at the fit and is then adapted to the weighted draws.
importance_sample <- function(fit, size, seed = 1) {
  withr::local_seed(seed)
  X <- as.matrix(model.matrix(fit))
  prior <- epreg:::core_prior(fit)
  centre <- prior$centre
  response <- fit$rows$response
  log_posterior <- function(beta) {
    eta <- tcrossprod(X, beta) + if (fit$rows$has_offset) response$offset else 0
    theta <- c(response$trials, fit$family$parameter, 1)[seq_len(max(length(response$trials), 1))]
    logs <- reference_families[[fit$family$name]]$log(response$y, eta, theta)
    beta[, epreg:::intercept_of(fit)] <- beta[, epreg:::intercept_of(fit)] + beta %*% centre
    colSums(matrix(logs, nrow(X)) * if (is.null(response$weights)) 1 else response$weights) +
      colSums(dnorm(t(beta), prior$mean, prior$sd, log = TRUE))
  }
  draw <- function(size, mean, covariance) {
    z <- matrix(rnorm(size * ncol(X)), size) / sqrt(rchisq(size, 6) / 6)
    beta <- z %*% chol(covariance) + rep(mean, each = size)
    pieces <- split(seq_len(size), ceiling(seq_len(size) * nrow(X) / 1e6))
    logs <- unlist(lapply(pieces, function(i) log_posterior(beta[i, , drop = FALSE]))) +
      (6 + ncol(X)) / 2 * log1p(rowSums(z^2) / 6)
    list(beta = beta, weight = unname(exp(logs - max(logs))))
  }
  first <- draw(5000, coef(fit), vcov(fit))
  moments <- cov.wt(first$beta, first$weight)
  draw(size, moments$center, moments$cov)
}

# The table of reported_table(), for the coefficients and the linear predictors of the rows `x`.
sampled_table <- function(sample, x = NULL) {
  values <- cbind(sample$beta, if (!is.null(x)) tcrossprod(sample$beta, x))
  t(apply(values, 2, weighted_summary, sample$weight))
}
