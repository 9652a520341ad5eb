data <- partner_data()
flat <- ep_normal(sd = 100)

test_that("every generic that a glm() has in stats gives glm()'s value, or a classed error", {
  big <- mixed_frame(3000)
  big$x[5] <- NA
  methods <- getNamespaceInfo("stats", "S3methods")
  generics <- union(
    methods[methods[, 2] %in% c("glm", "lm"), 1],
    c("AIC", "BIC", "coef", "df.residual", "fitted", "kappa", "profile", "sigma", "na.action")
  )
  # These have a shape of their own, so a part of each is compared.
  parts <- list(
    anova = function(fit) anova(fit)[, "Df", drop = FALSE],
    drop1 = function(fit) drop1(fit)[, "Df", drop = FALSE],
    plot = function(fit) "C_plotXY" %in% names(drawing(plot(fit, which = 1))),
    print = function(fit) any(grepl("(Intercept)", capture.output(print(fit)), fixed = TRUE)),
    simulate = function(fit) mean(unlist(simulate(fit, 100, 1)), na.rm = TRUE),
    summary = function(fit) coef(summary(fit))[, 1:2],
    family = function(fit) family(fit)[c("family", "link")],
    formula = function(fit) deparse(formula(fit)),
    # glm()'s default is Pearson's from R 4.6.
    rstandard = function(fit) rstandard(fit, type = "deviance")
  )
  peers <- list(
    confint = confint.default, sigma = function(fit) sqrt(summary(fit)$dispersion),
    case.names = function(fit) rownames(model.frame(fit)),
    labels = function(fit) labels(terms(fit)),
    simulate = function(fit) mean(fitted(fit), na.rm = TRUE)
  )
  cases <- list(
    list(y ~ x + g, binomial()), list(count ~ x + offset(log(time)), poisson()),
    list(size ~ x + g, gaussian())
  )
  refused <- character()
  for (case in cases) {
    ours <- ep_glm(case[[1]], case[[2]], big, flat, na.action = na.exclude)
    theirs <- glm(case[[1]], case[[2]], big, na.action = na.exclude)
    for (name in generics) {
      read <- parts[[name]] %||% match.fun(name)
      value <- tryCatch(read(ours), epreg_method_error = identity)
      if (inherits(value, "error")) {
        expect_match(conditionMessage(value), paste0("^`", name, "\\(\\)`.* `.+\\(\\)`"))
        refused <- union(refused, name)
        next
      }
      expected <- (peers[[name]] %||% read)(theirs)
      # glm() gives a row that it dropped no leverage.
      if (name == "hatvalues") expected[5] <- NA
      expect_equal(value, expected, tolerance = 0.01, ignore_attr = TRUE, label = name)
    }
  }
  expect_setequal(refused, c(
    "add1", "alias", "dfbeta", "dfbetas", "dummy.coef", "effects", "extractAIC", "influence",
    "kappa", "profile", "proj", "qr", "rstudent"
  ))
  expect_refusal(step(ours), "ep_adaptive")
})

test_that("the measures follow glm() with trials, precisions and a dispersion", {
  big <- mixed_frame(3000)
  big$w <- rep_len(c(0, 1, 2.5), 3000)
  pairs <- list(
    list(
      ep_glm(cbind(count, 3 + y) ~ x, "probit", big, flat),
      glm(cbind(count, 3 + y) ~ x, binomial("probit"), big)
    ),
    list(ep_glm(size ~ x + g, "gamma", big, flat), glm(size ~ x + g, Gamma("log"), big)),
    list(
      ep_glm(size ~ x, ep_gaussian(weights = "precision"), big, flat, weights = w),
      lm(size ~ x, big, weights = w)
    )
  )
  for (pair in pairs) {
    measures <- function(fit) c(deviance(fit), df.residual(fit), attr(logLik(fit), "df"))
    expect_equal(measures(pair[[1]]) / measures(pair[[2]]), rep(1, 3), tolerance = 1e-4)
    expect_lt(abs(BIC(pair[[1]]) - BIC(pair[[2]])), 3)
    peer <- summary(pair[[2]])
    expect_equal(sigma(pair[[1]]), peer$sigma %||% sqrt(peer$dispersion), tolerance = 0.03)
  }
})

test_that("frequency weights count observations in every measure", {
  weighted <- ep_glm(size ~ x, "gaussian", data, weights = w)
  repeated <- ep_glm(size ~ x, "gaussian", data[rep(seq_along(data$w), data$w), ])
  for (measure in c(logLik, BIC, deviance, df.residual, sigma)) {
    expect_equal(measure(weighted), measure(repeated), tolerance = 1e-4)
  }
})

test_that("shrunk and random coefficients count by the trace of the hat matrix", {
  d <- simulate_problem("gaussian", 30, 80)
  wide <- ep_glm(d$X, d$y, ep_gaussian(2), ep_normal(sd = 0.3), intercept = FALSE)
  hat <- 0.09 * tcrossprod(d$X) %*% solve(0.09 * tcrossprod(d$X) + diag(4, 30))
  expect_equal(hatvalues(wide), diag(hat), ignore_attr = TRUE)
  expect_equal(c(logLik(wide)), sum(dnorm(d$y, hat %*% d$y, 2, log = TRUE)))
  expect_equal(attr(logLik(wide), "df"), sum(diag(hat)))

  needs("lme4")
  ours <- ep_glm(Reaction ~ Days + (1 | Subject), "gaussian", lme4::sleepstudy)
  theirs <- lme4::lmer(Reaction ~ Days + (1 | Subject), lme4::sleepstudy)
  expect_equal(hatvalues(ours), hatvalues(theirs), tolerance = 0.01)
  expect_equal(sigma(ours), sigma(theirs), tolerance = 0.01)
  expect_equal(deviance(ours), sum(residuals(theirs)^2), tolerance = 0.01)
})

test_that("sparsity priors count about as many coefficients as leave-one-out does", {
  needs("loo")
  withr::local_seed(1)
  for (p in c(30, 400)) {
    X <- matrix(rnorm(100 * p), 100)
    fit <- ep_glm(X, X[, 1:3] %*% c(2, 2, 2) + rnorm(100), ep_gaussian(1), ep_spike_slab())
    expect_equal(attr(logLik(fit), "df"), loo::loo(fit)$estimates["p_loo", 1], tolerance = 0.25)
  }
})

test_that("a measure that a fit does not have is an error that says what to use", {
  shards <- ep_glm(size ~ x, "gaussian", ep_shards(split(data, data$g), identity))
  expect_equal(sigma(shards), ep_hyper(shards)[["sigma"]])
  for (method in c(logLik, AIC, deviance, df.residual, anova, drop1)) {
    expect_error(method(shards), "Use|use", class = "epreg_shards_error")
  }
  expect_refusal(sigma(ep_glm(size ~ x, ep_gamma(data$z), data)), "a shape for each row")
  expect_refusal(drop1(ep_glm(data$x, data$y, "logit")), "ep_compare")
})

test_that("weights() has glm()'s two kinds, and confint() its labels at any level", {
  big <- mixed_frame(3000)
  ours <- ep_glm(cbind(count, 3 + y) ~ x, "cloglog", big, flat)
  theirs <- glm(cbind(count, 3 + y) ~ x, binomial("cloglog"), big)
  expect_equal(weights(ours, type = "prior"), weights(theirs, type = "prior"))
  expect_equal(weights(ours, "working"), weights(theirs, "working"), tolerance = 1e-3)
  for (level in c(0.5, 0.975, 0.999, 0.99999)) {
    expect_identical(
      colnames(confint(ours, level = level)), colnames(confint.default(theirs, level = level))
    )
  }
})

test_that("confint() takes hyperparameters beside coefficients", {
  fit <- ep_glm(size ~ x, "gaussian", data, flat)
  squares <- deviance(lm(size ~ x, data))
  ends <- confint(fit, c("sigma", "x"))
  expect_equal(unname(ends[1, ]), sqrt(squares / qchisq(c(0.975, 0.025), 118)), tolerance = 2e-3)
  expect_identical(ends["x", ], confint(fit)["x", ])
  expect_identical(confint(fit, "sigma"), ends[1, , drop = FALSE])
})

test_that("as.matrix() draws sigma jointly with the coefficients", {
  withr::local_seed(1)
  few <- data[1:9, ]
  exact <- lm(size ~ x, few)
  draws <- as.matrix(ep_glm(size ~ x, "gaussian", few, flat), ndraws = 20000)
  expect_identical(colnames(draws), c("(Intercept)", "x", "sigma"))
  chances <- c(0.025, 0.25, 0.5, 0.75, 0.975)
  expect_equal(
    quantile(deviance(exact) / draws[, "sigma"]^2, chances, names = FALSE), qchisq(chances, 7),
    tolerance = 0.02
  )
  # Given sigma a slope is normal. Drawn apart from sigma, this variance would be 1.4.
  scores <- (draws[, "x"] - coef(exact)[["x"]]) / draws[, "sigma"] * sd(few$x) * sqrt(8)
  expect_equal(var(scores), 1, tolerance = 0.06)
})

test_that("the draws of every kind of hyperparameter follow the summary's law", {
  withr::local_seed(1)
  d <- simulate_problem("gaussian", 40, 60)
  fits <- list(
    ep_glm(d$X, d$y, "gaussian", ep_ridge()), ep_glm(d$X, d$y, "gaussian", ep_adaptive()),
    ep_glm(d$X[, 1:8], d$y, "gaussian", ep_spike_slab()),
    ep_glm(visits ~ x + (z | site), "negbin", data)
  )
  for (fit in fits) {
    ends <- summary(fit, level = 0.8)$hyper
    draws <- as.matrix(fit, pars = rownames(ends))
    below <- function(end) unname(rowMeans(t(draws) < ends[, end]))
    expect_lt(max(abs(below("lower") - 0.1), abs(below("upper") - 0.9)), 0.02)
  }
  draws <- as.matrix(fits[[1]])
  expect_gt(cor(draws[, "scale"], sqrt(rowSums(draws[, 2:61]^2))), 0.8)
})

test_that("a table of draws has the columns that are asked for, in every shape", {
  fit <- partner_fits(data)$mixed
  few <- function(shape, ...) shape(fit, ndraws = 5, ...)
  expect_identical(dimnames(few(as.matrix)), dimnames(ep_draws(fit, 5, learned = TRUE)))
  expect_identical(as.matrix(few(as.data.frame)), few(as.matrix))
  expect_identical(unname(few(as.array)[, 1, ]), unname(few(as.matrix)))
  expect_identical(
    colnames(few(as.matrix, pars = "sd[site]", regex_pars = c("^g", "site:8"))),
    c("sd[site]", "gb", "gc", "b[(Intercept) site:8]")
  )
  expect_identical(dim(data.frame(fit)), c(4000L, 5L))
  expect_refusal(as.matrix(fit, pars = "sigma"), "matches no parameter")
  twins <- ep_glm(size ~ sigma, "gaussian", transform(data, sigma = x))
  expect_identical(colnames(as.matrix(twins)), c("(Intercept)", "sigma", "sigma.1"))
})

test_that("working and weighted residuals are glm()'s, and so is dffits() where it is generic", {
  big <- mixed_frame(3000)
  pairs <- list(
    list(ep_glm(count ~ x, "poisson", big, flat), glm(count ~ x, poisson, big)),
    list(ep_glm(size ~ x + g, "gaussian", big, flat), glm(size ~ x + g, gaussian, big))
  )
  measures <- c(
    function(fit) residuals(fit, "working"), weighted.residuals, if (getRversion() >= "4.6") dffits
  )
  for (pair in pairs) {
    for (measure in measures) expect_equal(measure(pair[[1]]), measure(pair[[2]]), tolerance = 2e-3)
  }
  small <- ep_glm(mpg ~ wt, "gaussian", mtcars)
  expect_equal(dffits.ep_glm(small), dffits(lm(mpg ~ wt, mtcars)), tolerance = 0.02)
})

test_that("Cook's distance is that of a refit, under a link that is not canonical too", {
  withr::local_seed(1)
  data <- data.frame(x = rnorm(500))
  data$y <- rgamma(500, 0.5, 0.5 / exp(data$x))
  fit <- ep_glm(y ~ x, ep_gamma(0.5), data, ep_normal(sd = c(10, 10)))
  distances <- cooks.distance(fit)
  for (row in order(-distances)[1:3]) {
    move <- coef(update(fit, subset = -row)) - coef(fit)
    expect_equal(distances[[row]], sum(move * solve(vcov(fit), move)) / 2, tolerance = 0.15)
  }
})
