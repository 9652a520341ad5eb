# A wide problem with three clear effects.
wide_problem <- function(name = "gaussian", n = 60, p = 150, seed = 1) {
  withr::local_seed(seed)
  X <- chained_columns(n, p, 0.3)
  colnames(X) <- paste0("v", seq_len(p))
  list(X = X, y = test_families[[name]]$draw(drop(X[, c(5, 40, 90)] %*% c(1.2, -1, 0.8))))
}

test_that("with one slope, a fixed mixture's posterior and evidence are those of quadrature", {
  x <- c(-1.5, -0.4, 0.3, 0.9, 2)
  cases <- list(
    list(ep_student(4, 0.3), function(b) dt(b / 0.3, 4) / 0.3),
    list(ep_student(1, 2), function(b) dcauchy(b, 0, 2)),
    list(ep_student(500, 0.3), function(b) dt(b / 0.3, 500) / 0.3),
    list(ep_laplace(0.2), function(b) exp(-abs(b) / 0.2) / 0.4)
  )
  b <- seq(-4, 12, 5e-4)
  for (slope in c(0.1, 1, 8)) {
    y <- slope * x + c(0.3, -0.2, 0.1, 0.4, -0.3)
    likelihood <- exp(colSums(dnorm(y - outer(x, b), log = TRUE)))
    for (case in cases) {
      mass <- likelihood * case[[2]](b) * 5e-4
      mean <- sum(mass * b) / sum(mass)
      sd <- sqrt(sum(mass * (b - mean)^2) / sum(mass))
      ends <- b[findInterval(c(0.025, 0.975), cumsum(mass) / sum(mass))]
      fit <- ep_glm(cbind(x), y, ep_gaussian(1), case[[1]], intercept = FALSE)
      expect_lt(max(abs(summary(fit)$coefficients - c(mean, sd, ends))) / sd, 0.02)
      expect_lt(abs(ep_evidence(fit) - log(sum(mass))), 0.01)
    }
  }
})

test_that("on orthogonal columns, both methods give a spike and slab's closed form", {
  X <- unclass(poly(1:40, 10))[, ] * sqrt(40)
  estimate <- c(1, 0.55, 0.45, 0.3, 0.1, 0, -0.05, -0.2, -0.5, 0.02)
  prior <- ep_spike_slab(expected = 2, sd = 0.8, standardize = FALSE)
  y <- drop(X %*% estimate)
  odds <- dnorm(estimate, 0, sqrt(0.64 + 1 / 40)) / dnorm(estimate, 0, sqrt(1 / 40)) / 4
  fit <- ep_glm(X, y, ep_gaussian(1), prior, intercept = FALSE)
  expect_equal(unname(ep_inclusion(fit)), odds / (1 + odds), tolerance = 1e-6)
  expect_equal(
    unname(coef(fit)), odds / (1 + odds) * estimate * 0.64 / (0.64 + 1 / 40),
    tolerance = 1e-4
  )
  evidence <- sum(dnorm(y, log = TRUE), log(0.8 * (1 + odds)))
  expect_equal(ep_evidence(fit), evidence, tolerance = 1e-6)
  expect_identical(unname(confint(fit, 6, level = 0.9)), matrix(0, 1, 2))
  expect_length(ep_hyper(fit), 0)
  singles <- fit_by_single_effects(X, y, ep_gaussian(1), prior, intercept = FALSE)
  expect_lt(max(abs(ep_inclusion(singles) - odds / (1 + odds))), 0.15)
  expect_lt(abs(ep_evidence(singles) - evidence), 1)
})

test_that("inclusion, means and the evidence are near those of every subset of 12 columns", {
  for (adaptive in c(FALSE, TRUE)) {
    d <- twelve_columns(11, 0.5)
    exact <- enumerate_subsets(d$X, d$y, learning_grid(d$y, adaptive))
    prior <- if (adaptive) ep_adaptive() else ep_spike_slab()
    fit <- ep_glm(d$X, d$y, "gaussian", prior)
    expect_identical(fit$method, "coefficientwise")
    expect_lt(max(abs(ep_inclusion(fit) - exact$inclusion)), 0.1)
    expect_lt(max(abs(coef(fit)[-1] - exact$mean) / fit$sd[-1]), 0.15)
    expect_lt(abs(ep_evidence(fit) - exact$evidence), 0.3)
    singles <- fit_by_single_effects(d$X, d$y, "gaussian", prior)
    expect_lt(max(abs(ep_inclusion(singles) - exact$inclusion)), 0.15)
    expect_lt(abs(ep_evidence(singles) - exact$evidence), 1)
  }
})

test_that("inclusion on wide probit data is near a Gibbs sampler", {
  skip_unless_simulating()
  d <- wide_problem("probit", 100, 120)
  fit <- ep_glm(d$X, d$y, "probit", ep_spike_slab(sd = 1))
  exact <- withr::with_seed(1, gibbs_inclusion(d$X, d$y, 1, 10000))
  expect_lt(max(abs(ep_inclusion(fit) - exact)), 0.15)
})

test_that("a t prior on nearly separated data keeps its long tail", {
  withr::local_seed(1)
  errors <- long_tailed_errors(long_tailed_data()[["mtcars, am"]], "t", 12000)
  expect_lt(errors[["mean"]], 0.1)
  expect_lt(errors[["end"]], 0.2)
})

test_that("every prior serves every family, and reaches a fixed point that plain R confirms", {
  priors <- every_mixture()
  for (i in seq_along(test_families)) {
    name <- names(test_families)[i]
    d <- simulate_problem(name, 70, 5, signal = 1.5)
    wide <- wide_problem(name, 25, 260)
    fits <- c(
      lapply(priors, function(prior) ep_glm(d$X, d$y, name, prior)),
      list(ep_glm(wide$X, wide$y, name, priors[[1 + i %% 2]]))
    )
    for (fit in fits) {
      expect_true(fit$converged)
      expect_true(all(traits_of(fit$family)$parameter %in% integrated_names(fit)))
      fit$posterior$components <- fit$posterior$components[1]
      expect_lt(max(audit_fit(fit)), 2e-4)
    }
  }
})

test_that("the order of the columns, their storage and the geometry do not matter", {
  needs("Matrix")
  tall <- simulate_problem("poisson", 60, 8)
  wide <- wide_problem("logit", 30, 310)
  cases <- list(list(tall, "poisson", ep_horseshoe()), list(tall, "poisson", ep_spike_slab()),
    list(wide, "logit", ep_adaptive()), list(wide, "logit", ep_spike_slab())
  )
  for (case in cases) {
    X <- case[[1]]$X
    X[-(1:3), 1:2] <- 0
    table <- function(X, ...) {
      fit <- ep_glm(X, case[[1]]$y, case[[2]], case[[3]], control = plain_ep(...))
      summary(fit)$coefficients[sort(colnames(X)), ]
    }
    dense <- table(X)
    expect_equal(table(X[, rev(colnames(X))]), dense, tolerance = 1e-6)
    expect_equal(table(Matrix::Matrix(X, sparse = TRUE)), dense, tolerance = 1e-6)
    other <- if (ncol(X) > nrow(X)) "primal" else "dual"
    expect_equal(table(X, algorithm = other), dense, tolerance = 0.01)
  }
})

test_that("on very wide data, measuring only the leading columns again changes little", {
  d <- wide_problem("logit", 80, 1500)
  fit <- ep_glm(d$X, d$y, "logit", ep_adaptive())
  local_function("has_drifted", function(then, now) TRUE)
  exact <- ep_glm(d$X, d$y, "logit", ep_adaptive())
  expect_false(identical(coef(fit), coef(exact)))
  expect_lt(max(abs(ep_inclusion(fit) - ep_inclusion(exact))), 0.01)
})

test_that("copies of a true column share its effect, as a set and in the draws", {
  withr::local_seed(1)
  d <- wide_problem()
  for (columns in list(1:150, c(1:10, 40, 90))) {
    for (prior in list(ep_adaptive(), ep_spike_slab())) {
      fit <- ep_glm(cbind(d$X[, columns], copy = d$X[, 5]), d$y, "gaussian", prior)
      expect_lt(max(abs(ep_inclusion(fit)[c("v5", "copy")] - 0.5)), 0.1)
      expect_setequal(names(summary(fit)$sets[[1]]), c("v5", "copy"))
    }
  }
  expect_output(print(summary(fit)), "single-effect.*inclusion.*one effect.*\"copy\" [(]0.5")
  on <- ep_draws(fit, 2000, c("v5", "copy")) != 0
  expect_gt(mean(xor(on[, 1], on[, 2])), 0.9)
})

test_that("a near copy is not ruled out, and merged effects are pointed out", {
  withr::local_seed(1)
  X <- matrix(rnorm(200 * 11), 200)
  y <- rnorm(200, X[, 1])
  X <- scale(cbind(X, X[, 1] + rnorm(200, sd = 0.15)))[, ]
  grid <- data.frame(background = 0, slab = 1, sigma = 1, log_prior = 0)
  fit <- ep_glm(X, y, ep_gaussian(1), ep_spike_slab(sd = 1))
  expect_lt(max(abs(ep_inclusion(fit) - enumerate_subsets(X, y, grid)$inclusion)), 0.15)
  expect_no_match(fit_notes(fit), "ridge prior has a log evidence")

  X <- chained_columns(100, 30, 0.9995)
  y <- rnorm(100, 100 * X %*% rep(c(1, -1), 15))
  expect_match(
    toString(fit_notes(fit_by_single_effects(X, y, "gaussian", ep_spike_slab()))),
    "ridge prior has a log evidence"
  )
})

test_that("draws, intervals, sds and vcov() describe one law", {
  withr::local_seed(1)
  d <- wide_problem()
  for (fitter in list(fit_by_single_effects, ep_glm)) {
    columns <- if (identical(fitter, ep_glm)) c(1:10, 40, 90) else 1:150
    X <- d$X[, columns] + 50
    fit <- fitter(X, d$y, "gaussian", ep_spike_slab(keep = "v40"))
    table <- summary(fit)$coefficients
    expect_identical(unname(which(is.na(table[, "inclusion"]))), c(1L, match(40, columns) + 1L))
    expect_equal(sqrt(diag(vcov(fit))), table[, "sd"])
    draws <- ep_draws(fit, 6000)
    inclusion <- ep_inclusion(fit)
    expect_lt(max(abs(colMeans(draws[, names(inclusion)] != 0) - inclusion)), 0.03)
    clear <- c("v5", "v40", "v90")
    ends <- t(apply(draws[, clear], 2, quantile, c(0.025, 0.975)))
    expect_lt(max(abs(ends - table[clear, 3:4]) / table[clear, "sd"]), 0.2)
    # Far from the origin, the intercept must move with the slopes.
    row <- c(1, X[1, ])
    se <- unname(predict(fit, X[1, , drop = FALSE], se.fit = TRUE)$se.fit)
    expect_equal(sd(draws %*% row), se, tolerance = 0.2)
    expect_equal(sqrt(c(row %*% vcov(fit) %*% row)), se, tolerance = 0.2)
  }
})

test_that("new rows are predicted as training rows are, and models compare", {
  d <- wide_problem("poisson")
  fits <- list(
    adaptive = fit_by_single_effects(d$X, d$y, "poisson", ep_adaptive()),
    ridge = ep_glm(d$X, d$y, "poisson", ep_ridge())
  )
  expect_equal(
    predict(fits$adaptive, d$X, se.fit = TRUE), predict(fits$adaptive, se.fit = TRUE),
    tolerance = 1e-6
  )
  compared <- ep_compare(fits)
  expect_lt(compared["ridge", "log_bf"], -10)
  expect_lt(compared["ridge", "elpd_diff"], -10)
  expect_match(fit_notes(ep_glm(d$X, d$y, "poisson"))[1], "use `prior = ep_adaptive")
  withr::local_pdf(NULL)
  grDevices::dev.control("enable")
  plot(fits$adaptive, "coefficients")
  drawn <- unlist(lapply(grDevices::recordPlot()[[1]], function(step) {
    Filter(is.character, as.list(step[[2]]))
  }))
  expect_true(all(c("Inclusion", "1.00") %in% drawn))
})

test_that("each group has its own scale under both methods, and the large effect is found", {
  withr::local_seed(2)
  groups <- rep(c("live", "idle"), each = 30)
  for (n in c(200, 60)) {
    X <- matrix(rnorm(n * 60), n)
    y <- drop(X[, 1:31] %*% c(rnorm(30, sd = 0.3), 2)) + rnorm(n, sd = 0.5)
    fit <- (if (n > 60) ep_glm else fit_by_single_effects)(X, y, "gaussian", ep_adaptive(groups))
    hyper <- summary(fit)$hyper
    expect_identical(rownames(hyper), c("scale[live]", "scale[idle]", "large", "sigma"))
    expect_true(all(hyper[c(1, 4), "lower"] < c(0.3, 0.5) & hyper[c(1, 4), "upper"] > c(0.3, 0.5)))
    expect_lt(hyper[2, "upper"], hyper[1, "lower"])
    expect_gt(ep_inclusion(fit)[[31]], 0.99)
  }
})

test_that("the default adapts where columns are fewer than rows, and covers a lone effect", {
  runs <- Reduce(`+`, lapply(1:30, screening_run, dense = FALSE)) / 30
  expect_gt(runs["covered", "default"], 0.75)
  expect_lt(runs["covered", "ridge"], 0.6)
  expect_identical(runs["converged", "default"], 1)
})

test_that("a default that does not converge gives way to the ridge", {
  d <- simulate_problem("logit", 100, 25)
  control <- ep_control(max_sweeps = 50)
  original <- choose_mixture_method
  local_function("choose_mixture_method", function(task, solve) {
    hurried <- !is.null(find_block(task$model, "mixture"))
    original(if (hurried) with_control(task, max_sweeps = 1) else task, solve)
  })
  fit <- expect_silent(ep_glm(d$X, d$y, "logit", control = control))
  expect_equal(coef(fit), coef(ep_glm(d$X, d$y, "logit", ep_ridge(), control = control)))
  expect_match(prior_descriptions(fit)[["slopes"]], "^ridge")
  expect_warning(ep_glm(d$X, d$y, "logit", ep_adaptive()), class = "epreg_convergence_warning")
})

test_that("a horseshoe that does not settle names its columns and the remedy", {
  d <- wide_problem(n = 12, p = 100)
  X <- cbind(d$X, copy = d$X[, 5], again = d$X[, 5])
  expect_warning(
    fit <- ep_glm(X, 5 * X[, 5], ep_gaussian(0.1), ep_horseshoe()),
    "not converged for .*\"v[0-9]+\".*ep_spike_slab",
    class = "epreg_convergence_warning"
  )
  expect_false(fit$converged)
})

test_that("a stand-in prior whose mean is very far out does not cost the dual its digits", {
  withr::local_seed(1)
  X <- matrix(rnorm(12 * 130), 12) * rep(c(1e7, 1, 1e-4), 12 * c(2, 64, 64))
  prior <- ep_spike_slab(sd = 10, standardize = FALSE)
  fit <- ep_glm(X, rnbinom(12, 3, mu = 20), ep_negbin(3), prior)
  expect_true(fit$converged)
  expect_lt(max(audit_fit(fit)), 2e-4)
})

test_that("single effects reach the noiseless limit, however far sigma has to fall", {
  withr::local_seed(2)
  X <- matrix(rnorm(14 * 65), 14)
  y <- X[, 1] + rnorm(14)
  # Wide data can reproduce repeated rows, so the evidence rises as sigma falls.
  fit <- function(family, ...) {
    ep_glm(X, y, family, ep_adaptive(), weights = rep(c(1, 4), 7), intercept = FALSE, ...)
  }
  limit <- fit(ep_gaussian(1e-3))
  distance <- function(fit) max(abs(coef(fit) - coef(limit)) / sqrt(diag(vcov(limit))))
  learned <- fit("gaussian")
  expect_true(learned$converged)
  expect_lt(distance(learned), 0.02)
  expect_output(print(summary(learned)), "sigma is at the limit of its range")

  expect_warning(
    hurried <- fit("gaussian", control = ep_control(max_sweeps = 15)),
    class = "epreg_convergence_warning"
  )
  expect_false(hurried$converged)

  # The dual has too few digits for this, and the primal none.
  expect_warning(
    strict <- fit(ep_gaussian(1e-8), control = ep_control(tol = 1e-7)),
    class = "epreg_convergence_warning"
  )
  expect_false(strict$converged)
  expect_lt(distance(strict), 0.02)
})

test_that("nearly noiseless data stay in the dual, and give least squares on the true columns", {
  withr::local_seed(1)
  X <- matrix(rnorm(60 * 700), 60)
  y <- drop(X[, 1:3] %*% c(2, -1, 0.05)) + rnorm(60, sd = 1e-3)
  fit <- ep_glm(X, y, "gaussian", ep_spike_slab())
  oracle <- summary(lm(y ~ X[, 1:3]))$coefficients
  expect_identical(fit$algorithm, "dual")
  expect_lt(max(abs(coef(fit)[1:4] - oracle[, 1]) / oracle[, 2]), 0.05)
})

test_that("shards give the fit in memory", {
  d <- simulate_problem("poisson", 120, 6)
  data <- data.frame(y = d$y, d$X)
  shards <- ep_shards(split(data, rep(1:2, 60)), identity)
  for (prior in list(ep_spike_slab(), ep_student())) {
    expect_equal(
      summary(ep_glm(y ~ ., "poisson", shards, prior))$coefficients,
      summary(ep_glm(y ~ ., "poisson", data, prior))$coefficients,
      tolerance = 1e-3
    )
  }
})

test_that("a t prior takes the weak default's scales, and can cover the intercept", {
  fit <- function(prior) ep_glm(mpg ~ wt + am, ep_gaussian(3), mtcars, prior)
  expect_equal(prior_of_fit(fit(ep_student()))$sd, prior_of_fit(fit(NULL))$sd)
  scale <- c("(Intercept)" = 20, 1)
  expect_equal(
    summary(fit(ep_student(1e6, scale)))$coefficients,
    summary(fit(ep_normal(sd = scale)))$coefficients,
    tolerance = 1e-4
  )
  expect_identical(
    prior_descriptions(fit(ep_student(1, scale))),
    c(slopes = "Cauchy, scale 1", intercept = "Cauchy, scale 20")
  )
})

test_that("the mixtures describe themselves, and refuse what they cannot do", {
  fit <- function(prior, formula = am ~ wt + hp) ep_glm(formula, "logit", mtcars, prior)
  expect_snapshot(for (prior in every_mixture()) print(prior))
  expect_error_snapshot({
    ep_spike_slab(expected = 0)
    ep_spike_slab(sd = 1:2)
    ep_horseshoe(slab = NULL)
    ep_student(Inf)
    ep_laplace(-1)
    fit(ep_horseshoe(expected = 2))
    fit(ep_laplace(1:4))
    fit(ep_adaptive(), am ~ 1)
    fit(ep_spike_slab(keep = "weight"))
    ep_inclusion(fit(ep_horseshoe()))
  })
})

test_that("a run that left no result counts as unsettled", {
  expect_false(is_settled(NULL))
  expect_false(is_settled(list(converged = TRUE, found = FALSE)))
})

test_that("opposite effects on correlated columns are found, as the chains find them", {
  withr::local_seed(1)
  steps <- outer(1:100, 1:99, ">") * 1
  bump <- rnorm(100) + 6 * (1:100 %in% 51:53)
  twins <- function(n, p, rho) {
    X <- matrix(rnorm(n * p), n)
    X[, 17] <- rho * X[, 3] + sqrt(1 - rho^2) * X[, 17]
    list(X, 1.3 * (X[, 3] - X[, 17]) / sqrt(2 - 2 * rho) + X[, 8] + rnorm(n), c(3, 8, 17))
  }
  cases <- list(
    list(steps, bump, c(50, 53)), list(steps, bump - 7 * (1:100 %in% 20:21), c(19, 21, 50, 53)),
    twins(200, 100, 0.995), twins(100, 600, 0.95)
  )
  for (case in cases) {
    fit <- ep_glm(case[[1]], case[[2]], "gaussian", ep_spike_slab())
    expect_equal(unname(which(ep_inclusion(fit) > 0.9)), case[[3]])
    exact <- quiet_sample(fit, 400, seed = 1)
    expect_lt(max(abs(ep_inclusion(fit) - ep_inclusion(exact))), 0.15)
  }
  data <- data.frame(y = cases[[3]][[2]], X = I(cases[[3]][[1]]), g = gl(10, 20))
  mixed <- ep_glm(y ~ X + (1 | g), "gaussian", data, ep_spike_slab())
  expect_equal(unname(which(ep_inclusion(mixed) > 0.9)), c(3, 8, 17))
})

test_that("for two correlated columns, the corrected marginals are those of every subset", {
  withr::local_seed(1)
  X <- chained_columns(50, 2, 0.8)
  y <- 0.45 * X[, 1] + rnorm(50)
  each <- enumerate_predictions(cbind(X), y, rbind(0, diag(2)), 0.1)
  weight <- each$weight
  fit <- function(...) {
    prior <- ep_spike_slab(0.2, 1, FALSE)
    ep_glm(X, y, ep_gaussian(1), prior, ep_normal(0, 5), control = ep_control(...))
  }
  # A slope is the difference of two predictions, and the centred columns leave the intercept apart.
  means <- each$mean[-1, ] - rep(each$mean[1, ], each = 2)
  squares <- means^2 + each$var[-1, ] - rep(each$var[1, ], each = 2)
  sd <- sqrt(c(squares %*% weight - (means %*% weight)^2))
  inclusion <- c(sum(weight[c(2, 4)]), sum(weight[3:4]))
  errors <- function(fit) c(ep_inclusion(fit) - inclusion, fit$sd[-1] / sd - 1)
  expect_lt(max(abs(errors(fit()))), 0.03)
  expect_gt(max(abs(errors(fit(marginals = "normal")))), 0.1)
})

test_that("several columns that could each stand in for a clear effect do not rule it out", {
  code <- study_code("seeded-models.R")
  for (seed in c(13, 153, 273, 74)) {
    model <- withr::with_preserve_seed(code$seeded_model(seed))
    fit <- code$fit_seeded(model)
    plain <- code$fit_seeded(model, control = ep_control(marginals = "normal"))
    expect_lt(max(abs(coef(fit) - coef(plain)) / plain$sd), 0.2)
  }
})
