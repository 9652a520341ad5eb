# Arguments that reach a function's `...`, and that nothing uses.

foreign_argument <- function(names, packages, advice) {
  data.frame(name = names, packages, advice)
}

# Those of other packages, which a user has spelled correctly.
foreign_arguments <- rbind(
  foreign_argument(
    "ziformula", "glmmTMB",
    "There is no model for extra zeros; `ep_negbin()` allows for many zeros."
  ),
  foreign_argument(
    c("dispformula", "scale"), c("glmmTMB", "ordinal"),
    "The spread of the response cannot depend on predictors."
  ),
  foreign_argument("group", "`ep_loo()` and `ep_compare()`", "Use one of those."),
  foreign_argument("nominal", "ordinal", "Every predictor has one slope for all cutpoints."),
  foreign_argument("threshold", "ordinal", "The cutpoints are always flexible."),
  foreign_argument(
    "link", "ordinal and rstanarm", "Give the link to the family, as in `ep_ordinal(\"probit\")`."
  ),
  foreign_argument(
    "method", "MASS, mgcv and rstanarm",
    "Remove it. An ordinal model's link goes to the family, as in `ep_ordinal(\"probit\")`."
  ),
  foreign_argument(
    c("sp", "gamma", "discrete"), "mgcv", "Remove it. Smoothness is learned: see `?ep_smooths`."
  ),
  foreign_argument("select", "mgcv", "For a smooth that can shrink to zero, use `bs = \"ts\"`."),
  foreign_argument("exclude", "mgcv", "`type = \"terms\"` gives each term's part."),
  foreign_argument(
    c("correlation", "random"), "nlme and mgcv",
    "Write it in the formula, as in `(1 | g)` or `ar1(0 + time | g)`."
  ),
  foreign_argument("dist", "survival", "Give it to the family, as in `ep_censored(\"weibull\")`."),
  foreign_argument(
    "use.u", "lme4", "`re.form = NULL` keeps the random effects, and `re.form = NA` draws new ones."
  ),
  foreign_argument(
    c("REML", "nAGQ"), c("lme4 and glmmTMB", "lme4 and ordinal"),
    "The posterior is integrated over all effects and their sds."
  ),
  foreign_argument(
    c("start", "init", "map"), c("lme4, glmmTMB and ordinal", "rstanarm", "glmmTMB"),
    "A fit needs no starting values. To fix a family's parameter, give it to the family."
  ),
  foreign_argument(
    c("priors", "prior_covariance", "prior_counts", "prior_smooth", "prior_phi"),
    c("glmmTMB", rep("rstanarm", 4)),
    "The priors are `prior`, `prior_intercept`, `prior_aux` and `prior_random`: see `?ep_priors`."
  ),
  foreign_argument(
    c("prior_PD", "sample_prior"), c("rstanarm", "brms"), "Use `prior_only = TRUE`."
  ),
  foreign_argument(
    c(
      "chains", "iter", "warmup", "thin", "seed", "cores", "refresh", "adapt_delta", "QR",
      "mean_PPD"
    ),
    "rstanarm", "Nothing is sampled here. `ep_control()` has the settings of a fit."
  ),
  foreign_argument(
    "algorithm", "rstanarm", "For EP's own algorithms, use `control = ep_control(algorithm = )`."
  ),
  foreign_argument(
    c("sparse", "sparseX", "se", "Hess", "doFit", "verbose", "model"),
    c("rstanarm", "glmmTMB", "glmmTMB", "ordinal", rep("glmmTMB and ordinal", 2), "ordinal"),
    "Remove it."
  ),
  foreign_argument(
    c("newparams", "random.only", "cov.fit", "whichel", "XZ", "probs", "component"),
    c(rep("lme4", 2), "glmmTMB", "lme4", "rstanarm", "rstanarm", "glmmTMB"), "Remove it."
  )
)

dot_names <- function(...) {
  names <- ...names() %||% rep("", ...length())
  replace(names, is.na(names), "")
}

list_arguments <- function(names) {
  list_some(ifelse(names == "", "an unnamed argument", paste0("`", names, "`")))
}

check_no_dots <- function(...) {
  if (...length() == 0) {
    return(invisible())
  }
  names <- dot_names(...)
  known <- foreign_arguments[match(names, foreign_arguments$name, 0), ]
  if (nrow(known) > 0) {
    abort(
      c("argument", "unsupported"), "The argument `", known$name[1], "` of ", known$packages[1],
      " is not supported here. ", known$advice[1]
    )
  }
  abort(
    "argument", "Nothing here uses ", list_arguments(names), ". Check its spelling, or remove it."
  )
}

# For a method to which other code may pass arguments that were meant for another.
warn_of_dots <- function(...) {
  if (...length() > 0) {
    warn("argument", "Nothing here uses ", list_arguments(dot_names(...)), ", so it has no effect.")
  }
}

# data.frame() passes this to every method of as.data.frame().
check_frame_dots <- function(..., stringsAsFactors) check_no_dots(...) # nolint: object_name_linter.
