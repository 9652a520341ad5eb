data <- clustered_frame("poisson")
fit_of <- function(formula, data, ...) ep_glm(formula, "poisson", data, ..., control = plain_ep())

test_that("terms are read as lme4 reads them", {
  learned <- function(formula) names(ep_hyper(fit_of(formula, data)))
  expect_identical(learned(y ~ (u | a)), c("sd[a]", "sd[a:u]", "cor[a:(Intercept),u]"))
  expect_identical(learned(y ~ (u || a)), c("sd[a]", "sd[a:u]"))
  expect_identical(learned(y ~ (1 | a / b)), c("sd[b:a]", "sd[a]"))
  expect_identical(
    learned(y ~ (1 | c) + x + (0 + log(abs(u)) | a)), c("sd[a:log(abs(u))]", "sd[c]")
  )
  expect_named(coef(fit_of(y ~ (1 | a) - 1 + x, data)), "x")
  expect_named(coef(fit_of(y ~ I(x > 0 | u > 0), data)), c("(Intercept)", "I(x > 0 | u > 0)TRUE"))
  fit <- fit_of(y ~ x + (1 | a) + (1 | c), data)
  expect_identical(deparse1(formula(update(fit, . ~ . - (1 | c)))), "y ~ x + (1 | a)")
})

test_that("nested groups and double bars are expanded in lme4's order", {
  expanded <- function(bar) vapply(expand_bars(list(substitute(bar))), deparse1, "")
  expect_identical(expanded(1 | a / b / c), c("1 | c:b:a", "1 | b:a", "1 | a"))
  expect_identical(expanded(1 | (a / b):c), c("1 | c:b:a", "1 | c:a"))
  expect_identical(expanded(1 + x | (a:f(b / c))), "1 + x | a:f(b/c)")
  expect_identical(expanded(x * f - 1 || g), c("0 + x | g", "0 + f | g", "0 + x:f | g"))
  expect_identical(
    expanded(`x y` || a / b), c("1 | b:a", "1 | a", "0 + `x y` | b:a", "0 + `x y` | a")
  )
  expect_refusal(expanded(0 || g), "has no effects")
})

test_that("a grouping variable may be of any type, and its name and labels stay text", {
  expected <- fit_of(y ~ x + (1 | a), data)
  labels <- list(
    factor(data$a, 0:9), paste0("stop('", data$a, "')"), as.Date("2020-01-01") + data$a,
    1e15 + data$a / 4, as.integer(data$a)
  )
  for (label in labels) {
    data[["q() | id"]] <- label
    fit <- fit_of(y ~ x + (1 | `q() | id`), data)
    expect_same_posterior(fit, expected)
    expect_equal(predict(fit, data[8:1, ]), predict(expected)[8:1])
    expect_identical(nrow(ranef(fit)[[1]]), 8L)
  }
})

test_that("missing values in a random term follow na.action, and subset drops levels", {
  gappy <- data
  gappy$a[3] <- NA
  gappy$u[5] <- NA
  formula <- y ~ x + (u || a)
  expect_same_posterior(fit_of(formula, gappy), fit_of(formula, data[-c(3, 5), ]))
  padded <- ep_glm(formula, "poisson", gappy, na.action = na.exclude)
  expect_identical(unname(which(is.na(fitted(padded)))), c(3L, 5L))
  expect_refusal(ep_glm(formula, "poisson", gappy, na.action = na.fail), "missing values")
  expect_refusal(ep_glm(y ~ (1 | a), "poisson", gappy, na.action = na.pass), "missing values")
  part <- ep_glm(y ~ x + (1 | a), "poisson", data, subset = a > 3)
  expect_identical(row.names(ranef(part)$a), as.character(4:8))
})

test_that("a grouping factor that is also a fixed effect is noted", {
  notes <- function(formula) summary(fit_of(formula, data[c("y", "x", "c")]))$notes
  expect_match(notes(y ~ . + (1 | c)), '"c" is a fixed effect too', all = FALSE)
  expect_false(any(grepl("fixed effect too", notes(y ~ . - c + (1 | c)))))
})

test_that("what cannot be fitted is refused by name", {
  refused <- function(formula, pattern, ...) expect_refusal(fit_of(formula, data, ...), pattern)
  data$one <- "only"
  refused(y ~ (1 | clinic), 'grouping variable "clinic"')
  refused(y ~ (1 | time), '"time" is not in the data')
  refused(y ~ (1 | one), '"one" has only one level')
  for (formula in c(y ~ (1 | 2), y ~ (1 | a - c), y ~ (1 | -a), y ~ (1 | a^2))) {
    refused(formula, "must end in a grouping variable")
  }
  refused(y ~ (1 | a) + (1 | a), "is there twice")
  refused(y ~ (0 | a), "has no effects")
  refused(y ~ (offset(u) | a), "has an offset")
  refused(y ~ x:(1 | a), "part of an interaction")
  refused(y ~ toep(f + 0 | a), "covariance structure")
  refused(y ~ x | a, "two parts")
  refused(y ~ x, "no term such as", prior_random = ep_random())
  refused(y ~ (1 | a), 'names "c"', prior_random = ep_random(c(c = 1)))
  refused(y ~ (1 | a), "prior_random", prior_random = ep_normal())
  expect_refusal(ep_random(sd = 1:2), "one prior")
  expect_refusal(ep_random(sd = 0), "positive")
  expect_refusal(ep_random(lkj = 0), "lkj")
  shards <- ep_shards(split(data, data$b), identity)
  expect_error(fit_of(y ~ (1 | a), shards), "random terms", class = "epreg_shards_error")
  expect_refusal(
    ep_glm(y ~ (1 | a), "poisson", data, control = ep_control(algorithm = "dual")), "algorithm"
  )
  expect_refusal(ranef(fit_of(y ~ x, data)), "needs a fit with a random term")
})

test_that("with no information, sds and correlations keep their priors", {
  data$y <- withr::with_seed(1, rnorm(60))
  fit <- ep_glm(y ~ (u + x | a), ep_gaussian(1e5), data,
    prior_random = ep_random(c(a = 2, "a:u" = 0.5), lkj = 2)
  )
  found <- unname(summary(fit)$hyper)
  expect_equal(found[1:3, 1], c(2, 0.5, 2), tolerance = 0.03)
  expect_equal(found[1:3, 4], qexp(0.975) * c(2, 0.5, 2), tolerance = 0.05)
  # Under LKJ(eta) in k dimensions, (1 + r) / 2 is beta with both shapes eta - 1 + k / 2.
  expect_equal(found[4:6, 4], rep(2 * qbeta(0.975, 2.5, 2.5) - 1, 3), tolerance = 0.03)
})

test_that("a mixed fit and its summary do not load Matrix", {
  needs("callr")
  loaded <- callr::r(function() {
    print(summary(epreg::ep_glm(mpg ~ wt + (wt || cyl / am), "gaussian", mtcars)))
    loadedNamespaces()
  })
  expect_false("Matrix" %in% loaded)
})
