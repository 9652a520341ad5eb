mixed <- ep_glm(weight ~ Time + (Time | Chick), "gaussian", ChickWeight)

test_that("no method of a fit, or of what it gives, drops an argument in silence", {
  withr::local_pdf(NULL)
  objects <- list(
    mixed, summary(mixed), ranef(mixed), VarCorr(mixed), ep_normal(), ep_random(), ep_negbin(),
    prior_summary.ep_glm(mixed), loo.ep_glm(mixed), ep_shards(list(cars), identity)
  )
  # Their packages pass each of these arguments that are meant for their own functions.
  protocols <- c(
    "as.character", "emm_basis", "recover_data", "find_formula", "find_statistic", "find_weights",
    "get_data", "get_statistic", "get_coef", "set_coef", "get_vcov", "get_predict",
    "sanitize_model_specific", "get_deviance", "get_df", "get_residuals", "get_weights",
    "model_info"
  )
  # These hand their arguments on to another method of their generic, or to a plot.
  forwarding <- c(
    "model_parameters", "standard_error", "p_value", "ci", "describe_posterior", "tbl_regression",
    "pp_check", "loo_compare", "bayesfactor_parameters", "coeftest", "coefci", "vcovHC",
    "vcovBS", "bayesfactor_restricted", "si"
  )
  methods <- getNamespaceInfo("epreg", "S3methods")
  forwarding <- c(forwarding, grep("^check_", methods[, 1], value = TRUE))
  methods <- methods[!methods[, 1] %in% c(protocols, forwarding), ]
  methods <- methods[methods[, 3] != "print.ep_ranef", ]
  tried <- 0
  for (object in objects) {
    for (name in unlist(methods[methods[, 2] == class(object)[1], 3])) {
      method <- get(name, asNamespace("epreg"))
      if (!"..." %in% names(formals(method)) || "refusal" %in% all.names(body(method))) next
      found <- tryCatch(
        capture.output(method(object, nonsense = 1)),
        packageNotFoundError = function(error) "nonsense", condition = conditionMessage
      )
      expect_match(found[1], "nonsense|must be a fit", label = name)
      tried <- tried + 1
    }
  }
  expect_gt(tried, 55)
})

test_that("formula() and the methods of VarCorr() take lme4's arguments", {
  expect_equal(formula(mixed, fixed.only = TRUE), weight ~ Time, ignore_attr = TRUE)
  expect_equal(formula(mixed, random.only = TRUE), weight ~ (Time | Chick), ignore_attr = TRUE)
  expect_identical(as.formula(mixed), formula(mixed))
  variance <- format(VarCorr(mixed)$Chick[1, 1], digits = 3)
  expect_output(print(VarCorr(mixed), comp = "Variance"), paste0("Variance +Corr.*", variance))
  expect_output(print(VarCorr(mixed), comp = c("Variance", "Std.Dev.")), "Variance +Std.Dev. +Corr")
  expect_equal(
    as.data.frame(VarCorr(mixed), order = "lower.tri"),
    as.data.frame(VarCorr(mixed))[c(1, 3, 2, 4), ],
    ignore_attr = TRUE
  )
  expect_identical(data.frame(VarCorr(mixed)), as.data.frame(VarCorr(mixed)))
})

test_that("VarCorr() has the sigma of every family that has one", {
  for (family in list(gaussian("log"), Gamma("log"), quasipoisson(), ep_censored("lognormal"))) {
    fit <- ep_glm(uptake ~ log(conc) + (1 | Plant), family, CO2)
    expect_identical(attr(VarCorr(fit), "sc"), sigma(fit))
    expect_identical(as.data.frame(VarCorr(fit))$grp, c("Plant", "Residual"))
  }
})

test_that("an argument or a term of another package is refused as unsupported", {
  fit <- function(formula = carb ~ wt, ...) ep_glm(formula, "poisson", mtcars, ...)
  unsupported <- function(expr, pattern) {
    expect_error(expr, paste0(pattern, ".* not supported"), class = "epreg_unsupported_error")
  }
  unsupported(fit(ziformula = ~1), "`ziformula` of glmmTMB")
  unsupported(fit(dispformula = ~wt), "`dispformula` of glmmTMB")
  unsupported(fit(nominal = ~am), "`nominal` of ordinal")
  unsupported(fit(chains = 4, iter = 100), "`chains` of rstanarm")
  unsupported(ep_glm(mtcars$wt, mtcars$carb, "poisson", prior_PD = TRUE), "`prior_PD` of rstanarm")
  unsupported(fit(carb ~ toep(0 + factor(am) | cyl)), "toep")
  unsupported(fit(carb ~ lo(wt)), "lo")
  expect_error(fit(wieghts = 1), "spelling", class = "epreg_argument_error")
})

test_that("the links, families and controls of other packages are refused as unsupported", {
  unsupported <- function(code, text) expect_error(code, text, class = "epreg_unsupported_error")
  unsupported(ep_ordinal(threshold = "equidistant"), "always flexible")
  unsupported(ep_ordinal("loglog"), "loglog link")
  unsupported(ep_glm(am ~ wt, "tweedie", mtcars), "tweedie")
  unsupported(ep_glm(gear ~ wt, "ordinal", mtcars, method = "probit"), "to the family")
  unsupported(ep_glm(mpg ~ wt, "weibull", mtcars, dist = "weibull"), "to the family")
  needs("lme4")
  unsupported(ep_glm(am ~ wt, "logit", mtcars, control = lme4::glmerControl()), "ep_control")
})
