# The tables of the priors for a few large effects in docs/accuracy.md. Run from the package's root
# by `make selection`; name some of the tables to make only those.
library(epreg)
source("inst/studies/report.R")
source("inst/studies/designs.R")
source("tests/testthat/helper-mixtures.R")

decimals <- function(values, digits = 3) formatC(values, digits, format = "f")

rows_of <- function(cases, measure) {
  rows <- on_cores(seq_len(nrow(cases)), function(i) measure(cases[i, ]), mc.preschedule = FALSE)
  do.call(rbind, rows)
}

enumeration <- function() {
  cases <- expand.grid(seed = 1:10, rho = c(0, 0.5), adaptive = c(FALSE, TRUE))
  errors <- rows_of(cases, function(case) {
    d <- twelve_columns(case$seed, case$rho)
    exact <- enumerate_subsets(d$X, d$y, learning_grid(d$y, case$adaptive, 30))
    prior <- if (case$adaptive) ep_adaptive() else ep_spike_slab()
    fits <- lapply(c(ep_glm, fit_by_single_effects), function(by) by(d$X, d$y, "gaussian", prior))
    c(vapply(fits, function(fit) {
      c(max(abs(ep_inclusion(fit) - exact$inclusion)), abs(ep_evidence(fit) - exact$evidence))
    }, numeric(2)))
  })
  worst <- aggregate(errors, cases[c("rho", "adaptive")], max)
  setNames(
    data.frame(
      ifelse(worst$adaptive, "Adaptive", "Spike and slab"), worst$rho,
      lapply(worst[-(1:2)], decimals)
    ),
    c(
      "Prior", "Correlation", "Coefficient-wise: inclusion", "Evidence",
      "Single effects: inclusion", "Evidence"
    )
  )
}

gibbs <- function() {
  cases <- expand.grid(seed = 1:3, rho = c(0, 0.5))
  errors <- rows_of(cases, function(case) {
    set.seed(case$seed)
    X <- chained_columns(200, 1000, case$rho)
    beta <- replace(numeric(1000), sample(1000, 4), c(1, -0.7, 0.5, 0.4))
    y <- rbinom(200, 1, pnorm(X %*% beta))
    chains <- replicate(2, gibbs_inclusion(X, y, 1, 20000))
    exact <- rowMeans(chains)
    error <- function(fitter) {
      max(abs(ep_inclusion(fitter(X, y, "probit", ep_spike_slab(sd = 1))) - exact))
    }
    c(error(ep_glm), error(fit_by_single_effects), max(abs(chains[, 1] - exact)))
  })
  setNames(
    data.frame(cases$rho, decimals(errors)),
    c("Correlation", "As fitted", "Single effects alone", "The sampler's own")
  )
}

tails <- function() {
  data <- long_tailed_data()
  cases <- expand.grid(
    data = names(data), prior = c("t", "Cauchy", "Laplace", "horseshoe"), stringsAsFactors = FALSE
  )
  errors <- rows_of(cases, function(case) {
    set.seed(1)
    long_tailed_errors(data[[case$data]], case$prior, 60000, scale = 2.5)
  })
  data.frame(
    Prior = cases$prior, Data = cases$data, Mean = decimals(errors[, 1]),
    "Interval end" = decimals(errors[, 2]),
    check.names = FALSE
  )
}

screening <- function() {
  mean_run <- function(dense) Reduce(`+`, on_cores(1:400, screening_run, dense)) / 400
  one <- mean_run(FALSE)
  dense <- mean_run(TRUE)
  stopifnot(one["converged", ] == 1, dense["converged", ] == 1)
  data.frame(
    Prior = c("Default", "Ridge"), "One effect: covered, %" = decimals(100 * one["covered", ], 1),
    "Squared error" = decimals(one["error", ]), "Dense: squared error" = decimals(dense["error", ]),
    check.names = FALSE
  )
}

folds <- function() {
  d <- alzheimer_design()
  sonar <- get(utils::data("Sonar", package = "mlbench", envir = environment()))
  cases <- list(
    "Alzheimer, main effects" = list(X = d$X[, 2:135], y = d$y),
    Sonar = list(X = as.matrix(sonar[1:60]), y = as.double(sonar$Class == "M")),
    "Alzheimer, pairs" = list(X = d$X[, -1], y = d$y)
  )
  losses <- t(vapply(cases, function(case) {
    set.seed(1)
    fold <- sample(rep_len(1:10, length(case$y)))
    chances <- on_cores(1:10, function(k) {
      X <- case$X[fold != k, ]
      y <- case$y[fold != k]
      new <- case$X[fold == k, ]
      set.seed(k)
      lasso <- glmnet::cv.glmnet(X, y, family = "binomial")
      cbind(
        predict(ep_glm(X, y, "logit", ep_adaptive()), new, "response"),
        predict(ep_glm(X, y, "logit", ep_ridge()), new, "response"),
        predict(lasso, new, s = "lambda.min", type = "response")
      )
    })
    held_out <- -colMeans(dbinom(case$y[order(fold)], 1, do.call(rbind, chances), log = TRUE))
    c(held_out, -mean(ep_loo(ep_glm(case$X, case$y, "logit", ep_adaptive()))$elpd))
  }, numeric(4)))
  setNames(
    data.frame(names(cases), decimals(losses[, c(1, 4, 2, 3)])),
    c("Data", "Adaptive", "Its `ep_loo()`", "Ridge", "Lasso")
  )
}

tables <- list(
  screening = screening, enumeration = enumeration, gibbs = gibbs, folds = folds, tails = tails
)
chosen <- commandArgs(TRUE)
for (name in if (length(chosen) > 0) chosen else names(tables)) {
  write_section("docs/accuracy.md", name, markdown_table(tables[[name]]()))
}
