test_that("missing values follow na.action, as in glm()", {
  data <- mixed_frame()
  data$x[c(3, 9)] <- NA
  data$time[1:50] <- NA
  fit <- ep_glm(y ~ x + g, "logit", data)
  expect_same_posterior(fit, ep_glm(y ~ x + g, "logit", data[-c(3, 9), ]), 1e-12)
  expect_output(print(fit), "118 used, 2 dropped")
  padded <- update(fit, na.action = na.exclude)
  for (values in list(
    fitted(padded), residuals(padded), predict(padded), ep_loo(padded)$elpd, simulate(padded)[[1]]
  )) {
    expect_identical(unname(which(is.na(values))), c(3L, 9L))
  }
  expect_refusal(update(fit, na.action = na.fail), "missing values")
  expect_refusal(update(fit, na.action = na.pass), "rows 3, 9 of column \"x\"")
  expect_refusal(update(fit, subset = z > 100), "no rows")
})

test_that("values that are not finite are named by row and column", {
  X <- simulate_problem("logit", 8, 3)$X
  X[cbind(c(2, 5, 7), c(1, 3, 3))] <- c(NA, NaN, Inf)
  expect_snapshot_error(ep_glm(X, rep(0:1, 4), "logit"), class = "epreg_design_error")
  needs("Matrix")
  expect_refusal(ep_glm(Matrix::Matrix(X, sparse = TRUE), rep(0:1, 4), "logit"), "rows 2, 5, 7")
})

test_that("containers and column classes give the fit of the plain numbers", {
  needs("tibble", "data.table", "haven", "bit64")
  withr::local_seed(1)
  plain <- data.frame(
    y = rpois(40, 3), a = 19000 + 1:40, b = 1.7e9 + runif(40, 0, 1e6), c = rpois(40, 2),
    d = 5e9 + rpois(40, 50)
  )
  classed <- tibble::tibble(
    y = bit64::as.integer64(plain$y), a = as.Date(plain$a, "1970-01-01"),
    b = .POSIXct(plain$b, "UTC"),
    c = haven::labelled(plain$c, c(none = 0)), d = bit64::as.integer64(plain$d)
  )
  expected <- ep_glm(y ~ ., "poisson", plain)
  for (data in list(classed, data.table::as.data.table(classed))) {
    for (fit in list(ep_glm(y ~ ., "poisson", data), ep_glm(data[, -1], data$y, "poisson"))) {
      expect_same_posterior(fit, expected, 1e-9)
      expect_equal(unname(predict(fit, data)), unname(predict(expected)), tolerance = 1e-7)
    }
  }
  expect_refusal(
    predict(ep_glm(y ~ a, "poisson", classed), list(a = classed$b)), "date-time here, but was date"
  )
})

test_that("integer, logical and sparse matrices of any class give the fit of the plain numbers", {
  needs("Matrix")
  withr::local_seed(1)
  X <- matrix(runif(144) < 0.3, 12)
  X <- X | t(X)
  y <- rpois(12, 2)
  sparse <- Matrix::Matrix(X + 0, sparse = TRUE)
  forms <- list(
    X, X + 0L, sparse, Matrix::triu(sparse), Matrix::Diagonal(12),
    Matrix::Matrix(X + 0, sparse = FALSE),
    methods::as(sparse, "TsparseMatrix"), methods::as(sparse, "RsparseMatrix"),
    methods::as(sparse, "nMatrix"), methods::as(sparse, "lMatrix"), methods::as(12:1, "pMatrix")
  )
  for (form in forms) {
    expect_same_posterior(
      ep_glm(form, y, "poisson"), ep_glm(as.matrix(form) + 0, y, "poisson"), 1e-8
    )
  }
})

test_that("odd names fit and are never parsed", {
  data <- mixed_frame()[c("y", "x", "z", "time", "size", "count", "g")]
  expected <- ep_glm(y ~ ., "logit", data)
  odd <- list(
    c("a b", "\u00e9t\u00e9", "tick`tock", "stop('no')", "weights", "offset"),
    c("same", "same", "", NA, "x4", "1")
  )
  for (names in odd) {
    names(data)[-1] <- names
    for (given in list(
      data, as.data.frame(as.list(data)[-1], col.names = names, optional = TRUE)
    )) {
      fit <- if (ncol(given) == 7) ep_glm(y ~ ., "logit", given) else ep_glm(given, data$y, "logit")
      expect_same_posterior(fit, expected, 1e-9)
      expect_equal(unname(predict(fit, given)), unname(predict(expected)), tolerance = 1e-9)
      expect_false(anyDuplicated(names(coef(fit))) > 0)
    }
  }
})

test_that("numbers read as text get a warning that names the column and the cause", {
  data <- mixed_frame()
  data$price <- sub(".", ",", round(data$z, 3), fixed = TRUE)
  data$dose <- replace(as.character(round(data$time, 3)), 4, "n/a")
  expect_warning(
    ep_glm(y ~ price, "logit", data), "\"price\".*decimal commas",
    class = "epreg_warning"
  )
  expect_warning(
    ep_glm(data["dose"], data$y, "logit"), "\"dose\".*\"n/a\"",
    class = "epreg_warning"
  )
  expect_silent(ep_glm(y ~ factor(rep(1:30, 4)), "logit", data))
})

test_that("`y ~ .` fits 20,000 columns", {
  d <- simulate_problem("probit", 20, 20000)
  data <- data.frame(y = d$y, d$X)
  fit <- ep_glm(y ~ ., "probit", data, ep_normal(sd = 0.1))
  expected <- ep_glm(d$X, d$y, "probit", ep_normal(sd = 0.1))
  expect_equal(coef(fit), coef(expected))
  expect_equal(unname(predict(fit, data[3:4, ])), predict(expected)[3:4])
  expect_refusal(terms(fit), "more than 500")
})

test_that("a wide formula codes factors, gaps and other terms as model.matrix() does", {
  data <- cbind(simulate_problem("logit", 40, 520)$X, mixed_frame(40))
  data$"odd name" <- rep(c("u", "v"), 20)
  data$v7[5] <- NA
  for (formula in c(y ~ . - count + x:z, y ~ 0 + . + offset(time))) {
    fit <- ep_glm(formula, "logit", data, ep_normal(sd = 0.1), subset = z > 1.5)
    expected <- model.matrix(formula, data[data$z > 1.5, ])
    expect_equal(model.matrix(fit), expected[, ])
    expect_equal(predict(fit, data)[rownames(expected)], predict(fit))
  }
  expect_false("v3" %in% names(coef(update(fit, . ~ . - v3))))
})

test_that("a column of ones is the intercept unless `intercept = FALSE`", {
  d <- simulate_problem("logit", 30, 2)
  fit <- ep_glm(d$X, d$y, "logit", control = tight())
  own <- ep_glm(cbind(d$X, 1), d$y, "logit", control = tight())
  expect_equal(coef(own)[c(3, 1, 2)], coef(fit))
  expect_named(coef(ep_glm(d$X, d$y, "logit", intercept = FALSE)), c("v1", "v2"))
})

test_that("an argument that nothing uses, or that makes no sense, is an error", {
  expect_error_snapshot({
    ep_glm(am ~ wt, "logit", mtcars, lambda = 1)
    ep_glm(am ~ wt, "logit", mtcars, contrasts = list(cyl = "contr.sum"))
    ep_glm(~wt, "logit", mtcars)
    ep_glm(am ~ weight, "logit", mtcars)
    ep_glm(letters, 1:26, "poisson")
    ep_glm(matrix(0, 0, 2), numeric(), "poisson")
    ep_control(damping = 2)
  })
  expect_equal(
    coef(ep_glm(data = mtcars, formula = am ~ wt, "logit")), coef(ep_glm(am ~ wt, "logit", mtcars))
  )
})

test_that("a formula finds its variables in a list or an environment", {
  data <- mixed_frame()
  expected <- predict(ep_glm(y ~ x + g, "logit", data))
  for (holder in list(as.list(data), list2env(data))) {
    expect_equal(predict(ep_glm(y ~ x + g, "logit", holder), data), expected)
  }
})
