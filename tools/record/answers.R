# What `make record` asks of each fit, through exported functions alone.

# Returns list(value, conditions). An error is a condition, and leaves no value.
observed <- function(code) {
  conditions <- character()
  keep <- function(condition) {
    conditions <<- c(conditions, paste0(class(condition)[1], ": ", conditionMessage(condition)))
    tryInvokeRestart(if (inherits(condition, "warning")) "muffleWarning" else "muffleMessage")
    NULL
  }
  set.seed(1)
  value <- tryCatch(withCallingHandlers(code, warning = keep, message = keep), error = keep)
  list(value = value, conditions = conditions)
}

printed <- function(x) {
  lines <- utils::capture.output(print(x))
  lines[!grepl("<environment|<bytecode", lines)]
}

first_few <- function(fit) utils::head(seq_along(coef(fit)), 6)

questions <- alist(
  fields = fit[c("converged", "sweeps", "gap", "trace", "algorithm")],
  coef = coef(fit),
  vcov = vcov(fit, first_few(fit)),
  confint = confint(fit, first_few(fit), 0.8),
  summary = unclass(summary(fit))[c("coefficients", "hyper")],
  print = printed(fit),
  print_summary = printed(summary(fit)),
  hyper = ep_hyper(fit),
  evidence = ep_evidence(fit),
  inclusion = ep_inclusion(fit),
  link = predict(fit, new, se.fit = TRUE, interval = "credible"),
  response = predict(fit, new, "response", TRUE),
  response_interval = predict(fit, new, "response", interval = "credible"),
  prediction_interval = predict(fit, new, "response", interval = "prediction"),
  population = predict(fit, new, se.fit = TRUE, re.form = NA),
  new_levels = predict(fit, with_new_levels(new), "response", TRUE, allow.new.levels = TRUE),
  classes = predict(fit, new, "class"),
  survival = predict(fit, new, "survival", times = 2, interval = "credible"),
  quantiles = predict(fit, new, "quantile", p = 0.3),
  fitted = utils::head(fitted(fit), 50),
  residuals = utils::head(residuals(fit), 50),
  pearson = utils::head(residuals(fit, "pearson"), 50),
  working = utils::head(weights(fit, "working"), 50),
  leverages = utils::head(hatvalues(fit), 50),
  sigma = sigma(fit),
  log_lik = logLik(fit),
  deviance = c(deviance(fit), df.residual(fit), nobs(fit)),
  loo = utils::head(as.matrix(ep_loo(fit)), 50),
  loo_total = loo::loo(fit)$estimates,
  draws = ep_draws(fit, 20, first_few(fit), learned = TRUE),
  all_draws = as.matrix(fit, ndraws = 5),
  effect_draws = ep_draws(fit, 5, random = TRUE),
  simulate = lapply(simulate(fit, 2), function(y) utils::head(as.vector(y), 50)),
  linpred = rstantools::posterior_linpred(fit, newdata = new, ndraws = 10),
  epred = rstantools::posterior_epred(fit, new, ndraws = 10),
  posterior_predict = rstantools::posterior_predict(fit, new, ndraws = 10),
  pointwise = rstantools::log_lik(fit, ndraws = 3)[, 1:10],
  priors = printed(rstantools::prior_summary(fit)),
  ranef = as.data.frame(ranef(fit)),
  varcorr = as.data.frame(VarCorr(fit)),
  tidy = as.data.frame(generics::tidy(fit, TRUE, effects = c("fixed", "ran_pars"))),
  glance = as.data.frame(generics::glance(fit)),
  columns = colnames(model.matrix(fit)),
  family = printed(family(fit))
)

with_new_levels <- function(new) {
  groups <- intersect(names(new), c("g", "a", "herd", "Subject", "ID", "plate"))
  replace(new, groups, "unseen")
}

answers_of <- function(fit, new) {
  place <- environment()
  lapply(questions, function(question) observed(eval(question, place)))
}
