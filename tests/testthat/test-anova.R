data <- partner_data()

# The columns of anova() and drop1(), for `other` against `base`.
against <- function(other, base) {
  both <- ep_compare(other, base)
  c(ep_evidence(other), -diff(both$log_bf), -diff(both$elpd_diff), max(both$se_diff))
}
row_of <- function(table, name) unname(unlist(table[name, -1]))

test_that("drop1() and anova() give the comparisons of the models fitted one by one", {
  fits <- list(
    ep_glm(y ~ x + g + flag, "logit", data),
    ep_glm(count ~ x + g + flag, "negbin", data, weights = w, offset = log(time)),
    ep_glm(visits ~ x + g + flag + (1 | site), "poisson", data),
    ep_glm(size ~ x + g + flag, "gaussian", data, ep_laplace())
  )
  for (fit in fits) {
    dropped <- drop1(fit)
    expect_identical(row.names(dropped), c("<none>", "x", "g", "flag"))
    expect_equal(dropped$Df, c(NA, 1, 2, 1))
    expect_equal(row_of(dropped, "g"), against(update(fit, . ~ . - g), fit), tolerance = 1e-3)
    two <- update(fit, . ~ . - flag)
    expect_equal(row_of(anova(fit), "g"), against(two, update(two, . ~ . - g)), tolerance = 1e-3)
  }
  expect_equal(anova(fits[[1]])["NULL", "evidence"], ep_evidence(ep_glm(y ~ 1, "logit", data)))
})

test_that("a prior that names the dropped term, or learns a scale, still applies", {
  fit <- ep_glm(size ~ x + g + flag, "gaussian", data, ep_ridge(keep = "x"))
  expect_lt(abs(drop1(fit)["x", "evidence"] - ep_evidence(update(fit, . ~ . - x))), 0.01)
})

test_that("a ridge keeps the full model's prior on its scale", {
  fit <- ep_glm(size ~ x + g + flag, ep_gaussian(1), data, ep_ridge(), ep_normal(0, 2))
  X <- model.matrix(fit)[, c("x", "flagTRUE")]
  shared <- tcrossprod(scale(X, FALSE, apply(X, 2, sd)))
  all <- model.matrix(fit)[, -1]
  unit <- sd(data$size) / sqrt(sum(1 + (colMeans(all) / apply(all, 2, sd))^2))
  density <- vapply(qt(0.5 + ppoints(100, 0.5) / 2, 3) * unit, function(scale) {
    root <- chol(4 + scale^2 * shared + diag(120))
    -sum(log(sqrt(2 * pi) * diag(root))) - sum(backsolve(root, data$size, transpose = TRUE)^2) / 2
  }, 0)
  expect_lt(abs(drop1(fit)["g", "evidence"] - log(mean(exp(density)))), 0.01)
})

test_that("a Gaussian Bayes factor is the closed form's, under a prior for each column", {
  sd <- c(3, 0.2, 1, 2)
  fit <- ep_glm(size ~ x + g, ep_gaussian(1), data, ep_normal(sd = sd))
  evidence <- function(columns) {
    root <- chol(crossprod(t(model.matrix(fit)[, columns]) * sd[columns]) + diag(120))
    -sum(log(diag(root))) - sum(backsolve(root, data$size, transpose = TRUE)^2) / 2
  }
  expect_equal(drop1(fit)$log_bf[-1], c(evidence(-2), evidence(1:2)) - evidence(1:4))
})

test_that("every model keeps the fit's rows, whatever has become of the data", {
  gappy <- transform(data, x = replace(x, 1:30, NA))
  fit <- ep_glm(y ~ x + g, "logit", gappy)
  gappy <- NULL
  expected <- ep_evidence(ep_glm(y ~ g, "logit", data[-(1:30), ]))
  expect_equal(drop1(fit, "x")["x", "evidence"], expected)
})

test_that("terms that the default shrinks stay shrunk, at the edge of its rule", {
  withr::local_seed(1)
  noise <- data.frame(y = rnorm(60), matrix(rnorm(60 * 20), 60))
  fit <- ep_glm(y ~ ., "gaussian", noise)
  expect_true("large" %in% names(ep_hyper(fit)))
  expect_lt(max(abs(drop1(fit, c("X1", "X2"))$log_bf[-1])), 1)
})

test_that("columns that lie apart can be dropped", {
  withr::local_seed(1)
  big <- data.frame(x = rnorm(3000), f = gl(80, 1, 3000), y = rpois(3000, 2))
  fit <- ep_glm(y ~ x + f, "poisson", big)
  expect_s3_class(design_of(fit)$x, "epreg_columns")
  expected <- c(ep_evidence(update(fit, . ~ f)), ep_evidence(update(fit, . ~ x)))
  expect_equal(drop1(fit)$evidence[-1], expected, tolerance = 1e-6)
})

test_that("scope, several fits and glm()'s tests are each handled", {
  fit <- ep_glm(y ~ x * g + z, "logit", data)
  expect_identical(row.names(drop1(fit)), c("<none>", "z", "x:g"))
  expect_identical(drop1(fit, ~z), drop1(fit, "z"))
  small <- update(fit, . ~ 1)
  expect_identical(anova(small, fit), ep_compare(small, fit))
  expect_identical(dim(anova(small)), c(1L, 5L))
  expect_output(print(drop1(small)), "<none>")
  bare <- anova(ep_glm(y ~ 0 + x, "logit", data))
  expect_equal(bare["NULL", "evidence"], 120 * log(0.5))
  expect_refusal(anova(fit, test = "Chisq"), "Bayes factors")
  expect_refusal(drop1(fit, test = "LRT"), "Bayes factors")
  expect_refusal(drop1(fit, "w"), "\"w\"")
  fit$given_priors <- NULL
  expect_refusal(drop1(fit), "update")
})
