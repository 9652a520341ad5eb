dated <- data.frame(
  day = as.Date("2020-01-01") + 0:59, x = c(NA, sin(1:59)), flag = rep(c(TRUE, FALSE, FALSE), 20),
  id = rep(c("p", "q", "r", "s"), 15), y = round(exp(1 + 0.05 * 0:59))
)
dated <- transform(
  dated,
  time = as.POSIXct(day), span = day - day[1], text = format(day), g = factor(id), u = 1:60
)

test_that("a term that depends on other rows is told, whatever its type and however few the rows", {
  dependent <- expression(
    as.numeric(day - min(day)), day > median(day), as.numeric(max(time) - time), span - mean(span),
    as.numeric(as.Date(text) - min(as.Date(text), na.rm = TRUE)), as.integer(factor(id)),
    flag - mean(flag), cumsum(flag), ifelse(is.na(x), mean(x, na.rm = TRUE), x), ave(u, g),
    seq_along(u), c(0, diff(u)), u > median(u), duplicated(id), table(g)[g], log(u) - mean(log(u))
  )
  alone <- expression(
    as.numeric(day - as.Date("2020-01-01")), format(day, "%m"), weekdays(day), months(time),
    as.numeric(span), as.Date(text), factor(id), relevel(g, "q"), toupper(id), nchar(id), !flag,
    ifelse(is.na(x), 0, x), log(u), cut(u, c(0, 30, 60)), interaction(g, flag), id == "p",
    splines::ns(u, knots = 9, Boundary.knots = c(1, 60)), c(p = 1, q = 2, r = 3, s = 4)[id],
    as.POSIXlt(day)$wday, cbind(u, 60 - u), c(5, 6, 7)[u %% 3 + 1], as.integer(g), pmin(u, 7)
  )
  for (rows in list(1:60, c(1, 1), rep(2, 50))) {
    told <- function(calls) data_dependent(as.list(calls), dated[rows, ], environment())
    # One missing value has nothing to be filled in from.
    expected <- if (identical(rows, rep(2, 50))) dependent[-9] else dependent
    expect_identical(told(expected), vapply(expected, deparse1, ""))
    expect_identical(told(alone), character())
  }
})

test_that("predict() warns of such a term on a Date, in the formula or the offset", {
  fit <- ep_glm(y ~ as.numeric(day - min(day)), "poisson", dated)
  expect_warning(predict(fit, dated[60, ]), "min\\(day\\)", class = "epreg_newdata_warning")
  fit <- ep_glm(y ~ day, "poisson", dated, offset = log(u / max(u)))
  expect_warning(predict(fit, dated[9, ]), "max\\(u\\)", class = "epreg_newdata_warning")
  fit <- ep_glm(y ~ scale(as.numeric(day)) + poly(u, 2), "poisson", dated)
  expect_equal(expect_silent(predict(fit, dated[60, ])), predict(fit)[60])
})

test_that("the columns of a matrix variable are matched by name", {
  data <- data.frame(mpg = mtcars$mpg, M = I(as.matrix(mtcars[c("wt", "hp")])))
  with_columns <- function(names, columns = 2:1) {
    data.frame(M = I(`colnames<-`(data$M[1:2, columns], names)))
  }
  for (fit in list(
    ep_glm(mpg ~ M, "gaussian", data), ep_glm(mpg ~ scale(M), "gaussian", data),
    ep_glm(data["M"], data$mpg, "gaussian"),
    ep_glm(mpg ~ M, "gaussian", ep_shards(split(data, 1:2), identity))
  )) {
    expected <- predict(fit, data[1:2, ])
    expect_equal(expected[[1]], 23.6, tolerance = 0.002)
    expect_equal(predict(fit, with_columns(c("hp", "wt"))), expected, ignore_attr = TRUE)
    expect_equal(predict(fit, with_columns(NULL, 1:2)), expected, ignore_attr = TRUE)
    expect_refusal(predict(fit, with_columns(c("hp", "weight"))), "had \"wt\", \"hp\"")
    expect_warning(predict(fit, with_columns(c("a", "b"))), "had \"wt\", \"hp\"")
  }
  turned <- data[17:32, ]
  turned$M <- turned$M[, 2:1]
  shards <- ep_shards(list(data[1:16, ], turned), identity)
  expect_refusal(ep_glm(mpg ~ I(M %*% 1:2), "gaussian", shards), "Shard 2 .*columns of \"M\"")
})

test_that("a column that the formula takes away is not needed", {
  data <- data.frame(id = letters[1:10], x = 1:10, y = c(2, 1, 4, 3, 6, 5, 8, 7, 10, 9), one = "a")
  expected <- predict(ep_glm(y ~ x, "gaussian", data), data[1, ])
  expect_equal(expected[[1]], 1.28, tolerance = 0.005)
  for (source in list(data, ep_shards(split(data, data$id), identity))) {
    fit <- ep_glm(y ~ . - id - one, "gaussian", source)
    for (new in list(data[1, ], data.frame(x = 1), data.frame(x = 1, id = "new", one = NA))) {
      expect_equal(predict(fit, new), expected, tolerance = 1e-4)
    }
  }
})

test_that("a table serves as data, and a level NA as the event", {
  fit <- ep_glm(Freq ~ Hair + Eye, "poisson", HairEyeColor)
  expect_lt(max(distance_from(fit, glm(Freq ~ Hair + Eye, poisson, HairEyeColor))), 0.1)
  expect_equal(predict(fit, HairEyeColor), predict(fit))

  data <- mixed_frame()
  data$answer <- addNA(factor(ifelse(data$y == 1, NA, "given")))
  expected <- ep_glm(y ~ x, "logit", data)
  for (source in list(data, ep_shards(split(data, data$y), identity))) {
    expect_same_posterior(ep_glm(answer ~ x, "logit", source), expected, 1e-3)
  }
  data$answer <- addNA(factor(data$y))
  expect_same_posterior(ep_glm(answer ~ x, "logit", data), expected, 1e-12)
  data$answer[1] <- NA
  expect_refusal(ep_glm(answer ~ x, "logit", data), "two levels, but this has 3")
})

test_that("another package's special term is not misread in silence", {
  needs("survival")
  fit <- function(formula) ep_glm(formula, "logit", infert)
  cluster <- survival::cluster
  expect_warning(fit(case ~ survival::strata(education)), "strata.* plain factor")
  expect_warning(fit(case ~ cluster(stratum)), "cluster.*do not allow for clustering")
  expect_warning(fit(case ~ stats::offset(age)), "no package name", class = "epreg_formula_warning")
  expect_error_snapshot({
    fit(case ~ lo(age))
    fit(case ~ age | parity)
    fit(survival::Surv(age, case) ~ induced)
  })
  s <- strata <- function(x) x / 10
  expect_silent(fit(case ~ s(age) + strata(parity) + I(induced | spontaneous)))
})

test_that("labels that are one label in several spellings get a warning that shows them", {
  fits <- list(
    function(data) ep_glm(y ~ label, "poisson", data),
    function(data) ep_glm(y ~ factor(label), "poisson", data),
    function(data) ep_glm(data["label"], data$y, "poisson"),
    function(data) ep_glm(y ~ label, "poisson", ep_shards(split(data, 1:3), identity))
  )
  cases <- list(
    list(c("east", "East ", "west"), "\"east\".*\"East \"|\"East \".*\"east\""),
    list(c("a b", "a  b", "c"), "\"a  b\""), list(c("east", "", "west"), "blank label \"\""),
    list(c("caf\u00e9", "cafe\u0301", "bar"), "cafe<U\\+0301>"),
    list(c("a", "a\u00a0", "b"), "a<U\\+00A0>"), list(c("\u00c9", "\u00e9", "e"), "differ only"),
    list(c("east", "east.", "west"), "\"east[.]\"")
  )
  for (fit in fits) {
    for (case in cases) {
      expect_match(capture_warnings(fit(data.frame(y = 1:6, label = case[[1]]))), case[[2]])
    }
    expect_silent(fit(data.frame(y = 1:6, label = c("cafe", "caf\u00e9", "1.2.3"))))
  }
  expect_warning(ep_glm(1:4, c("yes", "Yes", "yes", "Yes"), "logit"), "differ only")

  for (form in c("%Y-%m-%d", "%d/%m/%y", "%d.%m.%Y %H:%M")) {
    data <- data.frame(y = 1:6, label = format(as.Date("2020-01-30") + 1:3, form))
    for (fit in fits[-2]) expect_warning(fit(data), "dates as text", class = "epreg_design_warning")
    expect_silent(fits[[2]](data))
  }
})

test_that("a family that is not supported gets advice that points the right way", {
  advice <- function(family) tryCatch(as_family(family), epreg_family_error = conditionMessage)
  for (family in list("neg_binomial_2", "nb", "nbinom2", "Negative Binomial", "negbinomial")) {
    expect_match(advice(family), "write `ep_negbin()`", fixed = TRUE)
  }
  rstanarms <- structure(list(family = "neg_binomial_2", link = "log"), class = "family")
  expect_match(advice(rstanarms), "negbin")
  expect_match(advice("Gaussian"), "write \"gaussian\"")
  expect_match(advice("cox"), "Cox models are not supported")
  expect_match(advice("multinomial"), "Multinomial models are not supported")
  for (family in list("zero_inflated_poisson", "zip", "ZINB", "hurdle_poisson")) {
    expect_match(advice(family), "Zero-inflated and hurdle models are not supported")
  }
  for (family in list("tweedie", "student", "")) {
    expect_match(advice(family), "The families are .*\"gaussian\"")
  }
})

test_that("numeric main effects are coded exactly as model.matrix() codes them", {
  data <- data.frame(
    y = c(2, 1, 4, 3, 6), count = 5:1, `a b` = c(1, 4, NA, 2, 8), root = sqrt(1:5), flag = 1:5 > 2,
    day = as.Date("2020-01-01") + 1:5, check.names = FALSE
  )
  formulas <- list(
    y ~ count, y ~ 0 + count, y ~ root + `a b` + log(count) + offset(root), y ~ . - flag - day,
    y ~ count - count + root + count, y ~ count + flag, y ~ day, y ~ I(count^2), y ~ count:root,
    y ~ 1
  )
  for (rows in list(1:5, letters[1:5])) {
    for (formula in formulas) {
      frame <- model.frame(formula, `row.names<-`(data, rows))
      coded <- list(code_frame(frame, NULL), model.matrix(attr(frame, "terms"), frame))
      coded <- lapply(coded, `attr<-`, "contrasts", NULL)
      expect_identical(coded[[1]], coded[[2]])
    }
  }
})

test_that("the quick model frame is model.frame()'s, and gives way on anything but plain columns", {
  data <- cbind(mixed_frame(20), "a b" = 1:20)
  row.names(data)[3] <- "third"
  for (data in list(data, data[5:9, ], `row.names<-`(data, NULL), data[0, ])) {
    for (formula in c(y ~ . - flag, count ~ x * g + `a b`, y ~ 1)) {
      formula <- terms(formula, data = data)
      frame <- plain_model_frame(formula, data)
      if ("flag" %in% all.vars(formula)) expect_null(frame)
      if (!is.null(frame)) expect_identical(frame, model.frame(formula, data, na.action = na.pass))
    }
  }
  expect_s3_class(plain_model_frame(terms(y ~ x + g), mixed_frame()), "data.frame")
  data <- data.frame(y = 1:3, gap = c(1, NA, 2), day = Sys.Date() + 1:3, m = I(diag(3)))
  for (formula in c(y ~ gap, y ~ day, y ~ m, y ~ log(y), y ~ elsewhere)) {
    expect_null(plain_model_frame(terms(formula), data))
  }
})
