# The public mixed models that the tests, the benchmark and the studies share.

public_data <- function(name, package) {
  found <- new.env()
  utils::data(list = name, package = package, envir = found)
  found[[name]]
}

# Returns list(formula, family, data), as ep_glm() and glmer() take them.
mixed_model <- function(name) {
  model <- function(formula, data, package, family = "binomial") {
    list(formula = formula, family = family, data = public_data(data, package))
  }
  switch(name,
    cbpp = model(cbind(incidence, size - incidence) ~ period + (1 | herd), "cbpp", "lme4"),
    ticks = model(
      TICKS ~ YEAR + scale(HEIGHT) + (1 | BROOD) + (1 | INDEX) + (1 | LOCATION),
      "grouseticks", "lme4", "poisson"
    ),
    toenail = model(outcome ~ treatment * time + (1 | patientID), "toenail", "HSAUR3"),
    toenail_slope = model(outcome ~ treatment * time + (time | patientID), "toenail", "HSAUR3"),
    immun = model(
      immun ~ kid2p + mom25p + ord + ethn + momEd + rural + pcInd81 + (1 | mom) + (1 | comm),
      "guImmun", "mlmRev"
    ),
    contraception = model(
      use ~ age + I(age^2) + urban + livch + (1 + urban | district), "Contraception", "mlmRev"
    ),
    verbagg = model(r2 ~ Anger + Gender + btype + situ + (1 | id) + (1 | item), "VerbAgg", "lme4"),
    sleepstudy = model(Reaction ~ Days + (Days | Subject), "sleepstudy", "lme4", "gaussian"),
    insteval = model(y ~ service + (1 | s) + (1 | d) + (1 | dept), "InstEval", "lme4", "gaussian")
  )
}

fit_by_lme4 <- function(model) {
  if (model$family == "gaussian") {
    return(lme4::lmer(model$formula, model$data))
  }
  lme4::glmer(model$formula, model$data, model$family)
}

fit_by_glmmtmb <- function(model) glmmTMB::glmmTMB(model$formula, model$data, model$family)

# The priors of the NUTS references. The intercept's is at the predictors' means.
reference_priors <- function(model) {
  x <- model.matrix(lme4::nobars(model$formula), model$data)
  y <- if (model$family == "gaussian") eval(model$formula[[2]], model$data)
  unit <- if (is.null(y)) 1 else sd(y)
  list(
    x = x, unit = unit, intercept = c(if (is.null(y)) 0 else mean(y), 10 * unit),
    slopes = 2.5 * unit / apply(x[, -1, drop = FALSE], 2, sd),
    sds = unlist(lapply(lme4::findbars(model$formula), function(bar) {
      spreads <- vapply(model$data[all.vars(bar[[2]])], sd, 0)
      setNames(unit / c(1, spreads), paste0(bar[[3]], ":", c("(Intercept)", names(spreads))))
    }))
  )
}

fit_as_reference <- function(model, ...) {
  priors <- reference_priors(model)
  epreg::ep_glm(
    model$formula, model$family, model$data, epreg::ep_normal(sd = priors$slopes),
    prior_intercept = epreg::ep_normal(priors$intercept[1], priors$intercept[2]),
    prior_random = epreg::ep_random(priors$sds), ...
  )
}

# The posterior mean, sd and 95% interval of each quantity, with the draws' effective number.
nuts_summary <- function(name) {
  folder <- system.file("studies", "results", package = "epreg")
  all <- do.call(rbind, lapply(dir(folder, "-nuts[.]csv$", full.names = TRUE), read.csv))
  own <- all[all$model == name, ]
  data.frame(own[-(1:2)], row.names = own$quantity)
}

# A row for each fixed effect and hyperparameter, with its mean and its sd. For a fit by lme4 these
# are the estimate and the standard error, if it has one.
estimates <- function(fit) {
  if (inherits(fit, "ep_glm")) {
    found <- summary(fit)
    return(rbind(found$coefficients[, 1:2], found$hyper[, 1:2, drop = FALSE]))
  }
  terms <- as.data.frame(lme4::VarCorr(fit))
  slope <- ifelse(terms$var1 == "(Intercept)", "", paste0(":", terms$var1))
  names <- ifelse(
    is.na(terms$var2), sprintf("sd[%s%s]", terms$grp, slope),
    sprintf("cor[%s:%s,%s]", terms$grp, terms$var1, terms$var2)
  )
  names[terms$grp == "Residual"] <- "sigma"
  rbind(coef(summary(fit))[, 1:2], cbind(setNames(terms$sdcor, names), NA))
}

# For each quantity, the error of the mean in NUTS's sds, and the ratio of the sds.
beside_nuts <- function(fit, name) {
  nuts <- nuts_summary(name)
  ours <- estimates(fit)[row.names(nuts), ]
  data.frame(
    error = (ours[, 1] - nuts$mean) / nuts$sd, ratio = ours[, 2] / nuts$sd,
    fixed = row.names(nuts) %in% names(epreg::fixef(fit))
  )
}
