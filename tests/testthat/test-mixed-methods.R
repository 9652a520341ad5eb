data <- clustered_frame("poisson", 120)
fit <- ep_glm(y ~ x + f + (1 + u | a) + (1 | c), "poisson", data)
simple <- ep_glm(y ~ x + f + (1 | a), "poisson", data)
new <- transform(data[1:4, ], a = c(2, 99, 99, 100))

test_that("re.form chooses the terms that a prediction includes", {
  fixed <- drop(model.matrix(fit) %*% coef(fit))
  effects <- ranef(fit)
  by_a <- effects$a[data$a, 1] + effects$a[data$a, 2] * data$u
  by_c <- effects$c[data$c, 1]
  expect_equal(predict(fit, re.form = NA), fixed)
  expect_equal(predict(fit, data[c("x", "f")], re.form = ~0), fixed)
  expect_equal(predict(fit, re.form = ~ (1 | c)), fixed + by_c)
  expect_equal(predict(fit, data, re.form = ~ (u | a)), fixed + by_a)
  expect_equal(predict(fit), fixed + by_a + by_c)
  expect_equal(predict(fit, data, "response"), fitted(fit))
  expect_equal(sum(fitted(fit)), sum(data$y), tolerance = 0.01)
  expect_refusal(predict(fit, re.form = ~ (1 | b)), "only the fit's random effects")
  expect_refusal(predict(fit, data[c("x", "f", "u", "c")]), 'lacks the grouping variable "a"')
  data$a[2] <- NA
  expect_identical(unname(is.na(predict(fit, data[1:3, ]))), c(FALSE, TRUE, FALSE))
})

test_that("a new level is refused, or drawn from the population", {
  expect_error(predict(simple, new), '"99".*allow.new.levels', class = "epreg_newdata_error")
  drawn <- predict(simple, new, se.fit = TRUE, allow.new.levels = TRUE)
  without <- predict(simple, new, se.fit = TRUE, re.form = NA)
  expect_equal(drawn$fit[2:4], without$fit[2:4])
  variance <- sum(summary(simple)$hyper[, c("mean", "sd")]^2)
  expect_equal(unname(drawn$se.fit^2 - without$se.fit^2)[2:4], rep(variance, 3), tolerance = 0.02)
})

test_that("rstantools' draws agree with predictions, and rows of one new level share it", {
  needs("rstantools")
  withr::local_seed(1)
  draws <- rstantools::posterior_linpred(fit, newdata = new, allow.new.levels = TRUE, ndraws = 4e4)
  law <- predict(fit, new, se.fit = TRUE, allow.new.levels = TRUE)
  expect_lt(max(abs(colMeans(draws) - law$fit) / law$se.fit), 0.02)
  expect_equal(apply(draws, 2, sd), law$se.fit, tolerance = 0.02)
  twins <- transform(data[c(1, 1, 1), ], a = c(99, 99, 100))
  draws <- rstantools::posterior_linpred(
    fit, newdata = twins, allow.new.levels = TRUE, ndraws = 500
  )
  expect_equal(draws[, 1], draws[, 2])
  expect_lt(cor(draws[, 1], draws[, 3]), 0.6)
  expect_equal(colMeans(rstantools::posterior_epred(fit)), fitted(fit), tolerance = 0.03)
  expect_equal(colMeans(rstantools::posterior_predict(fit)), fitted(fit), tolerance = 0.04)
  expect_equal(rowMeans(simulate(fit, 2000)), fitted(fit), tolerance = 0.04)
})

test_that("leave-one-out agrees with refits, and ep_compare() sees the groups", {
  rows <- c(2, 17, 60, 99)
  refitted <- vapply(rows, function(i) {
    eta <- predict(update(simple, data = data[-i, ]), data[i, ], se.fit = TRUE)
    reference_tilt("poisson", data$y[i], 1, 1, eta$fit, eta$se.fit^2)$log_z
  }, 0)
  expect_lt(max(abs(ep_loo(simple)$elpd[rows] - refitted)), 0.05)
  pooled <- ep_glm(y ~ x + f, "poisson", data)
  expect_equal(
    min(ep_compare(simple, pooled)$elpd_diff), sum(ep_loo(pooled)$elpd - ep_loo(simple)$elpd)
  )
})

test_that("ranef() and VarCorr() have lme4's shapes", {
  needs("lme4")
  formula <- y ~ x + (1 + u || a) + (1 | c)
  theirs <- suppressMessages(lme4::glmer(formula, data, poisson))
  ours <- ep_glm(formula, poisson, data)
  expect_identical(lapply(lme4::ranef(ours), dimnames), lapply(lme4::ranef(theirs), dimnames))
  expect_identical(lapply(VarCorr(ours), dimnames), lapply(VarCorr(theirs), dimnames))
  a <- as.data.frame(ranef(ours))
  b <- as.data.frame(ranef(theirs))
  expect_identical(names(a), names(b))
  expect_lt(max(abs(a$condval - b$condval) / a$condsd), 0.6)
})

test_that("a summary shows the groups, and the plot their effects", {
  printed <- capture.output(print(summary(fit)))
  expect_match(printed, "^Groups: +a \\(8 levels\\), c \\(4 levels\\)", all = FALSE)
  expect_true(
    all(startsWith(printed[match("Random effects:", printed) + 2:5], names(ep_hyper(fit))))
  )
  withr::local_pdf(NULL)
  before <- par("mfrow", "mar")
  expect_identical(plot(ranef(simple)), ranef(simple))
  effects <- as.data.frame(ranef(simple))
  ends <- range(effects$condval + qnorm(0.975) * effects$condsd %o% c(-1, 1))
  expect_equal(par("usr")[1:2], extendrange(ends, f = 0.04))
  plot(fit, "random")
  expect_identical(par("mfrow", "mar"), before)
})

test_that("broom's generics report fixed effects, sds and levels", {
  needs("generics", "tibble")
  expect_equal(generics::tidy(fit, effects = "fixed")$estimate, unname(coef(fit)))
  expect_equal(nrow(generics::tidy(fit, effects = "ran_pars")), 4)
  expect_equal(
    generics::tidy(fit, effects = "ran_vals")$estimate, as.data.frame(ranef(fit))$condval
  )
  expect_equal(generics::augment(fit)$.fitted, unname(predict(fit)))
  expect_equal(generics::glance(fit)$elpd_loo, sum(ep_loo(fit)$elpd))
})

test_that("emmeans uses the fixed effects", {
  needs("emmeans")
  found <- summary(pairs(emmeans::emmeans(fit, "f")))
  expect_equal(c(-found$estimate, found$SE), c(coef(fit)[["f2"]], sds(fit)[["f2"]]))
})

test_that("marginaleffects averages over the rows' own levels, or leaves them out", {
  needs_marginaleffects()
  slope <- function(form) {
    median(as.matrix(fit)[, "x"] * rowMeans(posterior_epred.ep_glm(fit, re.form = form)))
  }
  within <- marginaleffects::avg_slopes(fit, variables = "x")
  expect_equal(within$estimate, slope(NULL), tolerance = 1e-5)
  # It warns of any argument that it does not know for a class.
  suppressWarnings({
    without <- marginaleffects::avg_slopes(fit, variables = "x", re.form = NA)
    link <- marginaleffects::predictions(fit, type = "link", re.form = NA, vcov = vcov(fit))
  })
  expect_equal(without$estimate, slope(NA), tolerance = 1e-5)
  expected <- predict(fit, se.fit = TRUE, re.form = NA)$se.fit
  expect_equal(link$std.error, unname(expected), tolerance = 1e-4)
})

test_that("draws of chosen parameters keep the random effects that were asked for", {
  fit <- ep_glm(breaks ~ wool + (1 | tension), "poisson", warpbreaks)
  draws <- as.matrix(fit, ndraws = 2, pars = "woolB", random = TRUE)
  expect_identical(colnames(draws), c("woolB", effect_names(random_terms(fit))))
  needs("bayestestR")
  described <- function(effects) {
    found <- bayestestR::describe_posterior(fit, effects = effects, parameters = "tension|wool")
    found$Parameter
  }
  expect_identical(described("fixed"), "woolB")
  expect_setequal(described("all"), c("woolB", "sd[tension]"))
})

test_that("the default range of practical equivalence counts weights", {
  weighted <- ep_glm(mpg ~ wt, "gaussian", mtcars, weights = carb)
  expect_equal(default_rope(weighted), c(-0.1, 0.1) * sd(rep(mtcars$mpg, mtcars$carb)))
})
