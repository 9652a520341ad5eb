test_that("every form of a binary response gives the same fit", {
  data <- mixed_frame()
  y <- data$y
  fit <- function(y, ...) ep_glm(data[c("x", "z")], y, "logit", ...)
  labelled <- factor(y, 0:1, c("no", "yes"))
  forms <- list(y == 1, labelled, as.character(labelled), cbind(y, 1 - y), matrix(y), data.frame(y))
  for (form in forms) expect_same_posterior(fit(form), fit(y), 1e-12)
  expect_output(print(fit(labelled)), "the event is \"yes\"")

  trials <- data$count + y
  expect_same_posterior(fit(y / trials, weights = trials), fit(cbind(y, data$count)), 1e-12)
})

test_that("a factor keeps its event when only one level occurs", {
  data <- data.frame(x = 1:6, y = factor(rep("yes", 6), c("no", "yes")))
  expect_same_posterior(
    ep_glm(y ~ x, "probit", data), ep_glm(data["x"], rep(1, 6), "probit"), 1e-12
  )
  expect_refusal(ep_glm(1:6, rep("yes", 6), "probit"), "two levels")
})

test_that("a response outside the family's support is an error that names values and rows", {
  x <- c(0.1, 0.5, -1, 2)
  expect_error_snapshot({
    ep_glm(x, c(1, 2, 2, 1), "logit")
    ep_glm(x, c(1, -1, 1, 1), "probit")
    ep_glm(x, c("a", "b", "c", "a"), "logit")
    ep_glm(x, c(0.5, 0, 1, 1), "logit", weights = c(3, 1, 1, 1))
    ep_glm(x, c(0, -2, 1.5, 1), "poisson")
    ep_glm(x, c(1, 0, 2, 3), "gamma")
    ep_glm(x, c(1, NA, 2, Inf), "gaussian")
    ep_glm(x, factor(1:4), "poisson")
    ep_glm(x, 1:3, "poisson")
    ep_glm(x, 1:4, "poisson", weights = c(1, -1, NA, 1))
    ep_glm(x, 1:4, "poisson", offset = 1:2)
  })
})

test_that("families are read from names, functions and objects", {
  needs("MASS")
  name <- function(family) as_family(family)$name
  forms <- list(
    binomial, "binomial", binomial("cloglog"), poisson, Gamma("log"), gaussian(), ep_negbin
  )
  expect_identical(
    vapply(forms, name, ""),
    c("logit", "logit", "cloglog", "poisson", "gamma", "gaussian", "negbin")
  )
  expect_identical(as_family(MASS::negative.binomial(1.23456789))$parameter, 1.23456789)
  expect_error_snapshot({
    ep_glm(carb ~ wt, "poison", mtcars)
    ep_negbin(-1)
  })
  expect_error(
    ep_glm(carb ~ wt, data = mtcars), "`family` is missing. The families are .*\"poisson\"",
    class = "epreg_family_error"
  )
})

test_that("a gamma shape for each row follows the rows that are kept", {
  data <- mixed_frame(30)
  kept <- data$z > 2
  fit <- ep_glm(
    size ~ 0 + x, ep_gamma(data$time), data, ep_normal(sd = 1),
    subset = z > 2, control = tight()
  )
  expect_same_posterior(
    fit, reference_ep(cbind(data$x[kept]), data$size[kept], "gamma", data$time[kept])
  )
  expect_refusal(predict(fit, data, interval = "prediction"), "shape for each training row")
})
