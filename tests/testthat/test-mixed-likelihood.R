test_that("logLik(), AIC() and BIC() of a Gaussian mixed model are those of lmer()", {
  needs("lme4")
  cases <- list(
    list(Reaction ~ Days + (Days | Subject), lme4::sleepstudy),
    list(diameter ~ 1 + (1 | plate) + (1 | sample), lme4::Penicillin),
    list(Yield ~ 1 + (1 | Batch), lme4::Dyestuff)
  )
  for (case in cases) {
    ours <- ep_glm(case[[1]], "gaussian", case[[2]])
    theirs <- suppressMessages(lme4::lmer(case[[1]], case[[2]], REML = FALSE))
    for (measure in c(logLik, AIC, BIC)) expect_lt(abs(measure(ours) - measure(theirs)), 0.05)
  }
  # Here the likelihood peaks at an sd of zero.
  fit <- ep_glm(Yield ~ 1 + (1 | Batch), "gaussian", lme4::Dyestuff2)
  expect_lt(abs(logLik(fit) - sum(dnorm(lme4::Dyestuff2$Yield, coef(fit), sigma(fit), TRUE))), 0.01)
})

test_that("the marginal likelihood of other families is the maximum of the integral", {
  withr::local_seed(8)
  d <- data.frame(x = rnorm(300), id = 1:300, g = gl(100, 3))
  d$y <- rnbinom(300, mu = exp(2.5 + 0.5 * d$x), size = 1)
  d$event <- rbinom(300, 1, plogis(d$x + rnorm(100, 0, 2)[d$g]))
  z <- seq(-6, 6, 0.04)
  maximum <- function(density, level, start) {
    -optim(start, function(p) {
      logs <- rowsum(density(outer(p[1] + p[2] * d$x, exp(p[3]) * z, "+")), level)
      -sum(log(exp(logs) %*% (0.04 * dnorm(z))))
    }, method = "BFGS")$value
  }
  counts <- ep_glm(y ~ x + (1 | id), "poisson", d)
  exact <- maximum(function(eta) dpois(d$y, exp(eta), log = TRUE), d$id, c(2, 0.5, 0))
  expect_lt(abs(logLik(counts) - exact), 0.05)
  expect_equal(attr(logLik(counts), "df"), 3, tolerance = 0.01)
  expect_gt(AIC(counts) - AIC(ep_glm(y ~ x, "negbin", d)), 10)
  exact <- maximum(function(eta) dbinom(d$event, 1, plogis(eta), log = TRUE), d$g, c(0, 1, 0.5))
  expect_lt(abs(logLik(ep_glm(event ~ x + (1 | g), "logit", d)) - exact), 0.1)
})

test_that("a term that explains nothing loses, beside many fixed effects too", {
  cars <- transform(mtcars, g = gl(4, 1, 32))
  plain <- ep_glm(mpg ~ . - g, "gaussian", cars)
  expect_gt(AIC(ep_glm(mpg ~ . - g + (1 | g), "gaussian", cars)) - AIC(plain), 1)
})

test_that("the likelihood of large slopes on a few binary rows says how low it may be", {
  needs("HSAUR3")
  fit <- ep_glm(outcome ~ treatment * time + (time | patientID), binomial, HSAUR3::toenail)
  expect_warning(found <- logLik(fit), "as much as 11", class = "epreg_approximation_warning")
  # A grid over both effects of each patient gives -549.44.
  expect_lt(abs(found + 549.44), 11)
  expect_silent(logLik(update(fit, outcome ~ treatment * time + (1 | patientID))))
})

test_that("cutpoints count among the parameters, as in clmm()", {
  needs("ordinal")
  formula <- rating ~ temp + contact + (1 | judge)
  theirs <- ordinal::clmm(formula, data = ordinal::wine, nAGQ = 10)
  expect_lt(abs(AIC(ep_glm(formula, ep_ordinal(), ordinal::wine)) - AIC(theirs)), 0.1)
})

test_that("the conditional likelihood is given the random effects, and counts them", {
  fit <- ep_glm(weight ~ Time + (1 | Chick), "gaussian", ChickWeight)
  given <- logLik(fit, conditional = TRUE)
  expect_equal(c(given), sum(dnorm(ChickWeight$weight, fitted(fit), sigma(fit), log = TRUE)))
  expect_equal(attr(given, "df"), sum(hatvalues(fit)) + 1)
  expect_refusal(logLik(fit, REML = TRUE), "no restricted likelihood")
})

test_that("a mixed model needs no fixed effect", {
  d <- withr::with_seed(1, data.frame(g = gl(18, 10), y = rnorm(18, 0, 3)[gl(18, 10)] + rnorm(180)))
  fit <- expect_silent(ep_glm(y ~ 0 + (1 | g), "gaussian", d))
  pinned <- ep_glm(y ~ 1 + (1 | g), "gaussian", d, prior_intercept = ep_normal(0, 1e-8))
  expect_length(coef(fit), 0)
  expect_equal(summary(fit)$hyper, summary(pinned)$hyper, tolerance = 1e-3)
  expect_equal(ep_evidence(fit), ep_evidence(pinned), tolerance = 1e-5)
  for (family in c("gaussian", "logit")) {
    if (family == "logit") d$y <- d$y > 0
    fits <- lapply(list(fit, pinned), update, family = family, data = d)
    new <- data.frame(g = c("1", "new"))
    found <- lapply(fits, predict, new, "response", TRUE, "credible", allow.new.levels = TRUE)
    expect_equal(found[[1]], found[[2]], tolerance = 1e-3)
    fit <- fits[[1]]
    expect_equal(ranef(fit), ranef(fits[[2]]), tolerance = 1e-3)
    expect_equal(ep_loo(fit), ep_loo(fits[[2]]), tolerance = 1e-3)
    expect_equal(AIC(fit), AIC(fits[[2]]), tolerance = 1e-4)
    expect_identical(c(dim(vcov(fit)), dim(confint(fit))), c(0L, 0L, 0L, 2L))
    expect_identical(colnames(as.matrix(fit, ndraws = 2)), names(ep_hyper(fit)))
    expect_identical(dim(simulate(fit, 2)), c(180L, 2L))
    expect_output(print(summary(fit)), "0 coefficients.*sd\\[g\\]")
    expect_true("Residuals" %in% drawn_text(plot(fit)))
  }
})

test_that("an sd whose maximum is zero leaves the log likelihood as it is without its term", {
  needs("lme4")
  data <- droplevels(lme4::InstEval[as.integer(lme4::InstEval$s) <= 120, ])
  data$w <- withr::with_seed(1, rpois(nrow(data), 2))
  formula <- y > 3 ~ service + (service | s) + (1 | d)
  found <- lapply(c(formula, update(formula, ~ . + (1 | dept))), function(one) {
    fit <- ep_glm(one, binomial, data, weights = w, control = ep_control(0.01, hyper = "maximise"))
    suppressWarnings(logLik(fit), "epreg_approximation_warning")
  })
  expect_lt(abs(found[[1]] - found[[2]]), 0.3)
})
