test_that("every geometry gives the same covariances, for coefficients in any order or repeated", {
  d <- simulate_problem("probit", 15, 30)
  fit <- function(algorithm) {
    control <- ep_control(tol = 1e-9, algorithm = algorithm, marginals = "normal")
    ep_glm(d$X + 2, d$y, "probit", ep_normal(sd = 0.5), control = control)
  }
  expected <- unname(vcov(fit("primal")))
  positions <- c(7, 1, 7, 3, 1)
  for (found in list(fit("primal"), fit("dual"))) {
    expect_equal(coefficient_covariance(found, positions), expected[positions, positions])
    expect_equal(cross_covariance(found, positions), expected[, positions])
    for (position in c(0, 32, NA)) {
      expect_error(coefficient_covariance(found, position), "no such coefficient")
      expect_error(coefficient_law(found, position), "no such coefficient")
    }
  }
})

test_that("a sparse wide fit predicts dense and sparse rows alike, over several parts", {
  needs("Matrix")
  withr::local_seed(1)
  X <- cbind(Matrix::rsparsematrix(40, 200, 0.03), rnorm(40))
  fit <- ep_glm(X, rep(0:1, 20), "logit", ep_normal(sd = 0.3))
  new <- Matrix::rsparsematrix(2100, 201, 0.03)
  rows <- cbind(1, as.matrix(new))
  expected <- rowSums((rows %*% vcov(fit)) * rows)
  for (newdata in list(new, as.matrix(new))) {
    expect_equal(predict(fit, newdata, se.fit = TRUE)$se.fit^2, expected, ignore_attr = TRUE)
  }
})

test_that("a sparse design has the rows at a boundary that its dense copy has", {
  needs("Matrix")
  group <- rep(1:4, c(30, 60, 20, 8))
  X <- outer(group, 1:4, "==") + 0
  y <- ifelse(group %in% c(1, 3), rep_len(1:3, length(group)), 0)
  fit <- function(X) ep_glm(X, y, poisson("identity"), ep_normal(sd = 100), intercept = FALSE)
  dense <- fit(X)
  sparse <- fit(Matrix::Matrix(X, sparse = TRUE))
  expect_identical(group[first_component(dense)$boundary], c(4L, 2L))
  expect_identical(first_component(sparse)$boundary, first_component(dense)$boundary)
  expect_equal(confint(sparse), confint(dense), tolerance = 1e-5, ignore_attr = TRUE)
})

test_that("more skewed predictions than the budget allows warn once, and keep their shapes", {
  fit <- ep_glm(am ~ wt + hp, "logit", mtcars)
  new <- data.frame(wt = seq(4, 5, length.out = 6e4), hp = 100)
  expect_warning(
    found <- predict(fit, new, interval = "credible"), "too many",
    class = "epreg_skewness_warning"
  )
  expect_true(all(found[, 1] - found[, 2] > found[, 3] - found[, 1]))
})

test_that("a quantile does not depend on the others that are asked for", {
  law <- new_law(c(0.7, 0.3), rbind(c(0, 4)), rbind(c(1, 0.01)), rbind(c(0.5, 0)))
  scores <- seq(-4, 4, 0.1)
  alone <- vapply(scores, function(score) c(law_quantiles(law, score)), 0)
  expect_equal(c(law_quantiles(law, scores)), alone, tolerance = 1e-7)
})
