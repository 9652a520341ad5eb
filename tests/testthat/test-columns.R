# Large formulas and data frames keep their columns apart. model.matrix() is the reference.
tall_frame <- function(n = 6000, levels = 40) {
  withr::local_seed(1)
  data <- data.frame(
    x = rnorm(n), k = rpois(n, 2), f = factor(sample(levels, n, TRUE)), flag = runif(n) < 0.3,
    text = sample(letters[1:3], n, TRUE), grade = ordered(sample(4, n, TRUE)),
    day = as.Date("2020-01-01") + sample(900, n, TRUE), w = rpois(n, 1),
    row.names = paste0("r", 1:n)
  )
  data$m <- cbind(a = rnorm(n), b = runif(n))
  data$y <- rbinom(n, 1, plogis(0.5 * data$x + rnorm(levels, sd = 0.4)[data$f]))
  data
}

test_that("every kind of term has model.matrix()'s columns", {
  data <- tall_frame()
  data$flags <- cbind(data$flag, data$k > 1)
  formulas <- c(
    y ~ x + f, y ~ 0 + f + x, y ~ 0 + x + flag + f, y ~ x * f, y ~ x:f, y ~ 0 + x:f, y ~ f / k,
    y ~ f * text, y ~ text:f, y ~ m:f + flag, y ~ f + poly(x, 2) * grade + day, y ~ k:flag:f + m,
    y ~ f + x:k + offset(x), y ~ x + f + text - text
  )
  codings <- list(NULL, list(f = "contr.sum"), list(f = contr.helmert(40)[, 1:35]))
  for (formula in formulas) {
    frame <- model.frame(formula, data)
    frame <- conform_frame(frame, survey_columns(frame))
    for (contrasts in codings) {
      x <- code_frame(frame, contrasts)
      expected <- model.matrix(formula, frame, contrasts)
      expect_s3_class(x, "epreg_columns")
      expect_identical(dimnames(x), dimnames(expected))
      expect_identical(attr(x, "assign"), attr(expected, "assign"))
      expect_identical(max(abs(as.matrix(x) - expected)), 0, label = deparse(formula))
    }
  }
})

test_that("rows and columns are taken as a matrix's are", {
  x <- code_frame(model.frame(y ~ f * x + m, tall_frame()), NULL)
  plain <- as.matrix(x)
  for (rows in list(c(2, 700, 6000), c(9, 3, 9), 6000, integer(), plain[, "x"] > 0, -1)) {
    for (columns in list(TRUE, c(50, 41, 3), 41:42)) {
      taken <- as.matrix(x[rows, columns, drop = FALSE])
      expect_identical(c(taken), c(plain[rows, columns, drop = FALSE]))
      expect_identical(colnames(taken), colnames(plain)[columns])
    }
  }
  expect_identical(x[, 7], plain[, 7])
})

test_that("numbers are not copied, and a large factor is not made dense", {
  skip_if_not(capabilities("profmem"))
  data <- tall_frame(20000, 200)
  fit <- ep_glm(y ~ x + f, "logit", data)
  withr::defer(untracemem(data$x))
  expect_identical(tracemem(design_of(fit)$x$values[[2]]), tracemem(data$x))
  expect_lt(sum(lengths(design_of(fit)$x$values)), 3 * nrow(data))
  expect_lt(sum(lengths(prediction_targets(fit, data)$x$values)), 3 * nrow(data))
  framed <- ep_glm(data[c("x", "f")], data$y, "logit")
  expect_lt(sum(lengths(design_of(framed)$x$values)), 2 * nrow(data))
})

test_that("a fit and its methods are those of the dense matrix", {
  data <- tall_frame()
  cases <- list(
    list(y ~ x + k + f, "auto"), list(y ~ 0 + f + m + day, "auto"), list(y ~ x * f, "primal"),
    list(y ~ I(k + 2000) * f, "auto")
  )
  for (case in cases) {
    X <- model.matrix(case[[1]], data)
    control <- ep_control(tol = 1e-8, algorithm = case[[2]])
    fit <- ep_glm(case[[1]], "logit", data, weights = w, control = control)
    dense <- ep_glm(X, data$y, "logit", NULL, NULL, data$w, NULL, intercept_of(fit) > 0, control)
    expect_same_posterior(fit, dense)
    expect_equal(model.matrix(fit), X)
    expect_equal(confint(fit), confint(dense), tolerance = 1e-6)
    expect_equal(residuals(fit), residuals(dense), tolerance = 1e-6)
    expect_equal(
      predict(fit, data, se.fit = TRUE)[1:2], predict(dense, X, se.fit = TRUE)[1:2],
      tolerance = 1e-6
    )
  }
})

test_that("raw years by level, and rare levels, keep their digits at the default tolerance", {
  data <- tall_frame(few_or_all(6000, 20000))
  data$f[data$f == "1"][-(1:6)] <- "2"
  data$y[data$f == "3"] <- 0
  formula <- y ~ I(k + 1000) * f
  dense <- ep_glm(model.matrix(formula, data), data$y, "logit", control = plain_ep())
  fit <- ep_glm(formula, "logit", data, control = plain_ep())
  expect_s3_class(design_of(fit)$x, "epreg_columns")
  expect_same_posterior(fit, dense, 1e-5)
})

test_that("a tall fit whose prior is widened resumes, and ends where a cold one does", {
  data <- tall_frame(30000, 300)
  fit <- ep_glm(y ~ x + f, "logit", data, control = plain_ep(1e-8))
  expect_match(fit$notes, "widened", all = FALSE)
  cold <- ep_glm(
    y ~ x + f, "logit", data, ep_normal(sd = prior_of_fit(fit)$sd[-1]),
    control = plain_ep(1e-8)
  )
  expect_lt(max(abs(coef(fit) - coef(cold)) / sds(fit)), 1e-3)
  expect_lt(fit$sweeps, cold$sweeps)
  # Plain R takes half a minute over so many rows.
  if (is_simulating()) expect_lt(max(audit_fit(fit)), 1e-6)
})

test_that("the dual, a mixed model and a data frame read them too", {
  data <- tall_frame(1000, 250)
  X <- model.matrix(y ~ x + f, data)
  prior <- ep_normal(sd = 1)
  fit <- ep_glm(y ~ x + f, "logit", data, prior, control = plain_ep(1e-8, algorithm = "dual"))
  dense <- ep_glm(X, data$y, "logit", prior, control = plain_ep(1e-8))
  framed <- ep_glm(data[c("x", "f")], data$y, "logit", prior, control = plain_ep(1e-8))
  expect_s3_class(design_of(fit)$x, "epreg_columns")
  expect_same_posterior(fit, dense)
  expect_equal(
    withr::with_seed(1, linear_draws(framed, prediction_targets(framed, data), 2)),
    withr::with_seed(1, linear_draws(dense, prediction_targets(dense, X), 2)),
    tolerance = 1e-6
  )
  expect_equal(cross_covariance(fit, 1:3), cross_covariance(dense, 1:3), tolerance = 1e-6)
  for (rows in list(1:3, 1:1000)) {
    expect_equal(
      predict(fit, data[rows, ], se.fit = TRUE)$se.fit,
      predict(dense, X[rows, ], se.fit = TRUE)$se.fit,
      tolerance = 1e-6
    )
  }
  expect_same_posterior(framed, dense)
  expect_equal(predict(framed, data), predict(dense, X), tolerance = 1e-6)

  data <- tall_frame()
  mixed <- ep_glm(y ~ x + f + (1 | k), "logit", data)
  expect_s3_class(design_of(mixed)$x, "epreg_columns")
  expect_equal(
    predict(mixed, data, se.fit = TRUE)$se.fit[1:5],
    predict(mixed, data[1:5, ], se.fit = TRUE)$se.fit
  )
})

test_that("a dot of many columns joins its bundle", {
  d <- simulate_problem("logit", 1000, 510)
  data <- data.frame(y = d$y, f = gl(20, 1, 1000), d$X, g = gl(10, 100))
  control <- plain_ep(max_sweeps = 3, tol = 0.3)
  fit <- ep_glm(y ~ . + v1:v2, "logit", data, ep_normal(sd = 0.1), control = control)
  X <- model.matrix(y ~ . + v1:v2, data)
  expect_s3_class(design_of(fit)$x, "epreg_columns")
  expect_equal(model.matrix(fit), X[, ])
  expect_equal(predict(fit, data), drop(X %*% coef(fit)))
})

test_that("missing and infinite values are found in every store", {
  data <- tall_frame()
  fit <- ep_glm(y ~ k + x:f, "logit", data)
  data$x[5] <- data$f[70] <- data$k[900] <- NA
  expect_identical(unname(which(is.na(predict(fit, data)))), c(5L, 70L, 900L))
  expect_refusal(ep_glm(y ~ x:f, "logit", data, na.action = na.pass), "r5.*r70")
  data$x[8] <- Inf
  expect_refusal(predict(fit, data), "infinite.*r8")
  expect_refusal(ep_glm(y ~ x:f, "logit", data), "finite.*r8")
})

test_that("changing a data.table in place leaves its fit alone", {
  needs("data.table")
  table <- data.table::as.data.table(tall_frame()[c("x", "f", "y")])
  table$y <- as.double(table$y)
  fits <- list(ep_glm(y ~ ., "logit", table), ep_glm(y ~ x + f, "logit", table))
  results <- function() lapply(fits, function(fit) list(model.matrix(fit)[, "x"], residuals(fit)))
  before <- results()
  data.table::setorderv(table, "x")
  expect_identical(results(), before)
})
