rows <- withr::with_seed(1, {
  rows <- data.frame(x = rnorm(90), u = rnorm(90, 50), g = gl(15, 6), h = gl(5, 1, 90))
  eta <- rows$x + rnorm(15)[rows$g] + rnorm(5)[rows$h]
  transform(
    rows,
    y = rnorm(90, eta), event = rbinom(90, 1, plogis(eta)), time = rweibull(90, 2, exp(eta)),
    class = ordered(cut(eta + rlogis(90), 4)), status = rbinom(90, 1, 0.8)
  )
})
plain <- ep_glm(y ~ x + u, "gaussian", rows)
mixed <- ep_glm(event ~ x + (1 | g) + (1 | h), "logit", rows)
sampled <- suppressWarnings(ep_sample(mixed, 200, seed = 1))
linpred <- function(fit, new, ...) unname(posterior_linpred.ep_glm(fit, newdata = new, ...))

# From the names of the columns of as.matrix() alone.
by_hand <- function(draws, new, fixed, random = list()) {
  X <- model.matrix(fixed, new)
  X <- X[, colnames(X) %in% colnames(draws), drop = FALSE]
  eta <- tcrossprod(draws[, colnames(X), drop = FALSE], X)
  for (group in names(random)) {
    Z <- model.matrix(random[[group]], new)
    for (effect in colnames(Z)) {
      names <- paste0("b[", effect, " ", group, ":", new[[group]], "]")
      eta <- eta + draws[, names] * rep(Z[, effect], each = nrow(draws))
    }
  }
  unname(eta)
}

test_that("linear predictors are the model matrix times as.matrix(), for every kind of fit", {
  both <- list(g = ~1, h = ~1)
  dual <- ep_control(algorithm = "dual")
  cases <- list(
    list(plain, ~ x + u), list(mixed, ~x, both), list(sampled, ~x, both),
    list(ep_glm(x > 0 ~ x + u, "logit", rows), ~ x + u),
    list(ep_glm(event ~ x * h, "probit", rows[1:8, ], ep_ridge(), control = dual), ~ x * h),
    list(ep_glm(y ~ x + u, "gaussian", rows, ep_spike_slab()), ~ x + u),
    list(ep_glm(y ~ x + (u | g) + (1 | h), "gaussian", rows), ~x, list(g = ~u, h = ~1)),
    list(ep_glm(class ~ x + (1 | g), ep_ordinal(), rows), ~x, both[1]),
    list(ep_glm(y ~ x, "gaussian", ep_shards(1:5, function(k) rows[rows$h == k, ])), ~x)
  )
  new <- rows[c(20, 3, 3, 11), ]
  for (case in cases) {
    fit <- case[[1]]
    draws <- as.matrix(fit, ndraws = 40, random = length(case) == 3)
    eta <- linpred(fit, new, ndraws = 40)
    expect_equal(eta, do.call(by_hand, c(list(draws, new), case[-1])))
    expect_equal(linpred(fit, new[4:3, ], ndraws = 40), eta[, 4:3])
    some <- rev(utils::tail(colnames(draws), 4))
    expect_equal(as.matrix(fit, ndraws = 40, pars = some), draws[, some])
  }
})

test_that("a wide fit's draws have the sharp edge of each training row", {
  withr::local_seed(1)
  # Under this prior the rows are independent, and each is a normal cut off near zero.
  X <- qr.Q(qr(matrix(rnorm(60 * 60), 60)))[1:30, ]
  fit <- ep_glm(X, rep(1, 30), "probit", ep_normal(sd = 20), intercept = FALSE)
  eta <- linpred(fit, X)
  expect_equal(eta, unname(tcrossprod(as.matrix(fit), X)))
  exact <- 20 * qnorm(0.5 + c(0.025, 0.5, 0.975) / 2)
  expect_lt(max(abs(quantile(eta, c(0.025, 0.5, 0.975)) - exact)) / sd(eta), 0.1)
})

test_that("a difference between two calls has the sd of the posterior", {
  needs("MASS")
  fit <- ep_glm(type ~ age + glu, binomial, MASS::Pima.tr)
  risk <- function(data) rowMeans(posterior_epred.ep_glm(fit, data))
  gradient <- function(data) {
    X <- model.matrix(~ age + glu, data)
    colMeans(c(dlogis(X %*% coef(fit))) * X)
  }
  older <- transform(MASS::Pima.tr, age = age + 1)
  apart <- gradient(older) - gradient(MASS::Pima.tr)
  expected <- sqrt(c(apart %*% vcov(fit) %*% apart))
  expect_equal(sd(risk(older) - risk(MASS::Pima.tr)) / expected, 1, tolerance = 0.05)
})

test_that("likelihoods, class probabilities and R-squared use the hyperparameters of as.matrix()", {
  draws <- as.matrix(plain, ndraws = 30)
  eta <- by_hand(draws, rows, ~ x + u)
  density <- dnorm(matrix(rows$y, 30, 90, TRUE), eta, draws[, "sigma"], log = TRUE)
  expect_equal(unname(log_lik.ep_glm(plain, ndraws = 30)), density)
  between <- apply(eta, 1, var)
  expect_equal(bayes_R2.ep_glm(plain, ndraws = 30), between / (between + draws[, "sigma"]^2))

  ordinal <- ep_glm(class ~ x, ep_ordinal(), rows)
  draws <- as.matrix(ordinal, ndraws = 30)
  below <- plogis(draws[, -1] - draws[, "x"] * rows$x[7])
  chances <- posterior_epred.ep_glm(ordinal, rows[7:8, ], ndraws = 30)[, 1, ]
  expect_equal(unname(chances), unname(cbind(below, 1) - cbind(0, below)))

  needs("survival")
  censored <- ep_glm(survival::Surv(time, status) ~ x, "weibull", rows)
  draws <- as.matrix(censored, ndraws = 30)
  i <- which(rows$status == 0)[1]
  scale <- exp(c(by_hand(draws, rows[i, ], ~x)))
  expect_equal(
    log_lik.ep_glm(censored, ndraws = 30)[, i],
    pweibull(rows$time[i], 1 / draws[, 3], scale, FALSE, TRUE)
  )
})

test_that("posterior_predict() adds new noise to the same draws", {
  withr::local_seed(1)
  # So far from the data, the parameters' doubt dwarfs the noise.
  far <- data.frame(x = 100, u = 50)
  noise <- function() {
    c(posterior_predict.ep_glm(plain, far) - linpred(plain, far)) / as.matrix(plain)[, "sigma"]
  }
  first <- noise()
  expect_equal(sd(first), 1, tolerance = 0.04)
  expect_lt(abs(cor(first, noise())), 0.06)
})

test_that("a new level is known by its label", {
  new <- data.frame(x = 0, g = c("a", "b", "a", "1"), h = c("1", "1", "1", "a"))
  for (fit in list(mixed, sampled)) {
    at <- function(some, ...) linpred(fit, new[some, ], allow.new.levels = TRUE, ...)
    all <- at(1:4)
    expect_equal(at(c(4, 2)), all[, c(4, 2)])
    expect_equal(all[, 1], all[, 3])
    effects <- all - at(1:4, re.form = ~ (1 | h))
    expect_lt(abs(cor(effects[, 1], effects[, 2])), 4 / sqrt(nrow(all)))
  }
})

test_that("a few levels' draws have the covariance of their exact posterior", {
  fit <- ep_glm(
    y ~ x + (1 | g) + (1 | h), ep_gaussian(1), rows, ep_normal(0, 1), ep_normal(0, 1),
    control = plain_ep()
  )
  sds <- ep_hyper(fit)[c("sd[g]", "sd[h]")]
  W <- cbind(1, rows$x - mean(rows$x), diag(15)[rows$g, ], diag(5)[rows$h, ])
  exact <- solve(crossprod(W) + diag(1 / c(1, 1, rep(sds^2, c(15, 5)))))[c(4, 9, 20), c(4, 9, 20)]
  names <- paste0("b[(Intercept) ", c("g:2", "g:7", "h:3"), "]")
  found <- cov(as.matrix(fit, ndraws = 2e4, pars = names))
  expect_lt(max(abs(found - exact) / sqrt(tcrossprod(diag(exact)))), 0.03)
})

test_that("the draws of a few rows allocate nothing for the other levels", {
  skip_if_not(capabilities("profmem"))
  withr::local_seed(1)
  many <- data.frame(g = gl(1000, 2), y = rnorm(2000) + rep(rnorm(1000), each = 2))
  fit <- ep_glm(y ~ (1 | g), "gaussian", many)
  log <- withr::local_tempfile()
  Rprofmem(log)
  linpred(fit, many[1:5, ])
  Rprofmem(NULL)
  bytes <- as.double(sub(" .*", "", grep("^[0-9]", readLines(log), value = TRUE)))
  expect_lt(max(bytes), 8 * 4000 * 1000 / 10)
})

test_that("fewer draws are the first of more, and other fits have other noise", {
  more <- as.matrix(mixed, ndraws = 4100, pars = c("x", "b[(Intercept) g:2]", "sd[g]"))
  expect_equal(as.matrix(mixed, ndraws = 7, random = TRUE)[, colnames(more)], more[1:7, ])
  expect_identical(anyDuplicated(more[, 2]), 0L)
  halves <- lapply(split(rows, 1:2), function(half) as.matrix(ep_glm(y ~ x, "gaussian", half)))
  expect_lt(max(abs(cor(halves[[1]], halves[[2]]))), 0.06)
})

test_that("the draws owe nothing to R's random numbers, and leave them alone", {
  sparse <- ep_glm(mpg ~ ., "gaussian", mtcars, ep_spike_slab())
  draws <- function(mixed) {
    list(
      as.matrix(mixed, ndraws = 5, random = TRUE), log_lik.ep_glm(sampled, ndraws = 5),
      linpred(sparse, mtcars[1:3, ], ndraws = 5)
    )
  }
  withr::local_seed(1)
  withr::defer(RNGkind("default", "default", "default"))
  expected <- draws(mixed)
  kinds <- c("L'Ecuyer-CMRG", "Box-Muller", "Rounding")
  suppressWarnings(set.seed(2, kinds[1], kinds[2], kinds[3]))
  stream <- rnorm(4)
  set.seed(2)
  first <- rnorm(1)
  expect_identical(draws(unserialize(serialize(mixed, NULL))), expected)
  expect_identical(c(first, rnorm(3)), stream)

  rm(".Random.seed", envir = globalenv())
  expect_identical(draws(mixed), expected)
  expect_false(exists(".Random.seed", globalenv()))
  expect_identical(RNGkind(), kinds)
  expect_false(identical(ep_draws(mixed, 5), ep_draws(mixed, 5)))
})
