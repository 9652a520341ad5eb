data <- partner_data()
fits <- partner_fits(data)
binary <- fits$plain
counts <- ep_glm(count ~ x + g + offset(log(time)), "negbin", data)

test_that("emmeans gives linear combinations of coef() and vcov()", {
  needs("emmeans")
  contrasts <- summary(pairs(emmeans::emmeans(binary, "g")))
  weights <- rbind(c(0, 0, -1, 0), c(0, 0, 0, -1), c(0, 0, 1, -1))
  expect_equal(contrasts$estimate, drop(weights %*% coef(binary)))
  expect_equal(contrasts$SE, sqrt(diag(weights %*% vcov(binary) %*% t(weights))))
  means <- summary(
    emmeans::emmeans(counts, "g", at = list(x = 0), offset = log(2), type = "response")
  )
  expect_equal(means$response, 2 * unname(exp(coef(counts)[1] + c(0, coef(counts)[3:4]))))

  formula <- count ~ poly(x, 2) + g + offset(log(time))
  grid <- function(fit) summary(emmeans::emmeans(fit, "g"))$emmean
  expect_equal(
    grid(ep_glm(formula, "poisson", data)), grid(glm(formula, poisson, data)),
    tolerance = 0.03
  )
})

test_that("emmeans has glm()'s offset and weights, and takes another covariance", {
  needs("emmeans")
  withr::local_environment(list2env(list(time = rep(1000, 120))), name = "unrelated")
  flat <- ep_normal(sd = 100)
  ours <- ep_glm(count ~ g + flag, "poisson", data, flat, weights = w, offset = log(time))
  theirs <- glm(count ~ g + flag, poisson, data, weights = w, offset = log(time))
  means <- function(fit, ...) summary(emmeans::emmeans(fit, "g", ...))
  for (weights in c("equal", "proportional", "cells")) {
    apart <- means(ours, weights = weights)$emmean - means(theirs, weights = weights)$emmean
    expect_lt(max(abs(apart)), 0.005)
  }
  mixed <- ep_glm(visits ~ g + (1 | site), "poisson", data, offset = log(time))
  expect_equal(
    means(mixed)$emmean, unname(coef(mixed)[1] + c(0, coef(mixed)[2:3]) + mean(log(data$time)))
  )
  for (fit in list(ours, mixed)) {
    expect_equal(means(fit, vcov. = 4 * vcov(fit))$SE, 2 * means(fit)$SE)
    expect_equal(means(fit, vcov. = function(fit, ...) 9 * vcov(fit))$SE, 3 * means(fit)$SE)
  }
  expect_refusal(means(ours, vcov. = diag(2)), "vcov.")
})

test_that("ggpredict() has the means and intervals of predict()", {
  needs("ggeffects")
  values <- function(...) {
    found <- ggeffects::ggpredict(..., verbose = FALSE)
    cbind(found$predicted, found$conf.low, found$conf.high)
  }
  new <- data.frame(x = c(-1, 2), g = "a", site = "3", time = 2)
  expected <- function(fit, ...) unname(predict(fit, new, "response", ...))
  for (fit in fits) {
    expect_equal(
      values(fit, "x [-1, 2]", ci_level = 0.8),
      expected(fit, interval = "credible", level = 0.8, re.form = NA)
    )
  }
  expect_equal(
    values(fits$mixed, c("x [-1, 2]", "site [3]"), type = "random"),
    expected(fits$mixed, interval = "credible")
  )
  expect_equal(
    values(counts, "x [-1, 2]", condition = c(time = 2), interval = "prediction"),
    expected(counts, interval = "prediction")
  )
  expect_refusal(values(binary, "x", vcov = "HC3"), "vcov")
  needs_marginaleffects()
  expect_equal(
    ggeffects::ggaverage(binary, "g")$predicted[2],
    median(rowMeans(posterior_epred.ep_glm(binary, transform(data, g = "b"))))
  )
})
