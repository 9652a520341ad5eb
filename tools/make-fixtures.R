# Saves a small fit of every kind, with what its methods gave, for later releases to open. Run once
# for each new format version, from the package's root, with the release that writes that format.
# It writes the files that are not there yet. Arguments name the groups to write, if not all.
library(epreg)

set.seed(1)
X <- as.matrix(mtcars[c("wt", "hp", "qsec")])
sparse <- Matrix::rsparsematrix(15, 40, 0.2)
wide <- data.frame(y = rep(0:1, 4), matrix(round(rnorm(8 * 510), 1), 8))
dual <- ep_control(algorithm = "dual")
counts <- carb ~ poly(wt, 2) + factor(cyl) + offset(log(gear))
correlated <- ep_normal(cov = diag(3) + 0.5)
shards <- ep_shards(split(warpbreaks, warpbreaks$tension), identity)

kinds <- list(
  primal = list(ep_glm(counts, "negbin", mtcars), mtcars[1:5, ]),
  skewed = list(ep_glm(am ~ wt + hp, "logit", mtcars), mtcars[1:5, ]),
  dual = list(ep_glm(X, mtcars$am, "logit", ep_ridge(), control = dual), X[1:5, 3:1]),
  sparse = list(ep_glm(sparse, rpois(15, 2), "poisson"), sparse[1:5, ]),
  correlated = list(ep_glm(X, mtcars$mpg, "gamma", correlated, control = dual), X[1:5, ]),
  shards = list(ep_glm(breaks ~ wool + tension, "negbin", shards), warpbreaks[c(1, 20, 50), ]),
  "wide formula" = list(ep_glm(y ~ ., "probit", wide, ep_normal(sd = 0.1)), wide[1:2, ])
)
flat <- matrix(round(rnorm(8 * 90), 1), 8)
mixtures <- list(
  sites = list(ep_glm(X, mtcars$mpg, "gaussian", ep_spike_slab()), X[1:5, ]),
  single = list(ep_glm(flat, rep(0:1, 4), "logit", ep_adaptive()), flat[1:2, ]),
  skewed = list(ep_glm(am ~ wt + hp, "logit", mtcars, ep_student()), mtcars[1:5, ])
)
chicks <- ChickWeight[as.integer(ChickWeight$Chick) %% 5 == 0 & ChickWeight$Time %% 4 == 0, ]
mixed <- list(
  slope = list(ep_glm(weight ~ Time + (Time | Chick), "gaussian", chicks), chicks[c(1, 20), ]),
  crossed = list(ep_glm(am ~ wt + (1 | carb) + (1 | cyl), "logit", mtcars), mtcars[1:5, ]),
  skewed = list(ep_glm(am ~ wt + (1 | carb), "logit", mtcars), mtcars[1:5, ])
)
tall <- data.frame(x = rep(c(-1, 0, 2), 2000), f = gl(35, 1, 6000), y = rbinom(6000, 1, 0.4))
columns <- list(factor = list(ep_glm(y ~ x + f, "logit", tall), tall[1:5, ]))
times <- survival::Surv(futime, fustat) ~ age
families <- list(
  link = list(ep_glm(mpg ~ wt, Gamma, mtcars), mtcars[1:3, ]),
  negative = list(ep_glm(vs ~ mpg, "cauchit", mtcars, ep_normal(), control = dual), mtcars[1:3, ]),
  quasi = list(ep_glm(carb ~ wt, quasipoisson, mtcars), mtcars[1:3, ]),
  beta = list(ep_glm(I(mpg / 50) ~ wt, ep_beta(), mtcars), mtcars[1:3, ]),
  censored = list(ep_glm(times, ep_censored(), survival::ovarian), survival::ovarian[1:3, ]),
  ordinal = list(ep_glm(ordered(gear) ~ mpg, ep_ordinal(), mtcars), mtcars[1:3, ])
)
samples <- lapply(c(mixtures["sites"], mixed["slope"], families["ordinal"]), function(case) {
  list(ep_sample(case[[1]], 400, seed = 1), case[[2]])
})
stated <- ep_glm(
  mpg ~ wt + hp + (1 | cyl), "gaussian", mtcars, list(wt = ep_student(3, 5), ep_normal(0, 0.1)),
  prior_aux = ep_exponential(3), prior_random = ep_random(ep_lognormal(0, 0.5))
)
flat_priors <- ep_glm(am ~ hp, "logit", mtcars, ep_normal(sd = Inf))
prior_only <- ep_sample(ep_glm(carb ~ wt, "negbin", mtcars, prior_only = TRUE), 100, seed = 1)
priors <- lapply(list(stated = stated, flat = flat_priors, only = prior_only), list, mtcars[1:3, ])
probed <- ep_control(algorithm = "iterative", hyper = "maximise")
iterative <- list(
  columns = list(ep_glm(X, mtcars$am, "logit", ep_ridge(), control = probed), X[1:5, ]),
  crossed = list(
    ep_glm(mpg ~ wt + (1 | carb) + (1 | cyl), "gamma", mtcars, control = probed), mtcars[1:5, ]
  ),
  quick = list(ep_glm(am ~ wt + hp, "logit", mtcars), mtcars[1:5, ])
)
curves <- lapply(
  c(
    s = Ozone ~ s(Temp, k = 5), te = Ozone ~ te(Temp, Wind, k = 3),
    ti = Ozone ~ s(Temp, k = 4, bs = "cr") + ti(Temp, Wind, k = 3),
    t2 = Ozone ~ t2(Temp, Wind, k = 3)
  ),
  function(formula) list(ep_glm(formula, "gamma", airquality[1:45, ]), airquality[c(1, 100), ])
)
visits <- data.frame(g = gl(6, 6), time = c(1:4, 6, 9), f = gl(2, 1, 36))
visits$y <- rpois(36, as.integer(visits$g))
chain <- outer(1:7, 1:7, function(a, b) abs(a - b) == 1 & a + b < 12) + 0
dimnames(chain) <- list(1:7, 1:7)
related <- diag(7) + chain / 3
later <- data.frame(g = 2, f = "1", time = c(2, 5, 12))
structured <- lapply(
  c(
    diag = y ~ diag(0 + f | g), cs = y ~ cs(0 + f | g), us = y ~ us(1 | g),
    ar1 = y ~ ar1(0 + time | g), ou = y ~ ou(time), gr = y ~ (1 | gr(g, cov = related)),
    bym2 = y ~ bym2(g, chain)
  ),
  function(formula) list(ep_glm(formula, poisson, visits), later)
)
structured$sampled <- list(ep_sample(structured$ar1[[1]], 200, seed = 1), structured$ar1[[2]])
with_results <- function(case) {
  fit <- case[[1]]
  ordinal <- !is.null(summary(fit)$cutpoints)
  has_rows <- epreg:::has_rows(fit) && !epreg:::is_prior_only(fit)
  list(
    fit = fit, newdata = case[[2]],
    prediction = if (!ordinal) predict(fit, case[[2]], "response", se.fit = TRUE),
    interval = if (!ordinal) predict(fit, case[[2]], interval = "prediction"),
    vcov = vcov(fit, head(seq_along(coef(fit)), 3)),
    table = summary(fit)$coefficients, hyper = ep_hyper(fit),
    evidence = if (!is.na(fit$evidence)) ep_evidence(fit),
    loo = if (has_rows) ep_loo(fit), fitted = if (has_rows) fitted(fit),
    effects = if (!is.null(summary(fit)$random)) ranef(fit)
  )
}
groups <- list(
  kinds = kinds, mixtures = mixtures, mixed = mixed, columns = columns, families = families,
  samples = samples, priors = priors, iterative = iterative, curves = curves,
  structured = structured
)
for (name in if (length(commandArgs(TRUE)) > 0) commandArgs(TRUE) else names(groups)) {
  file <- sprintf("tests/testthat/fixtures/format-%d-%s.rds", kinds[[1]][[1]]$format_version, name)
  if (!file.exists(file)) saveRDS(lapply(groups[[name]], with_results), file, compress = "xz")
}
