data <- partner_data()
fits <- partner_fits(data)
binary <- fits$plain
counts <- ep_glm(count ~ x + g + offset(log(time)), "negbin", data)

test_that("posterior's formats hold the draws of as.matrix()", {
  needs("posterior")
  for (fit in fits) {
    expected <- as.matrix(fit, ndraws = 50)
    for (format in paste0("as_draws", c("", "_matrix", "_df", "_array", "_list", "_rvars"))) {
      draws <- getExportedValue("posterior", format)(fit, ndraws = 50)
      expect_equal(as.vector(posterior::extract_variable(draws, "gb")), expected[, "gb"])
    }
  }
})

test_that("rstantools' generics follow from the draws", {
  needs("rstantools")
  counts <- update(counts, control = plain_ep())
  seeded <- function(generic, ...) unname(generic(counts, ..., ndraws = 30, seed = 1))
  eta <- unname(
    t(model.matrix(counts) %*% t(withr::with_seed(1, ep_draws(counts, 30))) + log(data$time))
  )
  density <- t(dnbinom(data$count, ep_hyper(counts), mu = t(exp(eta)), log = TRUE))
  expect_equal(seeded(rstantools::posterior_linpred), eta)
  expect_equal(seeded(rstantools::posterior_epred, newdata = data[4:5, ]), exp(eta[, 4:5]))
  expect_equal(seeded(rstantools::log_lik), density)
  expect_equal(seeded(rstantools::log_lik, newdata = data[4:5, ]), density[, 4:5])
  draws <- withr::with_seed(1, rstantools::posterior_predict(binary, data[1:2, ], trials = 10))
  expect_equal(colMeans(draws), 10 * fitted(binary)[1:2], tolerance = 0.03)
  expect_equal(unname(rstantools::posterior_interval(binary)), unname(confint(binary, level = 0.9)))
  expect_equal(rstantools::prior_summary(binary)$sd[["x"]], 2.5 / sd(data$x))
  expect_output(print(rstantools::prior_summary(binary)), "Prior of the slopes")
})

test_that("rstanarm's draws = NULL, seed, fun and re.form are taken", {
  needs("rstantools")
  withr::local_seed(5)
  before <- .Random.seed
  for (fit in fits) {
    for (name in c("posterior_linpred", "posterior_epred", "posterior_predict", "log_lik")) {
      generic <- getExportedValue("rstantools", name)
      expect_identical(
        generic(fit, newdata = data[1:2, ], draws = NULL, seed = 3, re.form = NA),
        generic(fit, newdata = data[1:2, ], ndraws = 4000, seed = 3, re.form = ~0)
      )
    }
    replicates <- function(...) rstantools::posterior_predict(fit, draws = 9, seed = 1, ...)
    expect_identical(replicates(fun = sqrt), sqrt(replicates()))
  }
  expect_identical(.Random.seed, before)
  expect_identical(
    rstantools::posterior_interval(fits$mixed, regex_pars = "^sd"),
    `colnames<-`(confint(fits$mixed, "sd[site]", 0.9), c("5%", "95%"))
  )
})

test_that("predictive_interval() has the quantiles of posterior_predict()", {
  needs("rstantools")
  grouped <- ep_glm(cbind(count, 20 + y) ~ x, "logit", data)
  for (fit in list(grouped, fits$mixed, ep_glm(size ~ x, "gamma", data))) {
    ends <- rstantools::predictive_interval(fit, 0.8, data[1:20, ])
    draws <- t(rstantools::posterior_predict(fit, data[1:20, ], seed = 1))
    expect_identical(colnames(ends), c("10%", "90%"))
    for (end in 1:2) {
      chance <- c(0.1, 0.9)[end]
      expect_lt(max(rowMeans(draws < ends[, end])), chance + 0.02)
      expect_gt(min(rowMeans(draws <= ends[, end])), chance - 0.02)
    }
  }
})

test_that("bayes_R2() is the share of variance that the draws' means have", {
  needs("rstantools")
  for (fit in fits) {
    means <- rstantools::posterior_epred(fit, ndraws = 50, seed = 1)
    between <- apply(means, 1, var)
    within <- rowMeans(array(family(fit)$variance(means), dim(means)))
    expect_equal(rstantools::bayes_R2(fit, ndraws = 50, seed = 1), between / (between + within))
  }
  # Tall data have one node, and sigma must still vary.
  big <- mixed_frame(20000)
  shares <- rstantools::bayes_R2(ep_glm(I(x + z) ~ x, "gaussian", big), ndraws = 800, seed = 2)
  r2 <- cor(big$x + big$z, big$x)^2
  expect_equal(mean(shares), r2, tolerance = 0.002)
  expect_equal(sd(shares) / (1 - r2) / sqrt((4 * r2 - 2 * r2^2) / 20000), 1, tolerance = 0.1)
})

test_that("pp_check() hands the response and replicates to bayesplot", {
  needs("bayesplot")
  plot <- bayesplot::pp_check(counts, "dens_overlay", ndraws = 7)
  expect_equal(plot$data$value[plot$data$is_y], data$count)
  expect_equal(sum(!plot$data$is_y), 7 * 120)
  expect_equal(bayesplot::pp_check(binary)$data$y_obs, as.vector(table(data$y)))
})

test_that("pp_check() draws counts as counts, however large", {
  needs("bayesplot", "ggplot2")
  withr::local_seed(1)
  layers <- function(mean, family = "poisson") {
    plot <- bayesplot::pp_check(ep_glm(rpois(120, mean) ~ 1, family), ndraws = 10)
    expect_silent(ggplot2::ggplot_build(plot))
    unlist(lapply(plot$layers, function(layer) class(layer$geom)))
  }
  expect_true("GeomBar" %in% layers(3))
  expect_true("GeomStep" %in% layers(5000))
  expect_false(any(c("GeomBar", "GeomStep") %in% layers(60, "gaussian")))
})

test_that("pp_check() spreads out a long tail, and repeats a weighted row", {
  needs("bayesplot", "ggplot2")
  withr::local_seed(1)
  data$ticks <- rnbinom(120, 0.3, mu = exp(1 + 1.5 * data$x))
  for (formula in c(ticks ~ x, ticks ~ x + (1 | site))) {
    plot <- bayesplot::pp_check(ep_glm(formula, "negbin", data), "dens_overlay", nreps = 20)
    expect_equal(plot$data$value[plot$data$is_y], data$ticks)
    curve <- ggplot2::layer_data(plot, 2)
    expect_equal(max(curve$x), log1p(max(plot$data$value)))
    expect_lt(sum(curve$y[curve$x < max(curve$x) / 10]) / sum(curve$y), 0.5)
  }
  weighted <- ep_glm(y ~ x, "logit", data, weights = w)
  bars <- bayesplot::pp_check(weighted, "bars_grouped", group = data$flag, seed = 1)$data
  expect_equal(sort(bars$y_obs), sort(c(xtabs(w ~ y + flag, data))))
})

test_that("bayesplot's own plots take a fit", {
  needs("bayesplot")
  withr::local_seed(1)
  for (fit in fits) {
    found <- bayesplot::mcmc_intervals_data(fit, pars = "x", point_est = "mean")
    expect_lt(max(abs(c(found$ll, found$hh) - confint(fit, "x", 0.9))), 0.1 * sds(fit)[["x"]])
  }
})

test_that("loo() agrees with importance sampling, and goes wherever its results do", {
  needs("loo", "rstantools")
  for (fit in fits) {
    ours <- loo::loo(fit, cores = 1)
    theirs <- suppressWarnings(loo::loo(rstantools::log_lik(fit, seed = 1), r_eff = rep(1, 120)))
    # Versions of loo warn from different values of this.
    expect_lt(max(loo::pareto_k_values(theirs)), 0.7)
    expect_lt(max(abs(ours$estimates[1:2, ] - theirs$estimates[1:2, ])), 0.4)
    expect_equal(
      min(expect_silent(loo::loo_compare(ours, theirs))[, "elpd_diff"]),
      -abs(ours$estimates[1, 1] - theirs$estimates[1, 1])
    )
    other <- update(fit, . ~ . - g)
    both <- list(a = ours, b = loo::loo(other))
    expect_equal(
      sort(unname(loo::loo_compare(both)[, "elpd_diff"])), sort(ep_compare(fit, other)$elpd_diff)
    )
    density <- exp(cbind(ep_loo(fit)$elpd, ep_loo(other)$elpd))
    best <- optimize(function(w) sum(log(density %*% c(w, 1 - w))), 0:1, maximum = TRUE)$maximum
    expect_lt(abs(loo::loo_model_weights(both)[["a"]] - best), 0.01)
    expect_named(loo::loo_model_weights(list(a = ours, b = theirs)), c("a", "b"))
    points <- rev(drawing(plot(ours, label_points = TRUE)))$C_plotXY[[1]]
    expect_equal(points$y, ep_loo(fit)$elpd)
  }
  expect_refusal(loo::loo(binary, save_psis = TRUE), "no weights are smoothed")
  expect_refusal(loo::loo_compare(binary, binary), "ep_compare")
})

test_that("loo_compare() knows a response as rstanarm marks it, and warns of another", {
  needs("loo", "digest")
  mark <- function(...) attr(loo::loo(ep_glm(...)), "yhash")
  expect_identical(mark(y ~ x, "logit", data), digest::sha1(data$y))
  expect_identical(mark(data$x, data$y, "logit"), digest::sha1(data$y))
  expect_identical(mark(outcome ~ x, "logit", data), digest::sha1(as.integer(data$outcome)))
  expect_identical(mark(size ~ x, "gamma", data), digest::sha1(data$size))
  compare <- function(formula) loo::loo_compare(loo::loo(binary), loo::loo(update(binary, formula)))
  expect_silent(compare(y ~ x))
  expect_warning(compare(flag ~ x), "same y variable")
})
