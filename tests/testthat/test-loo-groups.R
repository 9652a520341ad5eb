# Leave-one-group-out, against closed forms and refits.

grouped_data <- function(n = 72) {
  withr::local_seed(1)
  d <- data.frame(x = rnorm(n), g = gl(12, n / 12), h = gl(3, 1, n))
  d$w <- rep_len(c(1, 2, 0, 1, 3), n)
  d$block <- factor(c("a", "b", "c", "d")[(as.integer(d$g) + 2) %/% 3])
  eta <- d$x / 2 + rnorm(12)[d$g]
  transform(d, y = eta + rnorm(n), binary = rbinom(n, 1, plogis(eta)), count = rpois(n, exp(eta)))
}

# Each group's log density given the others, under a normal law of mean zero.
conditional_densities <- function(y, covariance, group) {
  density <- function(keep) {
    root <- chol(covariance[keep, keep])
    sum(dnorm(backsolve(root, y[keep], transpose = TRUE), log = TRUE) - log(diag(root)))
  }
  density(TRUE) - unname(vapply(levels(group), function(level) density(group != level), 0))
}

# No prior depends on the rows.
stated_fit <- function(formula, family, data, ...) {
  ep_glm(formula, family, data, prior = ep_normal(0, 3), prior_intercept = ep_normal(0, 5), ...)
}

refit_values <- function(fit_to, data, group) {
  without <- function(level) ep_evidence(fit_to(data[group != level, ]))
  ep_evidence(fit_to(data)) - vapply(levels(group), without, 0, USE.NAMES = FALSE)
}

test_that("a Gaussian model has its closed form, for groups that are nested or crossed", {
  d <- grouped_data()
  fit <- stated_fit(
    y ~ x + (x | g) + (1 | h), ep_gaussian(sigma = 1), d,
    control = ep_control(hyper = "maximise")
  )
  x <- cbind(1, d$x)
  by_term <- VarCorr(fit)
  covariance <- x %*% diag(c(25, 9)) %*% t(x) + diag(nrow(d)) +
    outer(d$g, d$g, "==") * x %*% by_term$g[, ] %*% t(x) + outer(d$h, d$h, "==") * by_term$h[1]
  pairs <- gl(2, 1, nrow(d))[c(nrow(d), seq_len(nrow(d) - 1))]
  for (group in list(d$g, d$h, d$block, interaction(pairs, d$block), gl(36, 1, nrow(d)))) {
    expected <- conditional_densities(d$y, covariance, group)
    expect_equal(ep_loo(fit, group = group)$elpd, expected, tolerance = 1e-6)
  }
})

test_that("so it has without random terms, in tall, sparse and wide data", {
  needs("Matrix")
  withr::local_seed(2)
  for (shape in list(c(1100, 3), c(30, 12), c(30, 60))) {
    x <- matrix(rnorm(prod(shape)) * rbinom(prod(shape), 1, 0.5), shape[1])
    y <- rnorm(shape[1])
    group <- factor(replace(rep(1, shape[1]), sample(shape[1], 20), 2:3))
    expected <- conditional_densities(y, 25 + 9 * tcrossprod(x) + diag(shape[1]), group)
    for (given in list(x, Matrix::Matrix(x, sparse = TRUE))) {
      fit <- ep_glm(
        given, y, ep_gaussian(sigma = 1),
        prior = ep_normal(0, 3), prior_intercept = ep_normal(0, 5)
      )
      expect_equal(ep_loo(fit, group = group)$elpd, expected, tolerance = 1e-6)
    }
  }
})

test_that("wide data keep their digits when the noise is all but zero", {
  withr::local_seed(2)
  x <- matrix(rnorm(20 * 60), 20)
  y <- rnorm(20)
  fit <- ep_glm(x, y, ep_gaussian(sigma = 1e-3), prior = ep_normal(0, 3), intercept = FALSE)
  expected <- conditional_densities(y, 9 * tcrossprod(x) + 1e-6 * diag(20), gl(4, 5))
  expect_equal(ep_loo(fit, group = gl(4, 5))$elpd, expected, tolerance = 1e-6)
})

test_that("other families match refits, where sites change and where levels are skewed", {
  d <- grouped_data()
  mixed <- function(...) function(d) stated_fit(..., data = d, prior_random = ep_random(sd = 1))
  weighted <- function(d) {
    ep_glm(count ~ x, "poisson", d, ep_normal(0, 3), prior_intercept = ep_normal(0, 5), weights = w)
  }
  cases <- list(
    list(weighted, d$block, 0.03),
    list(function(d) stated_fit(binary ~ x + g, "logit", d), d$h, 0.05),
    list(mixed(binary ~ x + (1 | g), "logit"), d$g, 0.05),
    list(mixed(count ~ x + (1 | g), "poisson"), d$h, 0.1)
  )
  for (case in cases) {
    found <- ep_loo(case[[1]](d), group = case[[2]])$elpd
    expect_lt(max(abs(found - refit_values(case[[1]], d, case[[2]]))), case[[3]])
  }
})

test_that("a dispersion that has a single node still moves without a group", {
  withr::local_seed(3)
  d <- data.frame(x = rnorm(2e4), g = gl(4, 5000))
  d$y <- d$x + rnorm(2e4) * c(1, 1, 1, 1.08)[d$g]
  fit_to <- function(d) stated_fit(y ~ x, "gaussian", d, prior_aux = ep_exponential(1))
  fit <- fit_to(d)
  expect_length(fit$posterior$weight, 1)
  expect_lt(max(abs(ep_loo(fit, group = d$g)$elpd - refit_values(fit_to, d, d$g))), 0.2)
})

test_that("a group that moves the hyperparameters far is named", {
  d <- grouped_data()
  d$y[d$g == 5] <- 4 * c(-1, 1)
  fit_to <- function(d) stated_fit(y ~ x, "gaussian", d, prior_aux = ep_exponential(1))
  fit <- fit_to(d)
  expect_warning(found <- ep_loo(fit, group = d$g), "\"5\"", class = "epreg_influence_warning")
  expect_identical(found$reliable, abs(found$elpd - refit_values(fit_to, d, d$g)) < 0.5)
  other <- stated_fit(y ~ x, ep_gaussian(sigma = 2), d)
  expect_warning(ep_compare(other, fit, group = d$g), "In \"fit\", the elpd of the group \"5\"")
})

test_that("so are groups without which a sparse prior would select other predictors", {
  withr::local_seed(1)
  x <- matrix(rnorm(60 * 200), 60)
  y <- c(x[, 1:3] %*% c(1, 0.5, 0.3)) + rnorm(60)
  fit <- ep_glm(x, y, ep_gaussian(sigma = 1), prior = ep_horseshoe())
  expect_warning(found <- ep_loo(fit, group = gl(5, 1, 60)), class = "epreg_influence_warning")
  expect_false(any(found$reliable))
})

test_that("groups of one row have their leave-one-out values", {
  d <- grouped_data(36)
  d$id <- seq_len(nrow(d))
  d$exposure <- ifelse(d$count == 0 & d$h == 1, 0, 2)
  wide <- withr::with_seed(1, matrix(rnorm(36 * 50), 36))
  fits <- list(
    ep_glm(count ~ x + (1 | g) + (1 | h), "poisson", d),
    ep_glm(count ~ x + offset(log(exposure)), "negbin", d, weights = w),
    ep_glm(count ~ x, quasipoisson, d), ep_glm(cut(y, 3, ordered_result = TRUE) ~ x, "ordinal", d),
    ep_glm(count ~ x, quasi("log", "mu^2"), d),
    ep_glm(y ~ x + h + (1 | g), "gaussian", d, ep_horseshoe()),
    ep_glm(wide, d$binary, "probit", prior = ep_ridge()),
    ep_glm(wide, d$y, "gaussian", prior = ep_adaptive())
  )
  for (fit in fits) {
    found <- ep_loo(fit, group = d$id)
    expected <- ep_loo(fit, whole_rows = TRUE)$elpd[as.integer(rownames(found))]
    expect_equal(found$elpd, expected, tolerance = 1e-3)
  }
})

test_that("groups follow the rows through `subset`, missing values and unused levels", {
  d <- grouped_data()
  d$x[c(2, 40)] <- NA
  d$block <- factor(d$block, c("none", "d", "c", "b", "a"))
  fit <- ep_glm(count ~ x, "poisson", d, subset = g != 12, weights = w, na.action = na.exclude)
  kept <- d[!is.na(d$x) & d$g != 12, ]
  found <- ep_loo(fit, group = ~block)
  expect_equal(found, ep_loo(ep_glm(count ~ x, "poisson", kept, weights = w), group = ~block))
  expect_equal(found, ep_loo(fit, group = d$block))
  expect_equal(found, ep_loo(fit, group = kept$block))
  expect_identical(setNames(found$rows, rownames(found)), c(table(kept$block[kept$w > 0]))[-1])
  expect_identical(rownames(ep_loo(fit, group = ~ block:h))[1:2], c("d:1", "d:2"))
  expect_output(print(found), "elpd of 4 groups: .*standard error")
  expect_identical(class(found[1:2, ]), "data.frame")
})

test_that("models are compared over groups, which any of them may have kept", {
  fits <- local({
    gone <- grouped_data()
    lapply(c(plain = count ~ x, mixed = count ~ x + (1 | g)), function(formula) {
      ep_glm(formula, "poisson", gone)
    })
  })
  g <- grouped_data()$g
  apart <- ep_loo(fits$plain, group = g)$elpd - ep_loo(fits$mixed, group = ~g)$elpd
  table <- ep_compare(fits, group = ~g)
  expect_equal(table$elpd_diff, c(sum(apart), 0))
  expect_equal(table$se_diff, c(sqrt(12) * sd(apart), 0))
  expect_error(ep_loo(fits$plain, group = ~g), "as a vector", class = "epreg_data_error")
})

test_that("what cannot be left out is an error, and draws are not used", {
  d <- grouped_data()
  fit <- ep_glm(binary ~ x, "logit", d)
  bad <- list("g", ~ g + h, ~ g / h, y ~ g, ~1, ~absent, 1:5, rep(1, 72), replace(d$g, 3, NA), d)
  for (group in bad) expect_error(ep_loo(fit, group = group), class = "epreg_argument_error")
  expect_error(ep_loo(update(fit, prior_only = TRUE), group = ~g), class = "epreg_prior_only_error")
  sharded <- ep_glm(binary ~ x, "logit", ep_shards(split(d, d$h), identity))
  expect_error(ep_loo(sharded, group = ~g), "training rows", class = "epreg_error")
  expect_error(ep_compare(sharded, sharded, group = ~g), "training rows", class = "epreg_error")
  sampled <- quiet_sample(fit, 100, seed = 1)
  expect_warning(found <- ep_loo(sampled, group = ~g), class = "epreg_influence_warning")
  expect_equal(found, ep_loo(fit, group = ~g))
  d <- d[order(d$x), ]
  expect_error(ep_loo(fit, group = ~g), "changed", class = "epreg_data_error")
})
