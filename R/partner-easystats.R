# lintr does not know the generics of a package that is only suggested.
# nolint start: object_name_linter.

# parameters, performance and bayestestR. See ?`epreg-partners`.

#' @exportS3Method parameters::model_parameters
model_parameters.ep_glm <- function(model, ci = 0.95, effects = "all", standardize = NULL, ...) {
  check_partner("parameters")
  fit <- current_fit(model)
  check_argument(!identical(standardize, "refit"), standardize, "standardize", "\"basic\" or NULL")
  effects <- choose_one(effects, c("all", "fixed", "random"), "effects")
  check_own_uncertainty(...)
  check_own_table(...)
  if (effects == "random") mixed_fit(fit, "`effects = \"random\"`")
  if (!is.null(standardize) && effects == "random") {
    abort("argument", "Only fixed effects can be standardized. Remove `standardize` or `effects`.")
  }
  if (!is.null(standardize)) effects <- "fixed"
  table <- utils::getS3method("model_parameters", "default", envir = asNamespace("parameters"))(
    fit, ci = ci, standardize = standardize, ...
  )
  # A posterior has no test statistic or p-value, and its intervals are not Wald's.
  kept <- attributes(table)
  kept <- kept[!names(kept) %in% c("names", "row.names", "ci_method", "df_method")]
  table <- as.data.frame(table)[!names(table) %in% c("z", "df_error", "p")]
  if (!is.null(bases_of(fit))) {
    smoothed <- names(fit$coefficients)[basis_positions(design_of(fit))]
    table <- table[!table$Parameter %in% gsub("`", "", smoothed, fixed = TRUE), , drop = FALSE]
  }
  direction <- by_parameter(fit, pd = direction_chances(fit))
  table$pd <- direction$pd[match(table$Parameter, direction$Parameter)]
  if (length(positions_of(fit, "sd")) > 0 && effects != "fixed") {
    table <- with_random_parameters(table, fit, ci)
    if (effects == "random") table <- table[table$Effects == "random", ]
  }
  attributes(table)[names(kept)] <- kept
  structure(table, object_name = deparse(substitute(model), nlines = 1))
}

check_own_uncertainty <- function(vcov = NULL, bootstrap = FALSE, p_adjust = NULL, ...) {
  given <- c(vcov = !is.null(vcov), bootstrap = !isFALSE(bootstrap), p_adjust = !is.null(p_adjust))
  if (any(given)) {
    abort(
      "argument", "A fit's intervals are those of its posterior, so `", names(which(given))[1],
      "` does not apply. Remove it."
    )
  }
}

# The arguments that parameters reads for rstanarm's or glmmTMB's fits, and not by default.
check_own_table <- function(..., centrality = "mean", group_level = FALSE, component = "all") {
  asked <- names(Filter(function(value) !is.null(value) && !isFALSE(value), list(...)))
  of_draws <- c("test", "rope_range", "rope_ci", "bf_prior", "diagnostic", "priors")
  given <- c(intersect(asked, of_draws), if (!identical(tolower(centrality), "mean")) "centrality")
  if (length(given) > 0) {
    abort(
      c("argument", "unsupported"), "The table has posterior means and central intervals, so `",
      given[1], "` is not supported. Use `bayestestR::describe_posterior()`."
    )
  }
  if (!isFALSE(group_level)) {
    abort(
      c("argument", "unsupported"), "`group_level` is not supported. For each level's effects, ",
      "use `ranef()`, or `tidy()` with `effects = \"ran_vals\"`."
    )
  }
  choose_one(component, c("all", "conditional"), "component")
}

# parameters passes "wald" for any model that it does not know.
check_fixed_quantiles <- function(..., effects = "fixed", method = NULL) {
  check_own_uncertainty(...)
  check_argument(!identical(effects, "random"), effects, "effects", "\"fixed\" here")
  central <- is.null(method) || tolower(method) %in% c("eti", "quantile", "wald")
  check_argument(central, method, "method", "\"ETI\", since the intervals are central ones")
}

# With the names that parameters gives those of lme4.
with_random_parameters <- function(table, fit, levels) {
  rows <- random_parameters(fit, 0.95)
  first <- ifelse(is.na(rows$var1), "Observations", rows$var1)
  first[first == "(Intercept)"] <- "Intercept"
  added <- table[rep(NA_integer_, nrow(rows)), ]
  added$Parameter <- ifelse(
    is.na(rows$var2), paste0("SD (", first, ")"), paste0("Cor (", first, "~", rows$var2, ")")
  )
  added$Parameter[!is.na(rows$own)] <- rownames(rows)[!is.na(rows$own)]
  added$Coefficient <- rows$mean
  added$SE <- rows$sd
  if (length(levels) == 1) added$CI <- levels
  for (level in levels) {
    columns <- paste0(c("CI_low", "CI_high"), if (length(levels) > 1) paste0("_", level))
    added[columns] <- random_parameters(fit, level)[c("lower", "upper")]
  }
  both <- rbind(
    cbind(table, Effects = "fixed", Group = ""), cbind(added, Effects = "random", Group = rows$grp)
  )
  `row.names<-`(both, NULL)
}

# Of each coefficient's more likely sign.
direction_chances <- function(fit) {
  positions <- reported_positions(fit)
  in_chunks(length(positions), 1e4, function(some) {
    law <- coefficient_law(fit, positions[some])
    pmax(law_beyond_zero(law, 1), law_beyond_zero(law, -1))
  })
}

#' @exportS3Method parameters::standard_error
standard_error.ep_glm <- function(model, ...) {
  check_fixed_quantiles(...)
  fit <- current_fit(model)
  by_parameter(fit, SE = fit$sd[reported_positions(fit)])
}

# As parameters defines it for a Bayesian model.
#' @exportS3Method parameters::p_value
p_value.ep_glm <- function(model, ...) {
  check_fixed_quantiles(...)
  fit <- current_fit(model)
  by_parameter(fit, p = pmin(2 * (1 - direction_chances(fit)), 1))
}

# modelsummary takes the foot of its tables from here.
#' @exportS3Method performance::model_performance
model_performance.ep_glm <- function(model, metrics = "all", verbose = TRUE, ...) {
  warn_of_dots(...)
  fit <- fit_with_rows(model, "`model_performance()`")
  rows <- loo_scores(fit)
  used <- rows$copies > 0
  likelihood <- logLik(fit)
  table <- data.frame(
    ELPD = sum(rows$elpd[used]), ELPD_SE = summed_se(cbind(rows$elpd[used]), rows$copies[used]),
    AIC = AIC(likelihood), BIC = BIC(likelihood),
    RMSE = sqrt(weighted.mean((observed_means(fit) - fitted_means(fit))^2, row_weights(fit)))
  )
  if (!identical(metrics, "all") && !identical(metrics, "common")) {
    table <- table[vapply(toupper(metrics), choose_one, "", names(table), "metrics")]
  }
  structure(table, class = c("performance_model", "data.frame"))
}

# The default would compare likelihoods as though every row were one trial.
#' @exportS3Method performance::r2
r2.ep_glm <- function(model, ...) performance::r2_bayes(model, ...)

#' @exportS3Method performance::r2_posterior
r2_posterior.ep_glm <- function(model, verbose = TRUE, ..., seed = 1) {
  list(R2_Bayes = bayes_R2.ep_glm(model, ..., seed = seed))
}

#' @exportS3Method bayestestR::ci
ci.ep_glm <- function(x, ci = 0.95, ...) {
  check_fixed_quantiles(...)
  fit <- current_fit(x)
  do.call(rbind, lapply(ci, function(level) {
    ends <- confint(fit, level = level)
    by_parameter(fit, CI = level, CI_low = ends[, 1], CI_high = ends[, 2])
  }))
}

#' @exportS3Method bayestestR::describe_posterior
describe_posterior.ep_glm <- function(posterior, rope_range = "default", effects = "fixed",
                                      parameters = NULL, ndraws = NULL, ..., bf_prior = NULL) {
  fit <- current_fit(posterior)
  effects <- choose_one(effects, c("fixed", "all", "full"), "effects")
  roles <- c("coefficient", if (effects == "full") "effect", if (effects != "fixed") hyper_roles)
  table <- parameters_in(fit, roles)
  draws <- if (is.null(parameters)) {
    own_draws(fit, ndraws, table)
  } else {
    as.matrix(fit, ndraws = ndraws, pars = chosen_names(table$name, NULL, parameters))
  }
  if (identical(rope_range, "default")) rope_range <- default_rope(fit)
  # bayestestR evaluates this only for a Bayes factor, and then hides any error.
  priors <- function() {
    withCallingHandlers(
      if (is.data.frame(bf_prior)) bf_prior else prior_frame(fit, bf_prior, colnames(draws)),
      epreg_error = function(error) warn("bayes_factor", conditionMessage(error))
    )
  }
  bayestestR::describe_posterior(
    as.data.frame(draws),
    rope_range = rope_range, bf_prior = priors(), ...
  )
}

# A tenth of the sd of the response, or of a latent one, as bayestestR has it for other models.
default_rope <- function(fit) {
  traits <- family_traits(fit)
  if (!traits$additive && traits$link %in% c("log", probability_links)) {
    return(c(-0.1, 0.1) * switch(traits$link, logit = pi / sqrt(3), 1))
  }
  fit <- fit_with_rows(fit, "The default `rope_range`", " Give one.")
  if (!traits$additive) {
    summary <- summarise_rows(design_of(fit)$x, fit$rows$response, fit$family, fit_machine(fit))
    return(c(-0.1, 0.1) * traits$unit(summary)$sd)
  }
  copies <- row_copies(fit)
  apart <- fit$rows$response$y - weighted.mean(fit$rows$response$y, copies)
  c(-0.1, 0.1) * sqrt(sum(copies * apart^2) / (sum(copies) - 1))
}

# nolint end
