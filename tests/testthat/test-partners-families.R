# The partners on ordinal, censored, grouped binomial and mixed fits.

test_that("emmeans has polr()'s modes for an ordinal fit, with an offset too", {
  needs("emmeans", "ordinal", "MASS")
  wine <- transform(ordinal::wine, shift = as.integer(bottle) / 10, number = as.integer(rating))
  for (mode in c("latent", "linear.predictor", "cum.prob", "exc.prob", "prob", "mean.class")) {
    formula <- ordered(number) ~ temp + contact + offset(shift)
    # In these two modes an older emmeans takes no offset, from polr() either.
    if (mode %in% c("prob", "mean.class")) formula <- ordered(number) ~ temp + contact
    ours <- do.call(ep_glm, list(formula, ep_ordinal(), wine))
    theirs <- do.call(MASS::polr, list(update(formula, rating ~ .), wine, Hess = TRUE))
    grids <- lapply(list(ours, theirs), emmeans::ref_grid, mode = mode)
    se <- lapply(grids, function(grid) summary(grid)$SE)
    expect_lt(max(abs(predict(grids[[1]]) - predict(grids[[2]])) / se[[2]]), 0.3)
    expect_equal(se[[1]], se[[2]], tolerance = 0.05)
  }
  plain <- ep_glm(rating ~ temp, ep_ordinal(), wine)
  classes <- summary(emmeans::emmeans(plain, ~temp, mode = "mean.class"))
  expect_lt(max(abs(c(classes$mean.class, classes$SE) - c(2.37, 3.49, 0.14, 0.16))), 0.015)
  gaussian <- ep_glm(shift ~ temp, "gaussian", wine)
  expect_refusal(emmeans::emmeans(gaussian, ~temp, mode = "prob"), "mode")
})

test_that("ggpredict() gives each class its probability and interval", {
  needs("ggeffects", "ordinal")
  fit <- ep_glm(rating ~ temp, ep_ordinal(), ordinal::wine)
  found <- as.data.frame(ggeffects::ggpredict(fit, "temp"))
  found <- found[order(found$response.level, found$x), c("predicted", "conf.low", "conf.high")]
  expected <- predict(fit, data.frame(temp = c("cold", "warm")), "probs", interval = "credible")
  expect_equal(as.list(found), lapply(expected, c), ignore_attr = TRUE)
})

test_that("emmeans gives survreg()'s time ratios, and tidy() names a censored fit's sigma", {
  needs("emmeans", "survival", "generics")
  formula <- survival::Surv(time, status) ~ factor(sex)
  # emmeans knows survreg()'s response only without its package's name.
  withr::local_package("survival")
  ratio <- function(fit) {
    found <- summary(emmeans::emmeans(fit, pairwise ~ sex, type = "response")$contrasts)
    c(found$ratio, found$SE)
  }
  expect_equal(
    ratio(ep_glm(formula, "weibull", survival::lung)),
    ratio(survreg(Surv(time, status) ~ factor(sex), lung)),
    tolerance = 0.02
  )
  frail <- ep_glm(survival::Surv(time, status) ~ age + (1 | inst), "weibull", survival::lung)
  expect_identical(generics::tidy(frail, effects = "ran_pars")$group, c("inst", "Residual"))
})

chicks <- ep_glm(weight ~ Time + (Time | Chick), "gaussian", ChickWeight)

test_that("tidy() gives variances and covariances on request", {
  needs("generics")
  found <- generics::tidy(chicks, TRUE, effects = "ran_pars", scales = "vcov")
  expect_identical(
    found$term, c("var__(Intercept)", "var__Time", "cov__(Intercept).Time", "var__Observation")
  )
  hyper <- summary(chicks)$hyper[-3, ]
  expect_equal(found$estimate[-3], unname(hyper[, "mean"]^2 + hyper[, "sd"]^2), tolerance = 0.005)
  expect_equal(found$conf.low[-3], unname(hyper[, "lower"]^2), tolerance = 0.01)
  expect_equal(found$estimate[3], VarCorr(chicks)$Chick[1, 2], tolerance = 0.05)
  expect_refusal(generics::tidy(chicks, scales = "vcov"), "ran_pars")
})

test_that("model_parameters() standardises fixed effects alone", {
  needs("parameters")
  table <- parameters::model_parameters(chicks, standardize = "basic")
  expected <- coef(chicks)[["Time"]] * sd(ChickWeight$Time) / sd(ChickWeight$weight)
  expect_equal(table$Std_Coefficient, c(0, expected))
  expect_refusal(parameters::model_parameters(chicks, 0.9, "random", "basic"), "Only fixed")
  expect_refusal(parameters::standard_error(chicks, effects = "random"), "effects")
  expect_refusal(bayestestR::ci(chicks, method = "HDI"), "central")
})

test_that("r2() is the Bayesian R2, with trials too", {
  needs("performance")
  fit <- ep_glm(cbind(ncases, ncontrols) ~ alcgp, binomial, esoph)
  trials <- esoph$ncases + esoph$ncontrols
  shares <- apply(withr::with_seed(1, ep_draws(fit, 1000)), 1, function(beta) {
    p <- plogis(c(model.matrix(fit) %*% beta))
    var(trials * p) / (var(trials * p) + mean(trials * p * (1 - p)))
  })
  expect_equal(performance::r2(fit)$R2_Bayes, median(shares), tolerance = 0.01)
})

test_that("insight reads uncorrelated terms, `newdata` and `effects`", {
  needs("insight")
  fit <- ep_glm(weight ~ Time + (Time || Chick), "gaussian", ChickWeight)
  expect_identical(insight::find_random(fit, flatten = TRUE), "Chick")
  expect_equal(
    as.vector(insight::get_predicted(fit, newdata = ChickWeight[1:3, ])), unname(fitted(fit)[1:3])
  )
  expect_named(insight::get_data(fit, effects = "random"), "Chick")
  expect_named(insight::get_data(fit, effects = "fixed"), c("weight", "Time"))
})

test_that("bayestestR's Bayes factor of a random term is that of the evidence", {
  needs("bayestestR")
  plain <- ep_glm(weight ~ Time, "gaussian", ChickWeight)
  found <- bayestestR::bayesfactor_models(plain, chicks, verbose = FALSE)
  expect_equal(found$log_BF[2], ep_evidence(chicks) - ep_evidence(plain))
})

test_that("parsnip predicts a level that the fit never saw", {
  needs("parsnip")
  formula <- weight ~ Time + (Time | Chick)
  model <- parsnip::fit(parsnip::linear_reg(engine = "epreg"), formula, ChickWeight)
  new <- data.frame(Time = 1, Chick = "new")
  expect_equal(predict(model, new)$.pred, unname(predict(chicks, new, re.form = NA)))
})

test_that("every partner has a least version, and an older one is named", {
  expect_false(any(vapply(partners, least_version, "") == "0.0"))
  local_function("least_version", function(package) "999.0")
  expect_error(check_partner("nlme"), "need nlme 999.0 or later", class = "epreg_package_error")
  withr::defer(setHook(packageEvent("nlme", "onLoad"), NULL, "replace"))
  expect_message(welcome_partner("nlme"), "need nlme 999.0 or later, and this is version 3")
})

test_that("the partners' arguments for other mixed models are read or refused", {
  needs("parameters", "insight", "generics")
  fit <- ep_glm(count ~ 1 + (1 | spray), "poisson", InsectSprays)
  expect_refusal(parameters::model_parameters(fit, group_level = TRUE), "ran_vals")
  expect_refusal(parameters::model_parameters(fit, centrality = "median"), "centrality")
  expect_warning(generics::augment(fit, re.form = NA), "resid", class = "epreg_argument_warning")
  found <- insight::get_predicted(fit, InsectSprays, type = "link", re.form = NA)
  expect_equal(as.vector(found), rep(coef(fit)[[1]], 72))
  expect_refusal(simulate(fit, newdata = data.frame(x = 1), re.form = NA), "share a new effect")
})
