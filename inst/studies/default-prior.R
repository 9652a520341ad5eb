# The default prior's tables in docs/accuracy.md. Run from the package's root by `make defaults`.
library(epreg)
source("inst/studies/report.R")
source("tests/testthat/helper-reference.R")
source("tests/testthat/helper-data.R")
source("tests/testthat/helper-ordinary.R")

fit_both <- function(seed) {
  model <- ordinary_model(seed)
  model$ours <- ep_glm(model$formula, model$name, model$data)
  model$theirs <- peer_fit(model$formula, model$data, model$name)
  model
}

sweep <- do.call(rbind, lapply(1:1000, function(seed) {
  model <- fit_both(seed)
  data.frame(seed = seed, name = model$name, t(distance_from(model$ours, model$theirs)))
}))
groups <- c(split(sweep, factor(sweep$name, names(test_families))), list(All = sweep))
column <- function(format, measure) sprintf(format, vapply(groups, measure, 0))
write_section("docs/accuracy.md", "sweep", markdown_table(data.frame(
  Family = names(groups), Models = column("%.0f", nrow),
  "Near, %" = column("%.1f", function(part) 100 * mean(part$mean < 0.5 & part$sd < 0.15)),
  "Median distance" = column("%.2f", function(part) median(part$mean)),
  "Over 1 standard error" = column("%.0f", function(part) sum(part$mean > 1)),
  check.names = FALSE
)))

# The posterior under a flat prior, by importance sampling from a wide t around the fit.
flat_posterior <- function(model, draws = 2e5) {
  fit <- model$ours
  count <- length(coef(fit))
  z <- matrix(rnorm(count * draws), count) / rep(sqrt(rchisq(draws, 3) / 3), each = count)
  beta <- coef(fit) + 1.5 * crossprod(chol(vcov(fit)), z)
  X <- model.matrix(fit)
  density <- reference_families[[model$name]]$log
  theta <- c(ep_hyper(fit), 1)[[1]]
  log_weight <- apply(beta, 2, function(b) sum(density(model$data$y, drop(X %*% b), theta))) +
    (3 + count) / 2 * log1p(colSums(z^2) / 3)
  weight <- exp(log_weight - max(log_weight))
  found <- cov.wt(t(beta), weight / sum(weight))
  cbind(mean = found$center, sd = sqrt(diag(found$cov)))
}

set.seed(1)
far <- lapply(sweep$seed[sweep$mean > 1], function(seed) {
  model <- fit_both(seed)
  theirs <- coef(summary(model$theirs))
  j <- which.max(abs(coef(model$ours) - theirs[, 1]) / theirs[, 2])
  shown <- function(table) sprintf("%.3f (%.3f)", table[j, 1], table[j, 2])
  data.frame(
    Seed = seed, Model = sprintf("`%s`, %s", deparse1(model$formula), model$name),
    Coefficient = rownames(theirs)[j], "`glm()`" = shown(theirs),
    epreg = shown(coef(summary(model$ours))), "Exact, flat prior" = shown(flat_posterior(model)),
    check.names = FALSE
  )
})
write_section("docs/accuracy.md", "far", markdown_table(do.call(rbind, far)))

covered <- function(...) sprintf("%.1f", 100 * vapply(nuisance_trials, trial_coverage, 0, ...))
write_section("docs/accuracy.md", "nuisance", markdown_table(data.frame(
  Design = names(nuisance_trials), "Site sd 0" = covered(site_sd = 0),
  "Site sd 1" = covered(site_sd = 1), "Site sd 2" = covered(site_sd = 2),
  "Site sd 1, effect 2" = covered(site_sd = 1, effect = 2),
  check.names = FALSE
)))
