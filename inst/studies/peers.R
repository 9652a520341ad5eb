# The README's figure: accuracy against time, beside the peers. Run from the package's root by
# `make peers`. Name some of the cases to measure only those again.
library(epreg)
source("inst/bench/measure.R")
source("inst/studies/mixed-models.R")
for (name in c("reference", "skewed")) source(sprintf("tests/testthat/helper-%s.R", name))

invisible(loadNamespace("rstanarm"))
results <- "inst/studies/results/peers.csv"

by_stan <- function(sampler, model) {
  sampler(
    model$formula, data = model$data, family = model$family,
    prior_intercept = rstanarm::normal(0, 10), cores = 2, refresh = 0, seed = 1
  )
}

# `fitters` give fits, and `exact` has the posterior mean and sd of each fixed effect. A sampler
# runs once.
measure <- function(data, fitters, sampler, exact) {
  error <- function(fit) {
    found <- if (inherits(fit, "glm") && !inherits(fit, "stanreg")) coef(fit) else fixef(fit)
    if (inherits(fit, "glmmTMB")) found <- found$cond
    if (inherits(fit, "stanreg")) found <- colMeans(as.matrix(fit, pars = row.names(exact)))
    max(abs(found[row.names(exact)] - exact$mean) / exact$sd)
  }
  errors <- vapply(fitters, function(fitter) error(fitter()), 0)
  times <- do.call(median_times, unname(fitters))
  sampled <- NULL
  times <- c(times, seconds(function() sampled <<- sampler()))
  data.frame(
    data,
    method = c(names(fitters), "rstanarm"), seconds = signif(times, 3),
    error = signif(c(errors, error(sampled)), 2)
  )
}

plain_case <- function() {
  model <- list(formula = type ~ ., family = "binomial", data = MASS::Pima.tr)
  ours <- function() ep_glm(type ~ ., "logit", MASS::Pima.tr, ep_normal())
  draws <- importance_sample(ours(), 4e5)
  moments <- cov.wt(draws$beta, draws$weight)
  exact <- data.frame(
    mean = moments$center, sd = sqrt(diag(moments$cov)), row.names = names(coef(ours()))
  )
  fitters <- list(epreg = ours, "glm()" = function() glm(type ~ ., binomial, MASS::Pima.tr))
  measure("Pima", fitters, function() by_stan(rstanarm::stan_glm, model), exact)
}

mixed_case <- function(name, label) {
  model <- mixed_model(name)
  fitters <- list(
    epreg = function() fit_as_reference(model),
    "glmer()" = function() suppressWarnings(fit_by_lme4(model)),
    glmmTMB = function() fit_by_glmmtmb(model)
  )
  exact <- nuts_summary(name)[colnames(reference_priors(model)$x), ]
  measure(label, fitters, function() by_stan(rstanarm::stan_glmer, model), exact)
}

draw <- function(table) {
  figure <- "man/figures/README-peers.png"
  png(figure, 1500, 480, res = 160, type = "cairo")
  on.exit(dev.off())
  # It is installed with the help, and a palette makes it a third of the size.
  on.exit(system2("pngquant", c("64", "--force", "--output", figure, figure)), add = TRUE)
  par(mfrow = c(1, 4), mar = c(3.6, 0.4, 2, 0.4), oma = c(0, 4.2, 0, 0), mgp = c(2.2, 0.6, 0))
  par(cex = 0.72, las = 1)
  titles <- c(
    Pima = "Logit: Pima", cbpp = "Mixed: cbpp", toenail = "Mixed: toenail",
    guImmun = "Mixed, two factors: guImmun"
  )
  for (data in names(titles)) {
    rows <- table[table$data == data, ]
    colours <- ifelse(rows$method == "epreg", "#1B5E8C", "#C8611B")
    plot(rows$seconds, rows$error,
      log = "xy", xlim = c(0.001, 5000), ylim = range(table$error) * c(0.4, 1.6), axes = FALSE,
      frame.plot = TRUE, pch = ifelse(rows$method == "epreg", 19, 17), col = colours, cex = 1.3,
      main = titles[[data]], cex.main = 1, xlab = "Seconds", ylab = ""
    )
    axis(1, 10^(-2:3), c(0.01, "", 1, "", 100, ""))
    if (data == "Pima") axis(2, 10^(-3:1), 10^(-3:1))
    # The two Laplace fits lie side by side.
    laplace <- startsWith(rows$method, "glm")
    side <- ifelse(laplace, ifelse(rows$seconds == max(rows$seconds[laplace]), 4, 2), 1)
    text(rows$seconds, rows$error, rows$method, pos = side, col = colours)
  }
  mtext("Worst error, in posterior sds", 2, line = 2.8, outer = TRUE, las = 0, cex = 0.72)
}

cases <- list(
  Pima = plain_case, cbpp = function() mixed_case("cbpp", "cbpp"),
  toenail = function() mixed_case("toenail", "toenail"),
  guImmun = function() mixed_case("immun", "guImmun")
)
chosen <- if (length(commandArgs(TRUE)) > 0) commandArgs(TRUE) else names(cases)
table <- read.csv(results)
measured <- lapply(unname(cases[chosen]), function(case) case())
table <- do.call(rbind, c(measured, list(table[!table$data %in% chosen, ])))
write.csv(table, results, row.names = FALSE)
draw(table)
