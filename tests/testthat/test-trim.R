quiet_trim <- function(fit) suppressMessages(ep_trim(fit), "epreg_trim_message")

saved_size <- function(object) {
  file <- withr::local_tempfile()
  saveRDS(object, file)
  file.size(file)
}

# The value of a call from one seed, or its error; and its warnings.
outcome <- function(call, ...) {
  warnings <- character()
  value <- withCallingHandlers(
    tryCatch(withr::with_seed(1, eval(call, list(...))), error = identity),
    warning = function(warning) {
      warnings <<- c(warnings, conditionMessage(warning))
      invokeRestart("muffleWarning")
    },
    message = function(message) invokeRestart("muffleMessage")
  )
  list(value = value, warnings = warnings)
}

expect_same_answers <- function(fit, trimmed, new, ...) {
  calls <- c(alist(
    summary(fit), vcov(fit), ep_draws(fit, 5, learned = TRUE),
    predict(fit, new, se.fit = TRUE, interval = "credible"),
    predict(fit, new, "response", se.fit = TRUE), simulate(fit, newdata = new),
    posterior_linpred.ep_glm(fit, newdata = new, ndraws = 5)
  ), ...)
  for (call in calls) {
    testthat::expect_equal(
      outcome(call, fit = trimmed, new = new), outcome(call, fit = fit, new = new),
      tolerance = 1e-12, label = deparse1(call)
    )
  }
}

# The names of the fields that have `count` entries, rows or columns.
fields_of_size <- function(object, count, name = NULL) {
  if (is.list(object) && !is.data.frame(object)) {
    names <- as.list(names(object) %||% character(length(object)))
    unique(unlist(Map(fields_of_size, unclass(object), count, names)))
  } else if (count %in% c(length(object), dim(object))) {
    name
  }
}

test_that("a trimmed logit is small however it was called, and predicts the same", {
  d <- simulate_problem("logit", 2e4, 20)
  in_function <- function() {
    data <- data.frame(d$X, y = d$y, w = 1, shift = 0)
    power <- 2
    list(
      ep_glm(y ~ . - w - shift - v1 + I(v1^power), "logit", data, weights = w, offset = shift),
      do.call(ep_glm, list(y ~ ., binomial(), data[1:21], weights = data$w, subset = data$w > 0)),
      do.call(ep_glm, list(d$X, d$y, "logit")), ep_glm(data[1:20], data$y, "logit")
    )
  }
  new <- data.frame(d$X[1:5, ], shift = 1)
  for (fit in in_function()) {
    trimmed <- expect_silent(ep_trim(fit))
    expect_lt(saved_size(trimmed), 5e4)
    expect_lt(length(serialize(trimmed, NULL)), 1.5e5)
    expect_identical(
      predict(trimmed, new, "response", interval = "credible"),
      predict(fit, new, "response", interval = "credible")
    )
    expect_identical(ep_trim(trimmed), trimmed)
  }
  expect_refusal(ep_trim(lm(dist ~ speed, cars)), "a fit from `ep_glm")
})

test_that("most kinds of fit keep nothing of any row, and answer as before", {
  needs("survival")
  data <- mixed_frame(211)
  data$x[3] <- NA
  data$grade <- cut(data$size, c(0, 0.7, 1.5, Inf), ordered_result = TRUE)
  data$tries <- data$count + 1
  least <- 0.5
  fits <- list(
    ep_glm(count ~ x + g + offset(log(time)), "negbin", data, na.action = na.exclude),
    ep_glm(size ~ poly(z, 2), ep_gaussian(weights = "precision"), data, weights = time + least),
    ep_glm(cbind(y, tries - y) ~ x, "logit", data), ep_glm(cbind(y, 1 - y) ~ x, "probit", data),
    ep_glm(grade ~ x, "ordinal", data), ep_glm(survival::Surv(size, flag) ~ x, "weibull", data),
    ep_glm(y ~ x + z, "logit", data, ep_laplace()), ep_glm(count ~ x, quasipoisson, data),
    ep_glm(y ~ x, "logit", ep_shards(split(data, data$flag), identity)),
    quiet_sample(ep_glm(y ~ x + (1 | g), "logit", data), 100, seed = 1),
    ep_glm(y ~ x + (1 | g), "logit", data, prior_only = TRUE)
  )
  for (fit in fits) {
    trimmed <- expect_silent(ep_trim(fit))
    expect_null(c(fields_of_size(trimmed, 210), fields_of_size(trimmed, 211)))
    expect_same_answers(fit, trimmed, data[1:4, ], quote(predict(fit, new, interval = "pred")))
  }
  expect_true(all(c("x", "y", "precision") %in% fields_of_size(fits[[1]], 210)))
})

test_that("a fit keeps the rows that its predictions read, and says so", {
  data <- mixed_frame(2003)
  data$rare <- seq_len(2003) %in% 11:15
  data$y[data$rare] <- 0
  fit <- ep_glm(y ~ rare, "logit", data)
  expect_message(
    trimmed <- ep_trim(fit), "5 of its 2,003 rows, including their predictors and response",
    class = "epreg_trim_message"
  )
  expect_same_answers(fit, trimmed, data[10:11, ])
  expect_true(any(has_table(linear_law(trimmed, prediction_targets(fit, data[11, ]), "quantiles"))))

  data <- data[1:101, ]
  data$count[data$g == "c"] <- 0
  data$site <- rep_len(1:9, 101)
  kept <- function(fit, ...) {
    trimmed <- quiet_trim(fit)
    expect_same_answers(fit, trimmed, data[1:6, ], ...)
    fields_of_size(trimmed, 101)
  }
  kept(ep_glm(count ~ g, poisson("identity"), data))
  kept(ep_glm(size ~ x + rare, ep_gamma(data$z), data))
  of_groups <- alist(
    ranef(fit), ep_draws(fit, 5, random = TRUE), predict(fit, new, re.form = ~ (1 | site)),
    predict(fit, transform(new, site = 0), "response", allow.new.levels = TRUE)
  )
  gaussian <- ep_glm(size ~ x + (x | site), "gaussian", data, control = plain_ep())
  expect_setequal(kept(gaussian, of_groups), c("level", "z", "precision"))
  expect_false("x" %in% kept(ep_glm(y ~ x + (1 | site), "logit", data), of_groups))

  for (shape in list(c(23, 60), c(2500, 30))) {
    d <- simulate_problem("logit", shape[1], shape[2])
    fit <- ep_glm(d$X, d$y, "logit")
    expect_message(trimmed <- ep_trim(fit), "including their predictors")
    expect_same_answers(fit, trimmed, d$X[1:3, ])
  }
})

test_that("fits of earlier formats can be trimmed", {
  needs("Matrix")
  files <- dir(test_path("fixtures"), "^format-.*rds$", full.names = TRUE)
  cases <- unlist(lapply(files, readRDS), recursive = FALSE)
  for (case in cases[every_nth_or_all(seq_along(cases), 19)]) {
    expect_same_answers(case$fit, quiet_trim(case$fit), case$newdata)
  }
})

test_that("every method and function answers as for the whole fit, or names ep_trim()", {
  data <- mixed_frame(60)
  fits <- list(
    ep_glm(count ~ x + g, "poisson", data, weights = 1 + flag),
    ep_glm(size ~ x + (1 | g), "gaussian", data, control = plain_ep())
  )
  methods <- getNamespaceInfo("epreg", "S3methods")
  methods <- methods[methods[, 2] == "ep_glm", , drop = FALSE]
  usable <- vapply(methods[, 4], function(package) {
    is.na(package) ||
      (requireNamespace(package, quietly = TRUE) && is.null(version_advice(package)))
  }, NA)
  takes_fit <- function(name) identical(names(formals(get(name)))[1], "fit")
  names <- c(unlist(methods[usable, 3]), Filter(takes_fit, getNamespaceExports("epreg")))
  # These need more arguments, draw, or give the fit back.
  others <- c(
    "plot", "print", "set_coef", "emm_basis", "get_predictions", "tbl_regression",
    "sanitize_model_specific"
  )
  names <- setdiff(names, c(paste0(others, ".ep_glm"), "ep_trim"))
  names <- c(names, paste0(c("getSimulations", "getFitted", "getData"), ".ep_glm"))
  calls <- c(
    lapply(names, function(name) as.call(list(get(name), quote(fit)))),
    alist(
      ep_compare(fit, fit), anova(fit, fit), capture.output(print(fit)),
      drawn_text(plot(fit, "coefficients")), drawn_text(plot(fit, "residuals"))
    )
  )
  names(calls)[seq_along(names)] <- names
  for (fit in fits) {
    trimmed <- quiet_trim(fit)
    refused <- vapply(seq_along(calls), function(i) {
      ask <- function(fit) outcome(calls[[i]], fit = fit, drawn_text = drawn_text)
      found <- ask(trimmed)
      refused <- inherits(found$value, "epreg_trimmed_error")
      if (refused) {
        expect_match(conditionMessage(found$value), "`ep_trim()`", fixed = TRUE)
      } else {
        # model_parameters() and coeftest() add these if they can.
        optional <- c("pretty_names", "weighted_nobs", "residual_df", "logLik")
        expect_equal(found, ask(fit), label = names(calls)[i], ignore_attr = optional)
      }
      refused
    }, NA)
    expect_true(all(c("fitted.ep_glm", "update.ep_glm", "ep_loo") %in% names(calls)[refused]))
    expect_false(any(c("confint.ep_glm", "ep_draws", "ep_evidence") %in% names(calls)[refused]))
  }
})
