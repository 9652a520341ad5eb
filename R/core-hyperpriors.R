# The priors of a model's hyperparameters, as a fit keeps them.

# Returns list(text, name, priors): all of them in words, by name; and the names and the
# new_hyperprior() of those that are not a scale mixture's own.
model_hyperpriors <- function(model) {
  all <- model_hyperparameters(model)
  text <- vapply(seq_along(all$name), function(j) {
    prior <- hyperpriors_at(all, j)
    if (!is.na(all$text[j])) {
      return(all$text[j])
    }
    if (prior$law == "correlation") {
      return(describe_law("LKJ", model$prior$random$lkj))
    }
    powered <- prior$law != "log_normal" && prior$prior_exponent != 1
    power <- if (powered) paste0(" on ", all$name[j], "^", prior$prior_exponent)
    paste0(describe_hyperprior(prior), power)
  }, "")
  text <- c(setNames(text, all$name), describe_bins(model$prior$mixture))
  list(text = text, name = all$name, priors = all[hyperprior_fields])
}

# Of the `theta` of each of several priors.
hyperprior_densities <- function(priors, theta) {
  count <- length(theta)
  block <- new_hyperparameters(character(count), 1, 1, 1, 0, kind = "cutpoints", below = 0)
  c(log_priors(list(blocks = list(with_hyperprior(block, priors))), t(theta))$height)
}
