# What methods ask of a posterior. Each kind has an entry in `posterior_kinds` with these functions.
# EP's weighted `components` enter theirs in the files on each topic, and the `draws` of ep_sample()
# in R/posterior-sample.R.
#
# A draw comes from a component, and so do the columns of a coefficient's law. Among `draws` each is
# a component of its own, with no variance.
#
# A kind also has the batch_sizes() of R/posterior-draw-batches.R, and the tempering() that
# R/posterior-base.R describes.

posterior_kinds <- list(components = list())

posterior_kind <- function(fit) posterior_kinds[[fit$posterior$kind]]

# Of the coefficients at these `positions`, or of all.
coefficient_law <- function(fit, positions = NULL) {
  posterior_kind(fit)$coefficient_law(fit, positions)
}

coefficient_covariance <- function(fit, positions) {
  posterior_kind(fit)$coefficient_covariance(fit, positions)
}

# For each coefficient: NA where its prior has no slab. NULL if none has.
inclusion_of <- function(fit) posterior_kind(fit)$inclusion(fit)

# The law of the linear predictors of the `targets`, as far as it is `needed`: for its "mean", its
# "sd", the mean "response", a new "observation" or its "quantiles".
linear_law <- function(fit, targets, needed) posterior_kind(fit)$linear_law(fit, targets, needed)

# The family's parameter in each column of such a law.
law_parameters <- function(fit) posterior_kind(fit)$law_parameters(fit)

# The same in each of these components.
component_parameters <- function(fit, components) {
  posterior_kind(fit)$component_parameters(fit, components)
}

# The root of the covariance of one random `term`, in one component.
component_root <- function(fit, component, term) {
  posterior_kind(fit)$component_root(fit, component, term)
}

# The parameter of its structure, in each of these components.
component_dependence <- function(fit, components, term) {
  posterior_kind(fit)$component_dependence(fit, components, term)
}

# Returns new_draws(). Draws `for_rows` are of all coefficients, and give linear predictors their
# shapes too.
coefficient_draws <- function(fit, ndraws, positions, for_rows = FALSE) {
  posterior_kind(fit)$coefficient_draws(fit, ndraws, positions, for_rows)
}

# A column of random effects for each of the keyed `draws` of all coefficients. `levels` has some
# for each term, and the rows are the effects of those, as narrowed_terms() has them.
effect_draws <- function(fit, draws, levels) posterior_kind(fit)$effect_draws(fit, draws, levels)

# A row for each draw of a draw_origin(), and a column for each entry of ep_hyper(). `unreported`
# has the draws of the coefficients that are not reported.
hyper_draws <- function(fit, origin, unreported = NULL) {
  count <- length(origin$component)
  draws <- matrix(rep(fit$hyper, each = count), count, dimnames = list(NULL, names(fit$hyper)))
  known <- posterior_kind(fit)$hyper_draws(fit, origin, unreported)
  draws[, colnames(known)] <- known
  draws
}

# The mean, sd and interval of each entry of ep_hyper(). One that is plugged in has only its value.
hyper_table <- function(fit, level) {
  table <- c(fit$hyper, rep(NA_real_, 3 * length(fit$hyper)))
  dim(table) <- c(length(fit$hyper), 4)
  dimnames(table) <- list(names(fit$hyper), c("mean", "sd", "lower", "upper"))
  known <- posterior_kind(fit)$hyper_summaries(fit, level)
  for (name in names(known)) table[name, ] <- known[[name]]
  table
}

# The posterior mean of every random effect.
effect_means <- function(fit) posterior_kind(fit)$effect_means(fit)

# For each term, a column for each level with the entries of its posterior covariance.
effect_covariances <- function(fit) posterior_kind(fit)$effect_covariances(fit)

# About `size` points of equal weight. Returns their `cutpoints` less the anchor, a row each, and
# predictors(some): the linear predictors of some of the `count` targets, a column each.
cutpoint_points <- function(fit, targets, size) {
  c(posterior_kind(fit)$cutpoint_points(fit, targets, size), list(count = nrow(targets$x)))
}

# Returns new_loo_rows().
loo_rows <- function(fit, whole_rows = FALSE) {
  check_has_likelihood(fit, "Leave-one-out")
  posterior_kind(fit)$loo_rows(fit, row_copies(fit, whole_rows))
}

# The same, for a method that reports their `elpd`.
loo_scores <- function(fit, whole_rows = FALSE) {
  rows <- loo_rows(fit, whole_rows)
  if (isTRUE(rows$from_ep > 0)) {
    warn(
      "influence", "The draws cannot give the leave-one-out values of ",
      count_of(rows$from_ep, "influential row"), ", so EP's are used there. If `ep_check()` finds ",
      "EP inaccurate, the elpd may be too high. Then compare models on held-out data."
    )
  }
  rows
}

# `group` has that of each training row, from one, or zero for a row of no weight. Returns a row for
# each group, with its log predictive density `elpd` and about the size of that value's `error`.
loo_groups <- function(fit, group) {
  check_has_likelihood(fit, "Leave-one-group-out")
  posterior_kind(fit)$loo_groups(fit, group)
}

# Whether any answer for new rows reads EP's components: see R/posterior-trim.R.
opens_components <- function(fit) posterior_kind(fit)$opens_components(fit)

# How the posterior was sampled, or NULL: see new_sampling().
sampling_of <- function(fit) fit$posterior$sample$sampling

usual_draws <- 4000

# The number of draws that a method gives: by default, all that were sampled.
draw_count <- function(fit, ndraws, usual = usual_draws) {
  ndraws <- ndraws %||% sampling_of(fit)$draws %||% usual
  check_count(ndraws, "ndraws")
  ndraws
}

# The chains that so many draws form, one after another.
chain_count <- function(fit, ndraws) {
  sampling <- sampling_of(fit)
  if (isTRUE(ndraws == sampling$draws)) sampling$chains else 1
}
