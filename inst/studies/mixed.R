# The tables of mixed models in docs/accuracy.md. Run from the package's root by `make mixed`.
library(epreg)
source("inst/studies/report.R")
source("inst/studies/mixed-models.R")
source("tests/testthat/helper-data.R")

# The worst error among the fixed effects, and among the rest.
worst <- function(found) {
  errors <- tapply(abs(found$error), !found$fixed, max)
  sprintf("%.2f / %.2f", errors[1], errors[2])
}

labels <- c(
  cbpp = "cbpp", ticks = "grouseticks", toenail = "toenail", immun = "guImmun",
  sleepstudy = "sleepstudy, with a slope", toenail_slope = "toenail, with a slope"
)
rows <- on_cores(names(labels), function(name) {
  model <- mixed_model(name)
  found <- beside_nuts(fit_as_reference(model), name)
  plain <- fit_as_reference(model, control = ep_control(marginals = "normal"))
  data.frame(
    Data = labels[[name]], epreg = worst(found),
    "Its sds over NUTS's" = paste(sprintf("%.2f", range(found$ratio)), collapse = " to "),
    "Uncorrected EP" = worst(beside_nuts(plain, name)),
    lme4 = worst(beside_nuts(suppressWarnings(fit_by_lme4(model)), name)),
    "Least effective draws" = format(min(nuts_summary(name)$ess), big.mark = ","),
    check.names = FALSE
  )
})
write_section("docs/accuracy.md", "mixed", markdown_table(do.call(rbind, rows)))

# The percentages of 95% intervals that hold the slope and the sd, which `spread` draws.
coverage <- function(name, spread, groups = 30, rows = 8, datasets = 2000) {
  one <- function(seed) {
    set.seed(seed)
    truth <- c(x = rnorm(1, sd = 0.5), sd = spread())
    data <- data.frame(g = gl(groups, rows), x = rnorm(groups * rows))
    eta <- truth[["x"]] * data$x + rnorm(groups, sd = truth[["sd"]])[data$g]
    data$y <- test_families[[name]]$draw(eta)
    fit <- ep_glm(y ~ x + (1 | g), name, data)
    ends <- rbind(confint(fit, "x"), summary(fit)$hyper["sd[g]", c("lower", "upper")])
    c(ends[, 1] < truth & truth < ends[, 2], fit$converged)
  }
  runs <- vapply(on_cores(seq_len(datasets), one), identity, logical(3))
  message(name, ": ", sum(!runs[3, ]), " fits did not converge")
  paste(sprintf("%.1f", 100 * rowMeans(runs)[1:2]), collapse = " / ")
}

from_prior <- function() rexp(1)
designs <- list(
  "30 groups of 8, sd from its prior" = list(from_prior),
  "5 groups of 8, sd from its prior" = list(from_prior, 5, datasets = 500),
  "30 groups of 8, sd 3" = list(function() 3, datasets = 500),
  "200 groups of 2, sd 3" = list(function() 3, 200, 2, 500)
)
column <- function(name) vapply(designs, function(design) do.call(coverage, c(name, design)), "")
families <- c(Logit = "logit", Poisson = "poisson", Gaussian = "gaussian")
table <- data.frame(Design = names(designs), lapply(families, column))
write_section("docs/accuracy.md", "mixed coverage", markdown_table(table))
