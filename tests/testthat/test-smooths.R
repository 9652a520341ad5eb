plugged <- ep_control(1e-7, hyper = "maximise")

test_that("every basis predicts its fitted values, after a reload too", {
  needs("mgcv")
  data <- smooth_frame(n = 120)
  data$o <- ordered(data$f)
  data$M <- cbind(data$x, data$z)
  ring <- setNames(lapply(1:10, function(i) (i + c(-2, 0)) %% 10 + 1), 1:10)
  kinds <- c("tp", "ts", "ds", "cr", "cs", "cc", "ps", "cp", "bs", "gp")
  terms <- c(lapply(kinds, function(kind) bquote(s(x, bs = .(kind)))), expression(
    s(x, bs = "ad", k = 15, m = 3), s(x, z, k = 12), s(x, z, bs = "sos", k = 12), s(g, bs = "re"),
    s(x, f, bs = "fs", k = 4), s(g, bs = "mrf", xt = list(nb = ring)), te(x, z, k = 4),
    te(x, z, w, k = 3), s(x) + ti(x, z, k = 3), t2(x, z, k = 3), s(x) + te(x, z, k = 4),
    f + s(x, by = f, k = 4), f + s(x, by = o, k = 4), s(x, by = w), s(x, k = 5, fx = TRUE),
    te(x, z, k = 3, fx = c(TRUE, FALSE)), s(log(w), pc = 0.5), s(M, k = 5), mgcv::s(x, k = 4) - 1,
    f + s(x, by = f, k = 4, id = 1), te(x, g, bs = c("cr", "re"), k = 3)
  ))
  for (term in terms) {
    formula <- eval(call("~", quote(y), term))
    fit <- ep_glm(formula, gaussian, data, control = ep_control(hyper = "maximise"))
    fit <- unserialize(serialize(fit, NULL))
    expect_equal(predict(fit, data), fitted(fit), tolerance = 1e-8, label = deparse1(term))
    expect_equal(predict(fit, data[7, ]), fitted(fit)[7], tolerance = 1e-8)
    expect_true(all(vapply(bases_of(fit), `[[`, NA, "exact")))
    parts <- predict(fit, type = "terms")
    expect_equal(rowSums(parts) + unname(attr(parts, "constant")), fitted(fit), tolerance = 1e-8)
    drawing(plot(fit, "smooths"))
  }
})

test_that("at the peak of the evidence, a Gaussian fit is that of gam() by REML", {
  needs("mgcv")
  data <- smooth_frame()
  for (formula in c(
    y ~ v + s(x) + s(z, bs = "cr"), y ~ te(x, z), y ~ s(x) + te(x, z, k = 4), y ~ t2(x, z, k = 4),
    y ~ f + s(x, by = f, k = 6), y ~ s(x, bs = "ad", k = 15, m = 3), y ~ s(x, k = 6, fx = TRUE),
    y ~ te(x, z, v, k = 3), y ~ s(x, by = w) + s(f, bs = "re")
  )) {
    fit <- ep_glm(formula, gaussian, data, control = plugged)
    peer <- mgcv::gam(formula, data = data, method = "REML")
    ours <- predict(fit, se.fit = TRUE)
    theirs <- predict(peer, se.fit = TRUE)
    expect_lt(max(abs(ours$fit - theirs$fit) / theirs$se.fit), 0.1, label = deparse1(formula))
    expect_lt(max(abs(ours$se.fit / theirs$se.fit - 1)), 0.03, label = deparse1(formula))
    expect_length(coef(fit), length(coef(peer)))
    table <- summary(peer)$s.table
    expect_identical(rownames(summary(fit)$smooths), rownames(table))
    expect_lt(abs(sum(summary(fit)$smooths$edf - table[, "edf"])), 0.15)
  }
  formula <- y ~ v + f + s(x) + s(z)
  ours <- predict(ep_glm(formula, gaussian, data, control = plugged), data[1:9, ], "terms", TRUE)
  theirs <- predict(mgcv::gam(formula, data = data, method = "REML"), data[1:9, ], "terms", TRUE)
  attr(ours$fit, "constant") <- NULL
  expect_equal(ours, theirs, tolerance = 0.01)
})

test_that("overlapping penalties have the evidence of their dense prior", {
  needs("mgcv")
  data <- smooth_frame(n = 80)
  formula <- y ~ 0 + ti(x, z, bs = "cs", k = 4)
  fit <- ep_glm(formula, ep_gaussian(0.7), data, control = plugged)
  smooth <- mgcv::smoothCon(mgcv::ti(x, z, bs = "cs", k = 4), data, NULL, TRUE)[[1]]
  x <- scale(smooth$X, FALSE, FALSE)
  evidence <- function(logs) {
    root <- chol(x %*% solve(pooled(smooth$S, exp(logs)), t(x)) + diag(0.49, 80))
    sum(dnorm(backsolve(root, data$y, transpose = TRUE), log = TRUE) - log(diag(root)))
  }
  best <- optim(c(0, 0), evidence, control = list(fnscale = -1, reltol = 1e-12))
  expect_equal(fit$evidence, best$value, tolerance = 1e-6)
})

test_that("a binary and a Poisson fit agree with the sampler", {
  needs("mgcv")
  for (case in list(list("logit", y ~ v + s(x) + s(z)), list("poisson", y ~ te(x, z, k = 4)))) {
    data <- smooth_frame(case[[1]])
    fit <- ep_glm(case[[2]], case[[1]], data)
    exact <- quiet_sample(fit, 4000, chains = 2, seed = 1)
    found <- lapply(list(fit, exact), function(one) {
      rbind(cbind(coef(one), one$sd), do.call(cbind, predict(one, data[1:30, ], se.fit = TRUE)))
    })
    expect_lt(max(abs(found[[1]][, 1] - found[[2]][, 1]) / found[[2]][, 2]), 0.1)
    expect_lt(max(abs(found[[1]][, 2] / found[[2]][, 2] - 1)), 0.1)
    expect_identical(rownames(summary(exact)$coefficients), rownames(summary(fit)$coefficients))
  }
})

test_that("a straight line is an ordinary result, and a smooth's columns are not slopes", {
  needs("mgcv")
  data <- smooth_frame(n = 60)
  data$line <- 2 * data$x + data$y - data$eta
  expect_silent(fit <- ep_glm(line ~ v + s(x, k = 25), gaussian, data))
  expect_null(summary(fit)$notes)
  expect_lt(summary(fit)$smooths$edf, 3)
  expect_named(ep_hyper(fit), c("smooth[s(x)]", "sigma"))
  expect_identical(rownames(summary(fit)$coefficients), c("(Intercept)", "v"))
  expect_identical(names(coef(fit))[3:4], c("s(x).1", "s(x).2"))
  expect_output(print(summary(fit)), "effective degrees of freedom")

  two <- suppressWarnings(ep_glm(y ~ s(x, k = 4) + s(x, bs = "cc", k = 5), gaussian, data))
  expect_named(ep_hyper(two), c("smooth[s(x)]", "smooth[s(x).1]", "sigma"))

  # A slope that the smooth would repeat is left to the plain term.
  both <- ep_glm(line ~ v + x + s(x, k = 25), gaussian, data)
  expect_length(coef(both), length(coef(fit)))
  expect_equal(fitted(both), fitted(fit), tolerance = 0.01)
})

test_that("smooths combine with priors, random terms, families and solvers", {
  needs("mgcv")
  data <- smooth_frame(n = 100)
  formula <- y ~ v + w + te(x, z, k = 3)
  fit_by <- function(prior = NULL, ...) ep_glm(formula, gaussian, data, prior, ...)
  plain <- fit_by(ep_normal(0, c(1, 1)), control = plugged)
  for (algorithm in c("primal", "dual")) {
    other <- fit_by(ep_normal(0, 1), control = revise(plugged, algorithm = algorithm))
    expect_equal(fitted(other), fitted(plain), tolerance = 1e-4)
  }
  nearly <- ep_normal(0, cov = matrix(c(1, 1e-9, 1e-9, 1), 2))
  expect_equal(fit_by(nearly, control = plugged)$evidence, plain$evidence, tolerance = 1e-7)
  priors <- list(
    ep_ridge(), ep_adaptive(), ep_horseshoe(), ep_student(), list(v = ep_laplace()), nearly
  )
  for (prior in priors) {
    fit <- fit_by(prior)
    expect_gt(cor(fitted(fit), fitted(plain)), 0.99)
    expect_identical(dim(ep_draws(fit, 10, learned = TRUE))[2], length(c(coef(fit), ep_hyper(fit))))
  }
  drawn <- lapply(
    list(nearly, ep_normal(0, 1)), fit_by,
    prior_only = TRUE, prior_aux = ep_exponential(1)
  )
  expect_equal(confint(drawn[[1]], level = 0.5), confint(drawn[[2]], level = 0.5), tolerance = 1e-6)
  expect_error(fit_by(list("te(x, z, k = 3)" = ep_ridge())), "own", class = "epreg_prior_error")

  mixed <- ep_glm(y ~ s(x) + (1 | f), gaussian, data, control = plugged)
  as_smooth <- ep_glm(y ~ s(x) + s(f, bs = "re"), gaussian, data, control = plugged)
  expect_equal(fitted(mixed), fitted(as_smooth), tolerance = 1e-3)
  data$class <- cut(data$y, 4)
  ordinal <- ep_glm(class ~ s(x) + ar1(as.integer(g)), "ordinal", data)
  parts <- predict(ordinal, data, "terms", interval = "credible")
  expect_equal(parts$fit[, 1], predict(ordinal, data, re.form = NA))
  expect_true(all(parts$lwr < parts$fit & parts$fit < parts$upr))
})

test_that("missing values, subsets and odd names give the fit of the clean data", {
  needs("mgcv")
  data <- smooth_frame(n = 100)
  clean <- ep_glm(y ~ f + s(x, by = f, k = 4), gaussian, data[-(1:3), ], control = plugged)
  odd <- data.frame(y = data$y, f = as.character(data$f))
  odd[["x (m)"]] <- replace(data$x, 1, NA)
  odd$f[2] <- NA
  fit <- ep_glm(y ~ f + s(`x (m)`, by = f, k = 4), gaussian, odd, subset = -3, control = plugged)
  expect_equal(fitted(fit), fitted(clean))
  expect_identical(unname(is.na(predict(fit, odd[1:3, ]))), c(TRUE, TRUE, FALSE))
  expect_length(predict(fit, odd[0, ]), 0)
  expect_error(predict(clean, data["f"]), "lacks \"x\"", class = "epreg_newdata_error")
  expect_error(predict(clean, list(x = Inf, f = "a")), "infinite", class = "epreg_newdata_error")
  data$date <- as.Date("2020-01-01") + round(300 * data$x)
  dated <- ep_glm(y ~ s(date), gaussian, data, control = plugged)
  expect_equal(fitted(dated), fitted(update(dated, . ~ s(round(300 * x)))), tolerance = 1e-5)
})

test_that("a smooth that cannot be made is an error that names the cause", {
  needs("mgcv")
  data <- smooth_frame(n = 60)
  data$few <- rep(1:5, 12)
  bad <- list(
    "the 5 of \"few\". Set `k = 5`" = y ~ s(few), "the 5 of \"few\"" = y ~ te(x, few, k = 6),
    "\"f\" is categorical" = y ~ s(f), "must be finite" = y ~ s(log(few - 1)),
    "interaction" = y ~ f * s(x), "unknown argument \"df\"" = y ~ s(x, df = 4),
    "`sp`" = y ~ s(x, sp = 1),
    "Could not make the basis" = y ~ s(x, bs = "ps", k = 2), "subtracted" = y ~ v - s(x),
    "must name its variables" = y ~ s(x, 4), "not supported" = y ~ lo(x)
  )
  for (cause in names(bad)) {
    expect_error(ep_glm(bad[[cause]], gaussian, data), cause, class = "epreg_error")
  }
  for (formula in c(y ~ x, y ~ s(z))) {
    expect_error(
      ep_glm(formula, gaussian, data, knots = list(x = 0:1)), "`knots`",
      class = "epreg_argument_error"
    )
  }
})

test_that("penalties that have no common axes are approximated, and the summary says so", {
  needs("mgcv")
  data <- smooth_frame()
  formula <- y ~ s(x, bs = "bs", m = c(3, 2, 1, 0))
  fit <- ep_glm(formula, gaussian, data, control = plugged)
  expect_match(summary(fit)$notes, "approximated", all = FALSE)
  peer <- predict(mgcv::gam(formula, data = data, method = "REML"), se.fit = TRUE)
  expect_lt(max(abs(fitted(fit) - peer$fit) / peer$se.fit), 0.5)
})

test_that("stated knots close a cycle, and let shards be fitted", {
  needs("mgcv")
  data <- smooth_frame("poisson", 300)
  knots <- list(x = seq(0, 1, length.out = 6))
  formula <- y ~ v + s(x, bs = "cc", k = 6)
  fit <- ep_glm(formula, poisson, data, knots = knots, control = plugged)
  expect_equal(diff(unname(predict(fit, data.frame(v = 0, x = 0:1)))), 0)
  shards <- ep_shards(split(data, rep(1:3, 100)), identity)
  parted <- ep_glm(formula, poisson, shards, knots = knots, control = plugged)
  expect_equal(predict(parted, data), predict(fit, data), tolerance = 1e-3)
  drawing(plot(parted, "smooths"))
  expect_error(ep_glm(formula, poisson, shards), "knots", class = "epreg_shards_error")
})

test_that("many rows take a table and frozen sites, and give the fit that needs neither", {
  needs("mgcv")
  data <- smooth_frame("poisson", 12000)
  formula <- y ~ s(x, bs = "cr", k = 6) + s(z, by = w, bs = "cr", k = 4)
  fit <- ep_glm(formula, poisson, data)
  expect_equal(predict(fit, data[1:50, ]), predict(fit)[1:50], tolerance = 1e-8)
  expect_lt(abs(mean(predict(fit, type = "terms")[, 1])), 1e-10)
  basis <- bases_of(fit)[[2]]
  at <- list(z = c(-0.2, 0.3333, 1.2, NA), w = 1:4)
  expect_equal(basis_columns(basis, at), exact_columns(basis, at), tolerance = 1e-6)

  thawed <- ep_glm(formula, poisson, data, control = ep_control(algorithm = "primal"))
  expect_lt(fit$sweeps, thawed$sweeps)
  expect_lt(abs(fit$evidence - thawed$evidence), 0.05)
  expect_equal(summary(fit)$hyper[, 3:4], summary(thawed)$hyper[, 3:4], tolerance = 0.03)
  expect_lt(max(abs(coef(fit) - coef(thawed)) / fit$sd), 0.02)
})

test_that("drop1() and the partners take a smooth as one term", {
  needs("mgcv")
  data <- smooth_frame("logit", 150)
  fit <- ep_glm(y ~ f + s(x, k = 5), binomial, data)
  table <- drop1(fit)
  expect_identical(rownames(table), c("<none>", "f", "s(x, k = 5)"))
  expect_equal(table$evidence[3], update(fit, . ~ f)$evidence, tolerance = 1e-3)
  expect_identical(rownames(drop1(fit, ~ s(x, k = 5)))[2], "s(x, k = 5)")
  expect_identical(deparse(formula(fit, fixed.only = TRUE)), "y ~ f + s(x, k = 5)")
  grid <- data.frame(x = c(0.2, 0.7), f = "a")
  link <- predict(fit, grid, se.fit = TRUE)
  needs("emmeans")
  means <- summary(emmeans::emmeans(fit, ~ x | f, at = list(x = grid$x, f = "a")))
  expect_equal(c(means$emmean, means$SE), unname(unlist(link)), tolerance = 0.01)
  needs_marginaleffects()
  slope <- marginaleffects::slopes(fit, grid[1, ], variables = "x", type = "link")
  rise <- diff(predict(fit, data.frame(x = 0.2 + c(0, 1e-4), f = "a"))) / 1e-4
  expect_lt(abs(slope$estimate - rise), 0.1 * (slope$conf.high - slope$conf.low))
  needs("ggeffects")
  found <- ggeffects::predict_response(fit, "x [0.2, 0.7]")
  expect_equal(found$predicted, unname(predict(fit, grid, "response")))
})

test_that("a prior on slopes never moves to the intercept, and cannot name a smooth", {
  needs("mgcv")
  data <- transform(smooth_frame("gaussian", 100), y = y + 80, t = 1:100)
  stated <- function(formula, prior) ep_glm(formula, gaussian, data, prior = prior)
  narrow <- ep_normal(0, 2.5)
  for (formula in c(y ~ s(x), y ~ ar1(t))) {
    expect_error(stated(formula, narrow), "the model has none", class = "epreg_prior_error")
  }
  for (prior in list(narrow, ep_ridge(), list(narrow, "(Intercept)" = ep_normal(80, 10)))) {
    for (formula in c(y ~ v + s(x), y ~ v)) {
      smaller <- update(stated(formula, prior), . ~ . - v)
      expect_equal(coef(smaller)[[1]], mean(data$y), tolerance = 0.01)
    }
  }
  for (prior in list(list("s(x)" = narrow), ep_normal(0, c("s(x).1" = 1, 2)))) {
    expect_error(stated(y ~ v + s(x), prior), "prior of its own", class = "epreg_prior_error")
  }
})

test_that("a line that two smooths share is left to one", {
  needs("mgcv")
  data <- smooth_frame("gaussian", 200)
  for (formula in c(y ~ s(x, by = z) + s(z), y ~ f + s(x) + s(x, by = f, k = 4))) {
    fit <- ep_glm(formula, gaussian, data, control = plugged)
    peer <- mgcv::gam(formula, data = data, method = "REML")
    widest <- function(one) max(predict(one, type = "terms", se.fit = TRUE)$se.fit)
    expect_lt(widest(fit), 3 * widest(peer))
    expect_lt(max(abs(fitted(fit) - fitted(peer)) / predict(peer, se.fit = TRUE)$se.fit), 1)
  }
})

test_that("the habits of other packages get an error that says what to write", {
  needs("mgcv")
  data <- smooth_frame("gaussian", 60)
  wrong <- c(
    "unknown basis" = y ~ s(x, bs = "cyclic"), "cannot hold" = y ~ (s(x) | f),
    "cannot hold" = y ~ (1 | bym2(f, map)), "cannot hold" = y ~ (1 | gr(f)),
    "use `ar1" = y ~ ar(x, f), "Write `[(]1" = y ~ gr(f, cov = map)
  )
  for (j in seq_along(wrong)) {
    expect_error(ep_glm(wrong[[j]], gaussian, data), names(wrong)[j], class = "epreg_formula_error")
  }
  expect_error(ep_glm(y ~ x, gaussian, data, select = TRUE), "ts", class = "epreg_argument_error")
})

test_that("a plot shows the smooths that are named, and a series against its time", {
  needs("mgcv")
  data <- transform(smooth_frame("gaussian", 60), day = as.Date("2020-01-01") + 60:1)
  fit <- ep_glm(y ~ s(day, k = 4) + s(x, k = 4) + ar1(day), gaussian, data, control = plugged)
  middle <- function(...) {
    withr::local_pdf(NULL)
    plot(fit, ...)
    mean(par("usr")[1:2])
  }
  expect_equal(middle("smooths", parm = "s(x)"), mean(range(data$x)))
  expect_equal(middle("smooths", parm = "s(day)"), as.double(mean(data$day)))
  expect_equal(middle("random"), as.double(mean(data$day)))
  expect_error(middle("smooths", parm = "x"), "some of", class = "epreg_argument_error")
})
