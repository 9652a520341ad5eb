# Some rows have new times, before, between and beyond the old; and levels that only the matrix has.
new_structured_rows <- function(data) {
  new <- data[1:8, ]
  new$h <- data$h[11:18]
  new$time[3:8] <- c(10, 11, 16, 20, -2, 11)
  new$g[3:8] <- data$g[c(1, 1, 1, 1, 1, 2)]
  new$day <- 3 * new$time
  new$when[3:8] <- c(-1, 5, 5.001, 5.002, 11, 12)
  new$animal[3:4] <- c("a1", "a60")
  new$region[3:5] <- c("r35", "r36", "r1")
  new
}

for (name in names(structured_cases)) {
  test_that(paste("a Gaussian fit equals its dense closed form:", name), {
    case <- structured_cases[[name]]
    data <- structured_frame()
    new <- new_structured_rows(data)
    fit <- fit_structured(case, data, control = ep_control(1e-8, hyper = "maximise"))
    values <- ep_hyper(fit)
    dense <- dense_structured(case, data, values, new)
    expect_equal(fit$evidence, dense$evidence, tolerance = 1e-9)
    found <- predict(fit, new, se.fit = TRUE)
    expect_equal(unname(found$fit), dense$mean, tolerance = 1e-7)
    expect_equal(unname(found$se.fit), sqrt(diag(dense$covariance)), tolerance = 1e-7)
    expect_equal(fitted(fit), predict(fit, data), tolerance = 1e-7)

    # So the gradient was right: no hyperparameter can do better.
    for (j in seq_along(values)) {
      moved <- lapply(c(0.995, 1.005), function(by) replace(values, j, values[j] * by))
      moved <- Filter(function(v) abs(v[j]) < 1 || !grepl("^(cor|spatial)", names(v)[j]), moved)
      heights <- vapply(moved, function(v) dense_structured(case, data, v)$evidence, 0)
      if (name != "precision") expect_lt(max(heights), dense$evidence + 1e-6)
    }

    targets <- prediction_targets(fit, new)
    draws <- linear_draws(fit, targets, 4000, own = TRUE)$values
    sd <- sqrt(diag(dense$covariance))
    expect_lt(max(abs(colMeans(draws) - dense$mean) / sd), 0.07)
    expect_lt(max(abs(cov(draws) - dense$covariance) / sd %o% sd), 0.09)

    for (group in list(data$g, factor(seq_len(nrow(data)) %% 30))[name %in% c("crossed", "bym2")]) {
      exact <- vapply(levels(group)[1:2], function(out) {
        dense$evidence - dense_structured(case, data[group != out, ], values)$evidence
      }, 0)
      expect_equal(ep_loo(fit, group = group)$elpd[1:2], unname(exact), tolerance = 1e-6)
    }
  })
}

test_that("the integral over an sd and its structure's parameter matches a grid", {
  data <- structured_frame(n = 60)
  grids <- list(ar1 = seq(-0.98, 0.98, 0.04), apart = ppoints(50, 0.5), bym2 = ppoints(30, 0.5))
  for (name in names(grids)) {
    case <- structured_cases[[name]]
    fit <- fit_structured(case, data, prior_random = ep_random(1))
    # Three steps apart, it is the cube of the correlation that is uniform.
    power <- if (name == "apart") 1 / 3 else 1
    grid <- expand.grid(sd = seq(0.03, 2.5, 0.06), other = grids[[name]]^power)
    unit <- lapply(unique(grid$other), function(other) case$covariance(data, c(1, other)))
    logs <- apply(grid, 1, function(v) {
      own <- list(covariance = function(d, values) v[1]^2 * unit[[match(v[2], unique(grid$other))]])
      dense_structured(own, data, NULL)$evidence + dexp(v[1], log = TRUE)
    })
    expect_lt(abs(log_sum_exp(logs) + log(0.06 / length(grids[[name]])) - fit$evidence), 0.03)
    table <- summary(fit)$hyper
    for (j in 1:2) {
      exact <- weighted_moments(grid[[j]], exp(logs - log_sum_exp(logs)))
      expect_lt(abs(table[j, "mean"] - exact[1]) / exact[2], 0.05)
      expect_lt(abs(table[j, "sd"] / exact[2] - 1), 0.05)
    }
  }
})

test_that("a Poisson fit of each structure agrees with the sampler, for new rows too", {
  data <- structured_frame("poisson")
  new <- new_structured_rows(data)
  for (case in structured_cases[c("cs", "crossed", "ou", "cov", "bym2")]) {
    fit <- fit_structured(case, data, "poisson")
    exact <- quiet_sample(fit, 2000, chains = 2, seed = 1)
    tables <- lapply(list(fit, exact), function(one) {
      rows <- predict(one, new, se.fit = TRUE)
      own <- rbind(summary(one)$coefficients, summary(one)$hyper)
      rbind(own[!startsWith(rownames(own), "range"), 1:2], do.call(cbind, rows))
    })
    expect_lt(max(abs(tables[[1]][, 1] - tables[[2]][, 1]) / tables[[2]][, 2]), 0.15)
    expect_lt(max(abs(tables[[1]][, 2] / tables[[2]][, 2] - 1)), 0.12)
  }
})

test_that("wide panels of the sparse factor give the dense result", {
  withr::local_seed(1)
  map <- lattice_graph(14)
  kernel <- exp(-as.matrix(dist(matrix(runif(80), 40))))
  data <- data.frame(x = rnorm(300), region = sample(rownames(map), 300, TRUE))
  data$site <- sample(40, 300, TRUE)
  data$y <- rnorm(300) + sin(match(data$region, rownames(map)) / 20) + kernel[data$site, 1] * 3
  icar <- scaled_icar(map)
  case <- list(
    formula = y ~ x + bym2(region, map) + (1 | gr(site, cov = kernel)),
    covariance = function(d, v) {
      v[1]^2 * (v[2] * icar[d$region, d$region] + (1 - v[2]) * outer(d$region, d$region, "==")) +
        v[3]^2 * kernel[d$site, d$site]
    }
  )
  fit <- fit_structured(case, data, control = ep_control(hyper = "maximise"))
  new <- transform(data[1:60, ], site = rev(site))
  dense <- dense_structured(case, data, ep_hyper(fit), new)
  expect_equal(fit$evidence, dense$evidence, tolerance = 1e-9)
  found <- predict(fit, new, se.fit = TRUE)
  expect_equal(unname(found$fit), dense$mean, tolerance = 1e-7)
  expect_equal(unname(found$se.fit), sqrt(diag(dense$covariance)), tolerance = 1e-7)
})

test_that("draws from the prior, and of new levels, have the structure", {
  data <- structured_frame(n = 40)
  for (case in structured_cases[c("cs", "ar1", "cov", "bym2")]) {
    fit <- fit_structured(case, data, control = ep_control(hyper = "maximise"))
    covariance <- case$covariance(data, unname(ep_hyper(fit)))
    for (rows in list(NULL, data)) {
      targets <- prediction_targets(fit, rows, choice = term_choice(fit, NA, redraw = TRUE))
      draws <- random_part_draws(fit, targets$terms, withr::with_seed(1, {
        with_effect_keys(new_draws(matrix(0, 3000, 2), rep(1L, 3000)), fit)
      }))
      expect_lt(max(abs(cov(draws) - covariance)), 0.12 * max(covariance))
    }
  }
  case <- structured_cases$cov
  narrow <- ep_random(ep_lognormal(0, 0.001))
  prior <- fit_structured(case, data, prior_random = narrow, prior_only = TRUE)
  draws <- linear_draws(prior, training_targets(prior), 4000, own = TRUE)$values
  draws <- draws - tcrossprod(ep_draws(prior, 4000), cbind(1, data$x))
  expect_lt(max(abs(cov(draws) - case$covariance(data, 1))), 0.15)
})

test_that("a forecast widens to the series' own sd, and a new group needs consent", {
  data <- structured_frame("poisson")
  fit <- ep_glm(y ~ ar1(0 + time | g), poisson, data)
  ahead <- predict(fit, data.frame(g = "1", time = c(15:18, 1e4)), se.fit = TRUE)$se.fit
  expect_true(all(diff(ahead) > 0))
  other <- data.frame(g = "new", time = 1)
  expect_error(predict(fit, other), "\"g\" has the level \"new\"", class = "epreg_newdata_error")
  fresh <- predict(fit, other, se.fit = TRUE, allow.new.levels = TRUE)$se.fit
  expect_equal(unname(fresh), unname(ahead[5]), tolerance = 1e-3)
  gaps <- data.frame(g = c("1", "1", NA), time = c(16, NA, 2))
  ends <- predict(fit, gaps, interval = "prediction")
  expect_identical(unname(is.na(ends[, "upr"])), c(FALSE, TRUE, TRUE))
  expect_length(predict(fit, data[0, ]), 0)
  expect_equal(predict(fit, other, re.form = NA), c("1" = coef(fit)[[1]]))
})

test_that("the methods of a mixed model name a structure's parameters", {
  data <- structured_frame("poisson")
  A <- environment(structured_cases$cov$formula)$A
  map <- lattice_graph(6)
  fit <- ep_glm(
    y ~ ou(0 + time | g) + bym2(region, map) + (1 | gr(animal, cov = A)) + (1 | animal) +
      cs(0 + f | h),
    poisson, data,
    control = ep_control(hyper = "maximise")
  )
  expect_setequal(names(ep_hyper(fit)), c(
    "sd[g:time]", "range[g:time]", "sd[region]", "spatial[region]", "sd[gr(animal)]", "sd[animal]",
    "sd[h:f1]", "sd[h:f2]", "sd[h:f3]", "cor[h]"
  ))
  effects <- ranef(fit)
  expect_identical(rownames(effects[["gr(animal)"]]), rownames(A))
  expect_named(effects$region, c("(Intercept)", "spatial"))
  expect_lt(abs(sum(effects$region$spatial)), 1e-8)
  expect_equal(attr(VarCorr(fit)$h, "correlation")[2, 3], ep_hyper(fit)[["cor[h]"]])
  expect_output(print(fit), "range[g:time] = ", fixed = TRUE)
  expect_output(print(summary(fit)), "36 levels, BYM2")
  only <- predict(fit, data, re.form = ~ bym2(region, map)) - coef(fit)
  expect_equal(unname(only), effects$region[data$region, 1])
  smaller <- update(fit, . ~ . - cs(0 + f | h) - (1 | animal) - ou(0 + time | g))
  expect_named(ep_hyper(smaller), c("sd[region]", "spatial[region]", "sd[animal]"))
  expect_equal(attr(logLik(smaller), "df"), 4, tolerance = 0.01)
  expect_equal(predict(suppressMessages(ep_trim(fit)), data), predict(fit, data))
  needs("generics")
  rows <- generics::tidy(smaller, effects = "ran_pars", scales = "vcov")
  expect_setequal(rows$term, c("var__(Intercept)", "spatial"))
})

test_that("a long series' hyperparameters have the sds that the evidence's curvature gives", {
  skip_on_cran()
  set.seed(2)
  data <- data.frame(g = "a", time = seq_len(1e5), x = rnorm(1e5))
  effects <- c(arima.sim(list(ar = 0.8), 1e5, sd = 0.36))
  data$y <- rpois(1e5, exp(0.5 + 0.3 * data$x + effects))
  fit <- ep_glm(y ~ x + ar1(0 + time | g), poisson, data)
  hyper <- unname(summary(fit)$hyper)
  visit <- grouped_engine(fit, as_family("poisson"), ep_control(tol = 1e-6))
  theta <- c(log(hyper[1, 1]), atanh(hyper[2, 1]))
  slope <- visit(theta)$gradient
  curvature <- sapply(1:2, function(j) (slope - visit(theta + 0.01 * (1:2 == j))$gradient) / 0.01)
  sds <- sqrt(diag(solve(curvature)))
  expect_lt(max(abs(hyper[, 2] / (sds * c(hyper[1, 1], 1 - hyper[2, 1]^2)) - 1)), 0.05)
  expect_lt(max(abs(solve(curvature, slope) / sds)), 0.1)
})
