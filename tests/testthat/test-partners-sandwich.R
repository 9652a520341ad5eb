# Clustered and robust errors, against those of maximum likelihood.

clustered_data <- function(n = 1200) {
  withr::local_seed(1)
  d <- data.frame(g = gl(60, n / 60), f = gl(2, 1, n), w = runif(n, 0.5, 1.5))
  d$x <- 3 + rnorm(n) + rnorm(60)[d$g]
  eta <- (d$x - 3) / 3 + rnorm(60, sd = 0.5)[d$g]
  transform(
    d,
    y = eta + rnorm(n, sd = exp(eta / 2)), binary = rbinom(n, 1, plogis(eta)),
    count = rpois(n, exp(eta)), time = rweibull(n, 1.5, exp(3 * eta)),
    share = plogis(eta + rnorm(n))
  )
}

expect_same_errors <- function(found, expected, within) {
  shared <- rownames(found)
  testthat::expect_lt(max(abs(sqrt(diag(found) / diag(expected[shared, shared])) - 1)), within)
}

test_that("clustered and robust errors are those of glm()", {
  needs("sandwich")
  d <- clustered_data()
  cases <- list(
    list(y ~ x + f, gaussian), list(binary ~ x + f, binomial), list(count ~ x + f, poisson),
    list(count ~ x + f + offset(log(w)), quasipoisson)
  )
  for (case in cases) {
    fit <- ep_glm(case[[1]], case[[2]], d, weights = w)
    peer <- suppressWarnings(glm(case[[1]], case[[2]], d, weights = w))
    expect_same_errors(sandwich::vcovCL(fit, ~g), sandwich::vcovCL(peer, d$g), 0.01)
    expect_same_errors(sandwich::vcovHC(fit), sandwich::vcovHC(peer), 0.01)
    expect_same_errors(sandwich::vcovHAC(fit), sandwich::vcovHAC(peer), 0.02)
  }
})

test_that("the uncertainty of a dispersion does not inflate them in small data", {
  needs("sandwich")
  few <- mtcars[1:12, ]
  flat <- ep_normal(sd = Inf)
  fit <- ep_glm(mpg ~ wt + am, "gaussian", few, flat, prior_intercept = flat)
  for (type in c("HC0", "HC3")) {
    expected <- sandwich::vcovHC(lm(mpg ~ wt + am, few), type)
    expect_same_errors(sandwich::vcovHC(fit, type), expected, 1e-4)
  }
})

test_that("a sparse design has the errors of a dense one", {
  needs("sandwich")
  needs("Matrix")
  x <- as.matrix(mtcars[c("wt", "am")])
  errors <- function(x) sandwich::vcovHC(ep_glm(x, mtcars$carb, "poisson"))
  expect_same_errors(errors(Matrix::Matrix(x, sparse = TRUE)), errors(x), 1e-6)
})

test_that("they allow for cutpoints, a censored scale and a beta precision", {
  needs("sandwich")
  needs("MASS")
  needs("survival")
  needs("betareg")
  d <- clustered_data()
  d$level <- cut(d$y, c(-Inf, -1, 0, 1.5, Inf), ordered_result = TRUE)
  timed <- survival::Surv(pmin(time, 0.2), time < 0.2) ~ x + f
  cases <- list(
    list(level ~ x + f, "ordinal", MASS::polr(level ~ x + f, d, Hess = TRUE)),
    list(timed, "weibull", survival::survreg(timed, d)),
    list(share ~ x + f, "beta", betareg::betareg(share ~ x + f, d, hessian = TRUE))
  )
  for (case in cases) {
    fit <- ep_glm(case[[1]], case[[2]], d)
    expected <- sandwich::vcovCL(case[[3]], d$g)
    dimnames(expected) <- rep(list(colnames(sandwich::estfun(case[[3]]))), 2)
    expect_same_errors(sandwich::vcovCL(fit, ~g), expected, 0.025)
    expect_equal(sandwich::vcovHC(fit), sandwich::vcovCL(fit, cadjust = FALSE))
    expect_error(sandwich::vcovHC(fit, "HC3"), class = "epreg_argument_error")
  }
})

test_that("clusters follow the rows through `subset`, missing values and weights of zero", {
  needs("sandwich")
  d <- clustered_data(240)
  d$x[c(3, 50)] <- NA
  d$w[7] <- 0
  d$g <- as.integer(d$g)
  kept <- d[!is.na(d$x) & d$g <= 50 & d$w > 0, ]
  expected <- sandwich::vcovCL(lm(y ~ x, kept, weights = w), kept$g, "HC0")
  for (fit in list(
    ep_glm(y ~ x, "gaussian", d, weights = w, subset = g <= 50),
    ep_glm(y ~ x, "gaussian", d[d$g <= 50, ], weights = w, na.action = na.exclude)
  )) {
    expect_same_errors(sandwich::vcovCL(fit, ~g), expected, 1e-3)
  }
  expect_identical(which(is.na(sandwich::estfun(fit)[, 1])), c("3" = 3L, "50" = 50L))
  by_matrix <- ep_glm(kept["x"], kept$y, "gaussian", weights = kept$w)
  expect_same_errors(sandwich::vcovCL(by_matrix, kept$g), expected, 1e-3)
  within <- function(rows, cluster) {
    sandwich::vcovCL(ep_glm(y ~ x, "gaussian", rows, weights = w), cluster)
  }
  expect_same_errors(within(kept, ~g), expected, 1e-3)
  d <- d[order(d$y), ]
  expect_error(sandwich::vcovCL(fit, ~g), "`cluster` as a vector", class = "epreg_data_error")
})

test_that("lmtest gives normal tests and intervals", {
  needs("sandwich")
  needs("lmtest")
  fit <- ep_glm(carb ~ wt, "poisson", mtcars)
  se <- sqrt(diag(sandwich::vcovCL(fit, ~gear)))
  table <- lmtest::coeftest(fit, sandwich::vcovCL, cluster = ~gear)
  expect_equal(table[, "Pr(>|z|)"], 2 * pnorm(-abs(coef(fit)) / se))
  ends <- lmtest::coefci(fit, vcov. = sandwich::vcovCL, cluster = ~gear)
  expect_equal(ends[, 2], coef(fit) + qnorm(0.975) * se)
  expect_identical(attr(lmtest::coeftest(fit, df = 5), "df"), 5)
})

test_that("a prior that matters gives a warning, and other models an error", {
  needs("sandwich")
  d <- clustered_data(120)
  held <- ep_glm(y ~ x + f, "gaussian", d, ep_normal(0, c(10, 0.1)))
  expect_warning(sandwich::vcovHC(held), "of \"f2\" are", class = "epreg_sandwich_warning")
  for (fit in list(
    ep_glm(count ~ x + (1 | g), "poisson", d), ep_glm(y ~ x + f, "gaussian", d, ep_ridge()),
    ep_glm(y ~ x + f, "gaussian", d, ep_laplace())
  )) {
    expect_error(sandwich::vcovCL(fit, ~g), class = "epreg_sandwich_error")
  }
  unfitted <- ep_glm(count ~ x, "poisson", d, prior_only = TRUE)
  expect_error(sandwich::bread(unfitted), class = "epreg_prior_only_error")
  sharded <- ep_glm(y ~ x, "gaussian", ep_shards(split(d, d$f), identity))
  expect_error(sandwich::vcovHC(sharded), "training rows", class = "epreg_error")
})

test_that("the bootstrap resamples the rows that were fitted", {
  needs("sandwich")
  d <- clustered_data(240)
  d$x[c(3, 50)] <- NA
  d$g <- as.integer(d$g)
  kept <- d[!is.na(d$x) & d$g > 30, ]
  fit <- ep_glm(y ~ x, "gaussian", d, subset = g > 30)
  for (cluster in list(~g, NULL)) {
    expect_same_errors(
      withr::with_seed(1, sandwich::vcovBS(fit, cluster, R = 15)),
      withr::with_seed(1, sandwich::vcovBS(lm(y ~ x, kept), cluster, R = 15)), 0.01
    )
  }
})
