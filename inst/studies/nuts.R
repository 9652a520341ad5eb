# The reference posterior of a study design, by Stan's NUTS.
#
# The likelihood sees only the part of the coefficients in the row space of X, which has min(n, p)
# dimensions. That part is sampled; the rest keeps its normal prior and is integrated exactly.

nuts_reference <- function(design, model, chains = 4, draws = 1000, warmup = 200) {
  started <- proc.time()[[3]]
  found <- svd(design$X)
  basis <- found$v * sqrt(design$nu2)
  reduced <- design$X %*% basis
  coordinates <- sampling_coordinates(design, reduced)
  run <- rstan::sampling(
    model,
    data = c(coordinates$data, list(
      n = nrow(reduced), r = ncol(reduced), counts = design$family == "poisson", y = design$y,
      base = drop(reduced %*% coordinates$mean)
    )),
    chains = chains, iter = warmup + draws, warmup = warmup, init = 0, seed = 1, refresh = 0
  )
  z <- matrix(as.array(run, pars = "z"), chains * draws)
  w <- tcrossprod(z, coordinates$root) + rep(coordinates$mean, each = nrow(z))
  seconds <- proc.time()[[3]] - started

  unseen <- design$nu2 * pmax(1 - rowSums(found$v^2), 0)
  test <- design$X_test %*% basis
  test_unseen <- rep(
    pmax(design$nu2 * rowSums(design$X_test^2) - rowSums(test^2), 0),
    each = nrow(w)
  )
  eta <- tcrossprod(w, test)
  predicted <- if (design$family == "poisson") {
    exp(eta + test_unseen / 2)
  } else {
    pnorm(eta / sqrt(1 + test_unseen))
  }
  beta <- diagnose(tcrossprod(w, basis), chains)
  prediction <- diagnose(predicted, chains)
  sd <- sqrt(beta["sd", ]^2 + unseen)
  list(
    mean = beta["mean", ], sd = sd, prediction = prediction["mean", ],
    error = list(
      mean = beta["mcse_mean", ], sd = beta["mcse_sd", ] * beta["sd", ] / sd,
      prediction = prediction["mcse_mean", ]
    ),
    rhat = max(beta["rhat", ]), ess = min(beta["ess", ]), draws = chains * draws, seconds = seconds,
    divergent = rstan::get_num_divergent(run)
  )
}

# Coordinates in which the posterior is roughly standard, from EP's mean and covariance. For a wide
# probit model they are the linear predictors themselves, in which its sharp walls are axis-aligned.
sampling_coordinates <- function(design, reduced) {
  prior <- epreg::ep_normal(sd = 1)
  guide <- epreg::ep_glm(reduced, design$y, design$family, prior,
    intercept = FALSE, control = epreg::ep_control(marginals = "normal")
  )
  mean <- unname(coef(guide))
  by_row <- design$family == "probit" && ncol(design$X) >= 2 * nrow(reduced)
  if (by_row) {
    spread <- predict(guide, se.fit = TRUE)$se.fit
    root <- solve(reduced, diag(spread))
    data <- list(location = mean, mixing = root)
  } else {
    axes <- eigen(vcov(guide), symmetric = TRUE)
    spread <- sqrt(axes$values)
    root <- axes$vectors %*% diag(spread)
    data <- list(location = drop(mean %*% axes$vectors), mixing = reduced %*% root)
  }
  list(mean = mean, root = root, data = c(data, list(by_row = by_row, spread = spread)))
}

diagnose <- function(draws, chains) {
  apply(draws, 2, function(values) {
    by_chain <- matrix(values, ncol = chains)
    c(
      mean = mean(values), sd = sd(values), rhat = posterior::rhat(by_chain),
      ess = posterior::ess_bulk(by_chain), mcse_mean = posterior::mcse_mean(by_chain),
      mcse_sd = posterior::mcse_sd(by_chain)
    )
  })
}
