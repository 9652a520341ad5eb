# The tables of leave-one-out and hyperparameters in docs/accuracy.md. Run from the package's root
# by `make studies`.
library(epreg)
source("inst/studies/report.R")
source("tests/testthat/helper-reference.R")
source("tests/testthat/helper-data.R")

gaps <- vapply(loo_cases(), function(case) {
  fit <- ep_glm(case$X, case$y, case$family, ep_normal(sd = case$sd), intercept = FALSE)
  c(sum(ep_loo(fit)$elpd), do.call(refit_elpd, case))
}, numeric(2))
write_section("docs/accuracy.md", "loo", markdown_table(data.frame(
  Data = colnames(gaps), "`ep_loo()`" = sprintf("%.3f", gaps[1, ]),
  Refitting = sprintf("%.3f", gaps[2, ]),
  check.names = FALSE
)))

dispersion <- function(name, theirs) {
  d <- simulate_problem(name, 5000, 3)
  c(ep_hyper(ep_glm(d$X, d$y, name)), theirs(d$y, d$X))
}
groups <- grouped_frame()
learned <- cbind(
  "Size, `MASS::glm.nb()`" = dispersion("negbin", function(y, X) MASS::glm.nb(y ~ X)$theta),
  "Shape, `MASS::gamma.shape()`" = dispersion(
    "gamma", function(y, X) MASS::gamma.shape(glm(y ~ X, Gamma("log")))$alpha
  ),
  "Sigma, `lm()`" = dispersion("gaussian", function(y, X) sigma(lm(y ~ X))),
  "Random-intercept sd, `lme4::glmer()`" = c(
    ep_hyper(ep_glm(y ~ x + g, "logit", groups, ep_ridge("terms", FALSE)))[["scale[g]"]],
    lme4::getME(lme4::glmer(y ~ x + (1 | g), groups, binomial), "theta")
  )
)
write_section("docs/accuracy.md", "learned", markdown_table(data.frame(
  "Quantity, peer" = colnames(learned), epreg = sprintf("%.4f", learned[1, ]),
  Peer = sprintf("%.4f", learned[2, ]),
  check.names = FALSE
)))
