test_that("any subset of the training rows reproduces their predictions", {
  data <- mixed_frame()
  data$rank <- cut(data$time, 3, ordered_result = TRUE)
  degree <- 2
  for (algorithm in c("primal", "dual")) {
    fit <- ep_glm(
      count ~ poly(
        x, z,
        degree = degree
      ) + scale(size) * g + splines::ns(time, 3) + flag + rank,
      "poisson", data,
      contrasts = list(g = "contr.sum"), control = ep_control(algorithm = algorithm)
    )
    all <- predict(fit, type = "response", interval = "credible")
    withr::local_options(contrasts = c("contr.helmert", "contr.helmert"))
    for (rows in list(7, c(9, 2, 40), which(data$g == "c"), integer())) {
      found <- expect_silent(
        predict(fit, droplevels(data[rows, ]), "response", interval = "credible")
      )
      expect_equal(unname(found), unname(all[rows, , drop = FALSE]), tolerance = 1e-8)
    }
  }
})

test_that("a term that depends on other rows is not predicted in silence", {
  fit <- ep_glm(am ~ I(wt - mean(wt)), "logit", mtcars)
  expect_warning(predict(fit, mtcars[1, ]), "mean\\(wt\\)", class = "epreg_newdata_warning")
})

test_that("an offset comes from newdata or the argument, and is never recycled or dropped", {
  data <- mixed_frame()
  outside <- log(data$time)
  fits <- list(
    ep_glm(count ~ x + offset(log(time)), "poisson", data),
    ep_glm(count ~ x, "poisson", data, offset = log(time)),
    ep_glm(count ~ x, "poisson", data, offset = outside),
    ep_glm(data["x"], data$count, "poisson", offset = outside)
  )
  expected <- coef(fits[[1]])[[1]] + coef(fits[[1]])[[2]] * data$x + outside
  for (fit in fits[1:2]) expect_equal(unname(predict(fit, data[1:4, ])), expected[1:4])
  for (fit in fits) {
    expect_equal(unname(predict(fit, data["x"], offset = outside)), expected)
    expect_error(predict(fit, data["x"]), class = "epreg_offset_error")
    expect_refusal(predict(fit, data, offset = 1:2), "2 values for 120 rows")
  }
  both <- ep_glm(count ~ x + offset(log(time)), "poisson", data, offset = z)
  expect_equal(predict(both, data), predict(both))
  expect_equal(predict(both, data, offset = data$z), predict(both))
})

test_that("a missing value gives NA for its row alone", {
  data <- mixed_frame()
  fit <- ep_glm(y ~ splines::ns(x, 2) + g, "logit", data)
  new <- data[1:4, ]
  new$x[2] <- new$g[4] <- NA
  found <- predict(fit, new, "response", se.fit = TRUE, interval = "credible")
  expect_equal(found$fit[, "fit"], replace(fitted(fit)[1:4], c(2, 4), NA))
  expect_identical(unname(is.na(found$se.fit)), c(FALSE, TRUE, FALSE, TRUE))
  expect_identical(unname(predict(fit, data.frame(x = NA, g = "a"))), NA_real_)
})

test_that("new data that do not match the fit are refused by name", {
  fit <- ep_glm(y ~ x + g, "logit", mixed_frame())
  x <- 1
  expect_error_snapshot({
    predict(fit, data.frame(x = 1, g = "d"))
    predict(fit, data.frame(g = "a"))
    predict(fit, data.frame(x = "1", g = "a"))
    predict(fit, data.frame(x = Inf, g = "a"))
    predict(fit, new_data = data.frame(x = 1, g = "a"))
  })
  unused <- data.frame(x = 1, g = factor("b", c("zzz", "b")))
  expect_equal(predict(fit, unused)[[1]], sum(coef(fit)[c("(Intercept)", "x", "gb")]))
})

test_that("matrix columns are matched by name, and a vector is one row", {
  d <- simulate_problem("probit", 20, 3)
  fit <- ep_glm(d$X, d$y, "probit")
  expect_equal(predict(fit, d$X[, 3:1]), predict(fit))
  expect_equal(predict(fit, unname(d$X)), predict(fit))
  expect_equal(predict(fit, d$X[2, 3:1]), predict(fit)[2])
  expect_equal(unname(predict(fit, as.data.frame(d$X))), predict(fit))
  expect_refusal(predict(fit, d$X[, 1:2]), "2 columns but the fit has 3")
  expect_refusal(predict(fit, `colnames<-`(d$X, c("v1", "v2", "w"))), "lacks \"v3\"")
})

test_that("the response is the predictive mean, with the sd of the mean response", {
  for (name in names(test_families)) {
    d <- simulate_problem(name, 15, 2)
    fit <- ep_glm(d$X, d$y, d$family, control = plain_ep())
    x <- c(1, 1.5, -2)
    mean <- sum(x * coef(fit))
    sd <- sqrt(drop(x %*% vcov(fit) %*% x))
    inverse <- switch(name,
      probit = pnorm,
      logit = plogis,
      cloglog = function(eta) 1 - exp(-exp(eta)),
      gaussian = identity,
      exp
    )
    moment <- function(k) {
      integrate(function(z) inverse(mean + sd * z)^k * dnorm(z), -15, 15, rel.tol = 1e-11)$value
    }
    found <- predict(fit, x[-1], "response", se.fit = TRUE, interval = "credible", level = 0.8)
    expect_equal(
      as.vector(found$fit), c(moment(1), inverse(qnorm(c(0.1, 0.9), mean, sd))),
      tolerance = 1e-7
    )
    expect_equal(found$se.fit, sqrt(moment(2) - moment(1)^2), tolerance = 1e-6)
  }
})

test_that("prediction intervals are the quantiles of simulated responses", {
  withr::local_seed(1)
  for (name in names(test_families)) {
    d <- simulate_problem(name, 25, 2)
    fit <- ep_glm(d$X, d$y, d$family, control = plain_ep())
    binary <- name %in% c("probit", "logit", "cloglog")
    for (offset in c(0, if (binary) -2 else 9)) {
      eta <- predict(fit, c(1, 1), se.fit = TRUE, offset = offset)
      draws <- rnorm(1e5, eta$fit, eta$se.fit)
      y <- if (binary) rowSums(replicate(12, d$draw(draws))) else d$draw(draws)
      ends <- predict(
        fit, c(1, 1),
        interval = "prediction", level = 0.8, offset = offset, trials = if (binary) 12
      )[, -1]
      expect_true(
        all(vapply(ends, function(end) mean(y <= end), 0) > c(0.1, 0.9) - 0.004),
        label = name
      )
      expect_true(
        all(vapply(ends, function(end) mean(y < end), 0) < c(0.1, 0.9) + 0.004),
        label = name
      )
    }
  }
})
