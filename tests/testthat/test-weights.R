precision <- ep_gaussian(weights = "precision")

test_that("inverse variances read as counts get a warning, and as precisions lm()'s answer", {
  expect_warning(
    ep_glm(dist ~ speed, "gaussian", cars, weights = 1 / speed^2),
    "50 rows count as 0.39.*ep_gaussian\\(weights = \"precision\"\\)",
    class = "epreg_weights_warning"
  )
  expect_silent(ep_glm(dist ~ speed, ep_gaussian(weights = "count"), cars, weights = 1 / speed^2))
  theirs <- lm(dist ~ speed, cars, weights = 1 / speed^2)
  fit <- expect_silent(ep_glm(dist ~ speed, precision, cars, weights = 1 / speed^2))
  expect_equal(confint(fit), confint(theirs), tolerance = 0.005)
  fit <- update(fit, control = plain_ep())
  expect_lt(max(distance_from(fit, theirs)), 0.01)
  expect_equal(ep_hyper(fit), c(sigma = sigma(theirs)), tolerance = 1e-3)
  expect_equal(unname(weights(fit)), weights(theirs))
  expect_equal(residuals(fit, "pearson"), residuals(theirs, "pearson"), tolerance = 1e-3)
  expect_output(print(fit), "weights as\\s+precisions")
  expect_refusal(ep_gaussian(weights = "survey"), "\"count\", \"precision\"")
})

test_that("weights of no meaningful scale get a warning in any family, and counts a line", {
  data <- mixed_frame()
  for (scale in c(0.01, 100)) {
    expect_warning(ep_glm(y ~ x, "logit", data, weights = scale * z), "divide them by their mean")
  }
  expect_silent(ep_glm(size ~ x, "gaussian", data, weights = 0.7 + z / 10))
  counted <- expect_silent(ep_glm(size ~ x, "gamma", data, weights = rep(1:3, 40)))
  expect_output(print(counted), "120 used, weighted to count as 240.*ep_gamma\\(weights")
  needs("parsnip")
  expect_warning(
    parsnip::fit(
      parsnip::set_engine(parsnip::linear_reg(), "epreg"), dist ~ speed, cars,
      case_weights = parsnip::importance_weights(1 / cars$speed^2)
    ),
    class = "epreg_weights_warning"
  )
})

test_that("survey weights get a warning in any scale, and counts, trials and precisions none", {
  data <- mixed_frame(1200)
  data$pw <- c(a = 44.21, b = 15.1, c = 20.36)[data$g]
  data$whole <- round(100 * data$pw)
  data$relative <- data$pw / mean(data$pw)
  expect_survey <- function(expr) {
    expect_warning(expr, "clustered errors.*replicate weights", class = "epreg_weights_warning")
  }
  for (family in list("logit", quasibinomial, "gaussian", "poisson")) {
    expect_survey(ep_glm(y ~ x, family, data, weights = pw))
    expect_survey(ep_glm(y ~ x, family, data, weights = relative))
    expect_survey(ep_glm(y ~ x, family, data, weights = whole))
  }
  expect_survey(ep_glm(y ~ x, quasibinomial, data, weights = 0 * pw + 33.85))
  shards <- ep_shards(split(data, data$g), identity)
  expect_survey(ep_glm(y ~ x, "logit", shards, weights = relative))

  expect_silent({
    ep_glm(y ~ x, "logit", data, weights = count)
    ep_glm(y ~ x, "logit", data, weights = round(exp(6 + 2 * x)))
    ep_glm(y ~ x, "logit", data[1:100, ], weights = whole)
    ep_glm(count / whole ~ x, "logit", data, weights = whole)
    ep_glm(count / whole ~ x, quasibinomial, data, weights = whole)
    ep_glm(count / pw ~ x, quasipoisson, data, weights = pw)
    ep_glm(size ~ x, precision, data, weights = pw)
    ep_glm(size ~ x, ep_gaussian(weights = "count"), data, weights = pw)
  })
})

test_that("precisions give the closed-form posterior and evidence, by every algorithm", {
  data <- mixed_frame(40)
  X <- cbind(1, data$x)
  noise <- 0.7^2 / data$z
  covariance <- solve(crossprod(X / sqrt(noise)) + diag(2) / 4)
  root <- chol(4 * tcrossprod(X) + diag(noise))
  expected <- list(
    mean = drop(covariance %*% crossprod(X, data$size / noise)), sd = sqrt(diag(covariance)),
    evidence = sum(dnorm(forwardsolve(t(root), data$size), log = TRUE) - log(diag(root)))
  )
  for (algorithm in c("primal", "dual")) {
    expect_same_posterior(expected = expected, ep_glm(
      X, data$size, ep_gaussian(0.7, "precision"), ep_normal(sd = c(2, 2)),
      weights = data$z, control = tight(algorithm)
    ))
  }
})

for (name in c("gaussian", "gamma")) {
  test_that(paste("precisions have no scale, drop a row at zero, and work on shards:", name), {
    withr::local_seed(1)
    data <- data.frame(x = rnorm(2000), w = rlnorm(2000) * (runif(2000) > 0.1))
    shape <- 8 * pmax(data$w, 0.1)
    data$y <- rgamma(2000, shape, shape / exp(data$x / 4))
    family <- if (name == "gamma") ep_gamma(weights = "precision") else precision
    fit <- ep_glm(y ~ x, family, data, weights = w, control = tight())
    theirs <- glm(y ~ x, if (name == "gamma") Gamma("log") else gaussian, data, w, w > 0)
    expect_lt(max(distance_from(fit, theirs)), 0.05)
    expect_identical(nobs(fit), nobs(theirs))
    expect_same_posterior(update(fit, subset = w > 0), fit)
    expect_same_posterior(update(fit, data = ep_shards(split(data, 1:4), identity)), fit)
    for (scale in c(1e-30, 1e30)) expect_same_posterior(update(fit, weights = scale * w), fit)
  })
}

test_that("a new observation takes its precision from newdata or from `weights`", {
  needs("rstantools")
  fit <- ep_glm(dist ~ speed, precision, cars, weights = 1 / speed^2, control = plain_ep())
  new <- data.frame(speed = c(5, 25), dist = c(5, 90))
  law <- predict(fit, new, se.fit = TRUE)
  sd <- sqrt(law$se.fit^2 + (ep_hyper(fit) * new$speed)^2)
  expect_equal(predict(fit, new, interval = "prediction")[, "upr"], law$fit + qnorm(0.975) * sd)
  expect_equal(predict(fit, cars, interval = "prediction"), predict(fit, interval = "prediction"))
  withr::local_seed(1)
  expect_equal(apply(rstantools::posterior_predict(fit, new), 2, sd), sd, tolerance = 0.05)
  expect_equal(
    colMeans(exp(rstantools::log_lik(fit, new))), dnorm(new$dist, law$fit, sd),
    tolerance = 0.02, ignore_attr = TRUE
  )

  outside <- update(fit, weights = 1 / cars$speed^2)
  expect_refusal(predict(outside, cars, interval = "prediction"), "Pass `weights`")
  expect_equal(
    predict(outside, new, interval = "prediction", weights = 1 / new$speed^2),
    predict(fit, new, interval = "prediction")
  )
  plain <- ep_glm(dist ~ speed, "gaussian", cars)
  expect_refusal(predict(plain, new, interval = "prediction", weights = 2), "only for a family")
  expect_refusal(predict(fit, new, weights = 2), "prediction interval")
})

test_that("leave-one-out with frequency weights is that of the repeated rows", {
  needs("loo")
  data <- as.data.frame(Titanic)
  repeated <- data[rep(seq_len(nrow(data)), data$Freq), ]
  null <- ep_glm(Survived ~ 1, "logit", data, weights = Freq)
  full <- update(null, . ~ Class * Sex + Age)
  long <- lapply(list(null = null, full = full), update, data = repeated, weights = NULL)
  compared <- ep_compare(null, full)
  expect_equal(compared$elpd_diff, c(-305, 0), tolerance = 0.002)
  expect_equal(compared[5:6], ep_compare(long)[5:6], tolerance = 0.002)
  expect_equal(loo::loo(full)$estimates, loo::loo(long$full)$estimates, tolerance = 0.03)
  expect_equal(loo::loo_compare(loo::loo(null), loo::loo(full))[2, "se_diff"], compared$se_diff[1])
  expect_equal(ep_compare(null, full, whole_rows = TRUE)$elpd_diff[1], 0)

  trials <- update(full, Freq * cbind(Survived == "Yes", Survived == "No") ~ ., weights = NULL)
  expect_equal(ep_compare(null, full = trials)[5:6], compared[5:6], tolerance = 1e-4)
  expect_warning(padded <- update(null, weights = Freq + 0.5), "read as counts")
  expect_warning(loo::loo(padded), "Use `ep_compare")
  expect_warning(relative <- update(null, weights = Freq / mean(Freq)), "survey")
  expect_identical(ep_loo(relative), ep_loo(relative, whole_rows = TRUE))
})

test_that("leaving out one copy is exact for a Gaussian, with an offset and by every algorithm", {
  data <- transform(mixed_frame(12), copies = c(0, 1, 2, 7))
  for (algorithm in c("primal", "dual")) {
    fit <- ep_glm(
      size ~ 0 + x + z + offset(time), ep_gaussian(0.7), data, ep_normal(0.3, 1),
      weights = copies, control = tight(algorithm)
    )
    expected <- vapply(seq_len(12), function(i) {
      fewer <- update(fit, weights = pmax(copies - (seq_len(12) == i), 0))
      law <- predict(fewer, data[i, ], se.fit = TRUE)
      data$copies[i] * dnorm(data$size[i], law$fit, sqrt(law$se.fit^2 + 0.49), log = TRUE)
    }, 0)
    expect_equal(ep_loo(fit)$elpd, expected)
  }
})

test_that("new binomial rows have the trials that newdata gives", {
  needs("rstantools")
  withr::local_seed(1)
  data <- data.frame(x = 1:6, n = 50, s = c(5, 10, 20, 30, 40, 45))
  data <- transform(data, f = n - s, p = s / n)
  fits <- list(
    ep_glm(cbind(s, n - s) ~ x, "logit", data), ep_glm(cbind(s, f) ~ x, "logit", data),
    ep_glm(p ~ x, "logit", data, weights = n), ep_glm(s / n ~ x, "logit", data, weights = n),
    ep_glm(p ~ x, "logit", ep_shards(split(data, 1:2), identity), weights = n)
  )
  expected <- predict(fits[[1]], interval = "prediction")
  density <- colMeans(rstantools::log_lik(fits[[1]]))
  for (fit in fits) {
    expect_equal(mean(rstantools::posterior_predict(fit, data)[, 6]), 45, tolerance = 0.02)
    expect_equal(predict(fit, data, interval = "prediction"), expected, tolerance = 1e-4)
    expect_equal(colMeans(rstantools::log_lik(fit, data)), density, tolerance = 0.02)
    expect_warning(rstantools::posterior_predict(fit, data["x"]), "pass `trials`")
    expect_lte(max(rstantools::posterior_predict(fit, data, trials = 3)), 3)
  }
  for (fit in fits[-2]) {
    unseen <- data.frame(x = 6, n = c(1000, NA), s = NA)
    for (new in list(unseen, unseen[1:2])) {
      means <- unname(colMeans(rstantools::posterior_predict(fit, new)))
      expect_equal(means, c(900, NA), tolerance = 0.02)
    }
  }
  given <- rstantools::log_lik(fits[[3]], data[c("x", "p")], trials = 50)
  expect_equal(colMeans(given), density, tolerance = 0.02)
  expect_refusal(rstantools::log_lik(fits[[1]], data, trials = 50), "have theirs")
  expect_silent(predict(fits[[1]], data["x"], "response", interval = "credible"))
  from_matrix <- ep_glm(data["x"], data[c("s", "f")], "logit")
  expect_warning(predict(from_matrix, data, interval = "prediction"), "pass `trials`")
})
