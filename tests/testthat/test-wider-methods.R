# What users ask of the families of helper-wider.R.

representative <- c(
  "binomial.cauchit", "binomial.log", "poisson.identity", "negbin.sqrt", "gamma.inverse",
  "gaussian.log", "beta.logit", "ordinal.probit", "censored.weibull", "censored.gaussian",
  "inverse_gaussian.1/mu^2"
)

wider_frame <- function(name, n, seed = 1) {
  d <- wider_problem(name, n, 2, seed)
  data <- data.frame(d$X, g = factor(seq_len(n) %% 8), w = rep_len(1:3, n))
  data$shift <- abs(diff(d$case$eta(0:1))) * seq(-0.1, 0.1, length.out = n)
  data$y <- d$response
  structure(data, case = d$case)
}

# Those and the quasi-likelihoods: a list of list(data, family).
wider_models <- function(n) {
  models <- lapply(setNames(nm = representative), function(name) {
    data <- wider_frame(name, n)
    list(data = data, family = attr(data, "case")$make())
  })
  c(models, list(
    quasipoisson = list(data = wider_frame("gamma.sqrt", n), family = quasipoisson()),
    quasibinomial = list(data = wider_frame("beta.logit", n), family = quasibinomial())
  ))
}

test_that("each has the methods of a fit, with offsets and weights", {
  needs("survival")
  withr::local_pdf(NULL)
  for (model in wider_models(80)) {
    data <- model$data
    fit <- ep_glm(y ~ v1 + v2 + offset(shift), model$family, data, weights = w)
    expect_true(fit$converged)
    numbers <- c(
      fitted(fit), residuals(fit), residuals(fit, "pearson"), residuals(fit, "response"),
      deviance(fit), sigma(fit), df.residual(fit), cooks.distance(fit), ep_loo(fit)$elpd,
      vcov(fit), confint(fit), as.matrix(fit, ndraws = 5), as.double(unlist(simulate(fit, 2))),
      predict(fit, data[1:3, ], "response"),
      unlist(predict(fit, data[1:3, ], "link", TRUE, "credible")),
      anova(fit)$elpd_diff[-1]
    )
    expect_true(all(is.finite(numbers)), label = describe_family(fit$family))
    expect_equal(sum(residuals(fit)^2), deviance(fit), tolerance = 0.02)
    expect_equal(as_family(family(fit))[c("name", "link")], fit$family[c("name", "link")])
    expect_output(print(fit), "v2")
    expect_no_error(plot(fit))
    expect_identical(NROW(predict(fit, data[0, ], "response")), 0L)
    expect_identical(unserialize(serialize(fit, NULL))$hyper, fit$hyper)
  }
})

test_that("a weight is that many rows, and an offset moves the intercept", {
  needs("survival")
  for (model in wider_models(60)[representative]) {
    data <- model$data
    prior <- ep_normal(sd = 1e3 * max(data$shift))
    weighted <- ep_glm(y ~ v1 + v2, model$family, data, prior, weights = w)
    repeated <- ep_glm(y ~ v1 + v2, model$family, data[rep(1:60, data$w), ], prior)
    table <- estimate_table(repeated)
    expect_lt(max(abs(estimate_table(weighted) - table) / table[, "sd"]), 0.1)
    data$shift <- max(data$shift) * data$v1
    moved <- ep_glm(y ~ v1 + v2 + offset(shift), model$family, data, prior, weights = w)
    expect_lt(max(abs(coef(moved) - coef(weighted))[["v2"]] / table["v2", "sd"]), 0.02)
    apart <- coef(weighted)[["v1"]] - coef(moved)[["v1"]] - data$shift[1] / data$v1[1]
    expect_lt(abs(apart) / table["v1", "sd"], 0.02)
  }
})

test_that("shards give the fit in memory", {
  needs("survival")
  for (model in wider_models(900)) {
    formula <- y ~ v1 + v2 + offset(shift)
    whole <- ep_glm(formula, model$family, model$data, weights = w)
    pieces <- split(
      model$data, cut(rank(as.matrix(unclass(model$data$y))[, 1], ties.method = "first"), 3)
    )
    parts <- ep_glm(formula, model$family, ep_shards(pieces, identity), weights = w)
    table <- estimate_table(whole)
    expect_true(parts$converged)
    expect_lt(max(abs(estimate_table(parts) - table) / table[, "sd"]), 0.05)
    expect_equal(ep_hyper(parts), ep_hyper(whole), tolerance = 0.01)
    new <- model$data[1:3, ]
    expect_equal(predict(parts, new, "response"), predict(whole, new, "response"), tolerance = 0.01)
    expect_output(print(summary(parts)), "3 shards")
  }
})

test_that("each takes every prior, wide data and random terms", {
  needs("survival")
  withr::local_seed(1)
  priors <- list(
    ep_ridge(), ep_adaptive(), ep_spike_slab(), ep_horseshoe(), ep_student(), ep_laplace()
  )
  models <- wider_models(100)
  for (i in every_nth_or_all(seq_along(models), 5)) {
    data <- models[[i]]$data
    family <- models[[i]]$family
    plain <- estimate_table(ep_glm(y ~ v1 + v2, family, data))[c("v1", "v2"), ]
    near <- function(fit, sds) {
      expect_true(fit$converged, label = names(models)[i])
      expect_lt(max(abs(coef(fit)[c("v1", "v2")] - plain[, "mean"]) / plain[, "sd"]), sds)
    }
    near(ep_glm(y ~ v1 + v2, family, data, priors[[i %% 6 + 1]]), 2)
    near(ep_glm(y ~ v1 + v2 + (1 | g), family, data), 0.7)
    data$X <- matrix(rnorm(100 * 150), 100)
    wide <- ep_glm(y ~ v1 + v2 + X, family, data, ep_ridge(keep = c("v1", "v2")))
    expect_identical(wide$algorithm, "dual")
    near(wide, 2.5)
    expect_true(all(is.finite(ep_loo(wide)$elpd)))
  }
})

test_that("leave-one-out densities are those of refits", {
  needs("survival")
  for (name in representative) {
    d <- wider_problem(name, 50, 2)
    family <- d$case$make(d$case$theta)
    fit <- ep_glm(d$X, d$response, family)
    for (i in 1:2) {
      draws <- withr::with_seed(1, as.matrix(ep_glm(d$X[-i, ], take_rows(d$response, -i), family)))
      eta <- draws[, c("v1", "v2")] %*% d$X[i, ]
      density <- if (is.null(cutpoint_names(fit))) {
        case_log(d$case, rows_of(d$y, i), t(eta + draws[, 1]), d$case$theta)
      } else {
        ends <- cbind(-Inf, draws[, cutpoint_names(fit)], Inf)
        log_between("probit", ends[, d$y[i]] - eta, ends[, d$y[i] + 1] - eta)
      }
      expect_lt(abs(ep_loo(fit)$elpd[i] - log(mean(exp(density)))), 0.04, label = name)
    }
  }
})

test_that("prediction intervals hold their share of simulated responses", {
  needs("survival")
  withr::local_seed(1)
  for (model in every_nth_or_all(wider_models(60)[-c(1, 2, 8)], 2)) {
    fit <- ep_glm(y ~ v1 + v2, model$family, model$data)
    suppressWarnings(classes = "epreg_domain_warning", {
      ends <- predict(fit, model$data[1:6, ], interval = "prediction", level = 0.8)
      draws <- as.matrix(simulate(fit, 4000, newdata = model$data[1:6, ]))
    })
    for (end in 1:2) {
      p <- c(0.1, 0.9)[end]
      below <- function(step) rowMeans(draws < ends[, end + 1] + step)
      expect_lt(max(below(-1e-7) - p, p - below(1e-7)), 0.02, label = describe_family(fit$family))
    }
    if (is.null(fit$rows$response$until)) {
      expect_lt(max(abs(rowMeans(draws) - ends[, "fit"]) / apply(draws, 1, sd)), 0.06)
    }
  }
})

test_that("a prediction that reaches past a link's domain says so", {
  fit <- ep_glm(mpg ~ wt, Gamma(), mtcars)
  expect_silent(inside <- predict(fit, data.frame(wt = 3), "response", interval = "credible"))
  expect_true(inside[, "lwr"] < inside[, "fit"] && inside[, "fit"] < inside[, "upr"])
  expect_warning(
    beyond <- predict(fit, data.frame(wt = c(3, -0.6)), "response", interval = "credible"),
    "row 2 reaches past the domain of the inverse link", class = "epreg_domain_warning"
  )
  expect_identical(beyond[2, "upr"], Inf)
  risk <- ep_glm(am ~ wt, binomial("log"), mtcars)
  expect_warning(
    chance <- predict(risk, data.frame(wt = 0), "response"), class = "epreg_domain_warning"
  )
  expect_equal(unname(chance), 1, tolerance = 0.01)
  expect_true(all(fitted(risk) <= 1))
})

test_that("a posterior that reaches the boundary says so, however many rows meet it", {
  for (n in c(10, 1000)) {
    data <- data.frame(x = rep(0:1, each = n), y = c(rep(0, n), rep_len(1:5, n)))
    for (rows in c(list(data), if (n == 10) list(ep_shards(split(data, 1:2), identity)))) {
      fit <- ep_glm(y ~ x, poisson("identity"), rows)
      expect_match(summary(fit)$notes, "reaches the boundary", all = FALSE)
      expect_equal(unname(coef(fit)), c(1 / n, 3), tolerance = 0.02)
    }
  }
  expect_false(any(grepl("boundary", summary(ep_glm(mpg ~ wt, Gamma, mtcars))$notes)))
})

test_that("cells at an end have the posterior of their closed form, however many rows they have", {
  for (n in c(10, few_or_all(100, 1000))) {
    data <- data.frame(g = factor(rep(1:4, each = n)), y = rep(c(0, 0, 0, 1), each = n))
    data$y[data$g == 2] <- 0:1
    fit <- ep_glm(y ~ g, binomial("identity"), data, ep_normal(sd = 100))
    expect_no_warning(found <- predict(fit, data[1:4 * n, ], se.fit = TRUE, interval = "credible"))
    # A prior that is as good as flat makes each cell's mean a beta variable.
    a <- 1 + c(rowsum(data$y, data$g))
    b <- n + 2 - a
    sd <- sqrt(a * b / (n + 3)) / (n + 2)
    exact <- cbind(a / (n + 2), qbeta(0.025, a, b), qbeta(0.975, a, b), sd)
    expect_lt(max((abs(cbind(found$fit, found$se.fit) - exact) / sd)[-2, ]), 0.05)
    expect_lt(max(abs(summary(fit)$coefficients[1, c(1, 3, 4, 2)] - exact[1, ])) / sd[1], 0.05)
  }
})

test_that("rows that are fixed at an end do not press on it", {
  data <- data.frame(x = rep(0:3, each = 10), y = rep(0:3, each = 10))
  fit <- ep_glm(y ~ 0 + x, poisson("identity"), data)
  expect_null(summary(fit)$notes)
  expect_silent(predict(fit, data))
  data$y <- c(rep(0, 10), rep_len(c(0, 0, 1), 30))
  expect_silent(fit <- ep_glm(y ~ offset(log(x > 0)), binomial("log"), data))
  expect_silent(predict(fit, data))
})

test_that("two empty cells that a spike joins share an end", {
  data <- data.frame(g = gl(4, 40), y = rep(c(0, 2, 0, 5), each = 40))
  fit <- ep_glm(y ~ g, poisson("identity"), data, ep_spike_slab())
  expect_equal(unname(80 * c(coef(fit)[1], fit$sd[1])), c(1, 1), tolerance = 0.1)
})

test_that("corrected marginals do not depend on the response's units", {
  data <- data.frame(g = rep(0:1, c(25, 5)), y = c(qnorm(1:25 / 26, 2), rep(0, 5)))
  tables <- lapply(c(1, 1e-6), function(unit) {
    data$left <- survival::Surv(unit * data$y, data$y > 0, type = "left")
    list(
      summary(ep_glm(left ~ g, ep_censored("gaussian"), data))$coefficients / unit,
      summary(ep_glm(exp(y) / unit ~ g, Gamma, data[22:27, ]))$coefficients / unit
    )
  })
  expect_equal(tables[[1]], tables[[2]], tolerance = 1e-3)
})

test_that("a link that belies its name, or that no coefficients can satisfy, is refused", {
  odd <- make.link("probit")
  odd$name <- "logit"
  expect_error(
    ep_glm(am ~ wt, binomial(odd), mtcars), "not one of `stats`", class = "epreg_family_error"
  )
  expect_error(
    ep_glm(-mpg ~ wt, gaussian("log"), mtcars), "positive means", class = "epreg_response_error"
  )
  expect_error(
    ep_glm(carb ~ 0 + I(wt - 3), poisson("identity"), mtcars), "domain",
    class = "epreg_domain_error"
  )
  expect_identical(as_family(Gamma(power(1 / 3)))$link, 1 / 3)
  expect_identical(as_family(quasi("log", "mu"))$name, "quasipoisson")
})

test_that("a response outside the support names its rows and values", {
  needs("survival")
  x <- cbind(c(1, 3, 2, 5))
  surv <- survival::Surv
  expect_error_snapshot({
    ep_glm(x, c(0.2, 0, 0.5, 1), ep_beta())
    ep_glm(x, surv(c(2, 0, 3, -1), c(1, 1, 0, 1)), ep_censored())
    ep_glm(x, surv(0:3, 2:5, c(1, 1, 0, 1)), ep_censored())
    ep_glm(x, surv(1:4, factor(c("no", "a", "b", "a"), c("no", "a", "b"))), ep_censored())
    ep_glm(x, cbind(1:4, 1), ep_censored())
    ep_glm(x, c(1, 2, 3, 2), ep_ordinal())
    ep_glm(x, factor(rep("a", 4), c("a", "b")), ep_ordinal())
    ep_glm(x, c(1, -0.5, 3, 2), quasipoisson)
    ep_glm(x, c(1, 0.5, 3, 0), quasibinomial)
    ep_censored("exponential", 2)
    ep_ordinal("cauchit")
  })
})

test_that("a training row's mean is finite under a link with a pole, however wide its law", {
  d <- wider_problem("gamma.inverse", 6, 4)
  expect_true(all(is.finite(fitted(ep_glm(d$X, d$y, Gamma, ep_normal(sd = 1))))))
  astray <- new_law(c(0.99, 0.01), cbind(1, -0.5), cbind(0.01, 0.01))
  expect_equal(response_mean(as_family(Gamma), astray), 1, tolerance = 0.5)
})
