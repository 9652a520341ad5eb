test_that("fits saved in every format version still open, and give what they gave", {
  needs("Matrix", "mgcv")
  files <- dir(test_path("fixtures"), "^format-.*rds$", full.names = TRUE)
  expect_true(any(startsWith(basename(files), paste0("format-", format_version, "-"))))
  methods <- list(
    prediction = function(case) predict(case$fit, case$newdata, "response", se.fit = TRUE),
    interval = function(case) predict(case$fit, case$newdata, interval = "prediction"),
    vcov = function(case) vcov(case$fit, seq_len(nrow(case$vcov))),
    table = function(case) summary(case$fit)$coefficients,
    evidence = function(case) ep_evidence(case$fit), hyper = function(case) ep_hyper(case$fit),
    loo = function(case) despite_influence(ep_loo(case$fit)),
    fitted = function(case) fitted(case$fit), effects = function(case) ranef(case$fit)
  )
  for (case in unlist(lapply(files, readRDS), recursive = FALSE)) {
    # Under a mixture prior, 0.2.0 left part of vcov() out of its predictions: see the next test.
    corrected <- if (has_mixture(current_fit(case$fit))) c("prediction", "interval", "fitted")
    kept <- setdiff(names(Filter(Negate(is.null), case)), corrected)
    for (name in intersect(names(methods), kept)) {
      tolerance <- if (name %in% c("prediction", "interval")) 1e-7 else 1e-9
      expect_equal(methods[[name]](case), case[[name]], tolerance = tolerance)
    }
    expect_identical(dim(ep_draws(case$fit, 2)), c(2L, length(coef(case$fit))))
    expect_output(print(summary(case$fit)), "converged in|likelihood is left out")
  }
})

test_that("a saved fit with a mixture prior predicts with the covariance that it had", {
  for (case in readRDS(test_path("fixtures", "format-2-mixtures.rds"))) {
    rows <- prediction_targets(current_fit(case$fit), case$newdata)$x
    rows <- cbind(if (case$fit$add_ones) 1, as.matrix(rows))
    found <- predict(case$fit, case$newdata, se.fit = TRUE)
    expect_equal(found$fit, drop(rows %*% case$table[, "mean"]), ignore_attr = TRUE)
    expect_equal(found$se.fit^2, rowSums((rows %*% vcov(case$fit)) * rows), ignore_attr = TRUE)
    response <- predict(case$fit, case$newdata, "response")
    expect_lt(max(abs(response - case$prediction$fit) / case$prediction$se.fit), 0.1)
    expect_equal(fitted(case$fit), case$fitted, tolerance = 0.02)
  }
})

test_that("a fit from a later format is refused", {
  fit <- ep_glm(am ~ wt, "logit", mtcars)
  fit$format_version <- 99L
  expect_error(predict(fit), "version 99", class = "epreg_format_error")
})

test_that("a saved fit works in a new R process", {
  skip_on_cran()
  needs("callr", "Matrix")
  d <- simulate_problem("logit", 10, 30)
  fits <- list(
    ep_glm(am ~ poly(wt, 2), "logit", mtcars),
    ep_glm(Matrix::Matrix(d$X, sparse = TRUE), d$y, "logit")
  )
  use <- function(fits, newdata) {
    set.seed(1)
    Map(function(fit, newdata) {
      list(
        epreg::ep_draws(fit, 2), predict(fit, newdata, se.fit = TRUE), vcov(fit), residuals(fit),
        epreg::ep_loo(fit), simulate(fit)[[1]], summary(fit)$coefficients
      )
    }, fits, newdata)
  }
  withr::local_preserve_seed()
  expect_equal(callr::r(use, list(fits, list(mtcars, d$X))), use(fits, list(mtcars, d$X)))
})

test_that("a saved fit does not carry the function that made it", {
  make <- function() {
    ballast <- numeric(1.25e7)
    power <- 2
    raise <- function(x) x^power
    formula <- am ~ raise(wt)
    list(ep_glm(formula, binomial(), mtcars), do.call(ep_glm, list(formula, "logit", mtcars)))
  }
  for (fit in make()) {
    saved <- serialize(fit, NULL)
    expect_lt(length(saved), 1e6)
    expect_equal(predict(unserialize(saved), mtcars), predict(fit))
  }
})
