# The fits that `make record` holds unchanged. Each case is a function that returns list(fit, new),
# where `new` holds rows to predict. Together they reach every solver, rule of integration, method
# for a scale mixture and correction. They are evaluated among the tests' helpers.

simulated_case <- function(family, prior, input, seed, ...) {
  force(list(family, prior, input, seed, ...))
  function() {
    set.seed(seed)
    size <- if (input == "wide") c(30, 36) else c(70, 4)
    X <- matrix(rnorm(prod(size)), size[1], dimnames = list(NULL, seq_len(size[2])))
    if (input == "sparse") X[abs(X) < 0.5] <- 0
    d <- data.frame(g = gl(10, 1, size[1]))
    z <- c(X[, 1:2] %*% c(1, -0.35)) + (input == "mixed") * rnorm(10, 0, 0.5)[d$g]
    kind <- consistency_families()[[family]]
    d$X <- X
    d$y <- kind$draw(z / max(abs(z)))
    fit <- consistency_inputs[[input]](
      d,
      family = kind$make(), prior = consistency_priors[[prior]], control = ep_control(...)
    )
    list(fit = fit, new = if (input %in% c("matrix", "sparse", "wide")) X[1:3, ] else d[1:3, ])
  }
}

# Every family, with the priors and the kinds of input in turn.
simulated_cases <- function() {
  families <- rep_len(names(consistency_families()), 105)
  priors <- rep_len(c("default", "normal", names(consistency_priors), "ridge"), length(families))
  inputs <- rep_len(names(consistency_inputs), length(families))
  cases <- Map(simulated_case, families, priors, inputs, seq_along(families))
  setNames(cases, paste(families, priors, inputs, seq_along(families)))
}

control_cases <- function() {
  controls <- list(
    maximise = list(hyper = "maximise"), normal = list(marginals = "normal"),
    dual = list(algorithm = "dual"), primal = list(algorithm = "primal"),
    unconverged = list(max_sweeps = 1), damped = list(damping = 0.5)
  )
  models <- list(
    c("logit", "ridge", "wide"), c("negbin", "default", "formula"),
    c("gaussian", "adaptive", "wide")
  )
  cases <- list()
  for (model in models) {
    for (name in names(controls)) {
      arguments <- c(as.list(model), seed = 1, controls[[name]])
      cases[[paste(c(model, name), collapse = " ")]] <- do.call(simulated_case, arguments)
    }
  }
  cases
}

formula_case <- function(formula, family, data, ...) {
  function() list(fit = ep_glm(formula, family, data, ...), new = data[1:3, ])
}

matrix_case <- function(d, ..., family = d$family) {
  function() list(fit = ep_glm(d$X, d$y, family, ...), new = d$X[1:3, ])
}

sharded_case <- function(formula, family, data, ...) {
  function() {
    shards <- ep_shards(split(data, seq_len(nrow(data)) %% 3), identity)
    list(fit = ep_glm(formula, family, shards, ...), new = data[1:3, ])
  }
}

with_near_copies <- function(d) {
  d$X[, 2] <- d$X[, 1] + 0.05 * d$X[, 2]
  d$y <- d$y + 2 * d$X[, 1]
  d
}

many_levels <- function(count) {
  set.seed(1)
  d <- data.frame(x = rnorm(400), g = gl(20, 1, 400))
  d$y <- ordered(ceiling(rank(d$x + rnorm(20, 0, 0.6)[d$g] + rlogis(400)) / 400 * count))
  d
}

fixed_cases <- function() {
  d <- mixed_frame()
  holes <- replace(d, "x", list(replace(d$x, c(5, 9), NA)))
  tall <- simulate_problem("logit", 50000, 4)
  chain <- 0.5^abs(outer(1:30, 1:30, "-"))
  skewed <- lapply(skewed_cases(), function(case) do.call(formula_case, case))
  c(skewed, list(
    "tall" = matrix_case(tall),
    "tall, ridge" = matrix_case(tall, ep_ridge()),
    "tall, sharp sigma" = matrix_case(simulate_problem("gaussian", 30000, 3), family = "gaussian"),
    "tall, size" = matrix_case(simulate_problem("negbin", 3000, 3), family = "negbin"),
    "very wide, default" = matrix_case(simulate_problem("probit", 40, 600)),
    "very wide, normal" = matrix_case(simulate_problem("poisson", 30, 200), ep_normal(sd = 0.1)),
    "wide, learned sigma" = matrix_case(simulate_problem("gaussian", 30, 400), family = "gaussian"),
    "wide, two groups" = matrix_case(simulate_problem("logit", 40, 60), ep_ridge(rep(1:2, 30))),
    "three groups and sigma" = matrix_case(
      simulate_problem("gaussian", 60, 30), ep_ridge(rep(1:3, 10)),
      family = "gaussian"
    ),
    "adaptive groups" = matrix_case(simulate_problem("logit", 60, 20), ep_adaptive(rep(1:2, 10))),
    "kept columns" = matrix_case(simulate_problem("logit", 60, 20), ep_spike_slab(keep = "v1")),
    "stated slab" = matrix_case(simulate_problem("probit", 30, 320), ep_spike_slab(2, sd = 1)),
    "near copies" = matrix_case(
      with_near_copies(simulate_problem("gaussian", 80, 12)), ep_spike_slab()
    ),
    "stated Laplace" = matrix_case(simulate_problem("logit", 60, 5), ep_laplace(0.5)),
    "correlated prior" = matrix_case(simulate_problem("probit", 60, 30), ep_normal(cov = chain)),
    "correlated prior, wide" = matrix_case(
      simulate_problem("gaussian", 20, 30), ep_normal(cov = chain),
      family = "gaussian"
    ),
    "vanishing noise" = matrix_case(
      simulate_problem("gaussian", 12, 14), ep_normal(sd = 1e4),
      family = ep_gaussian(1e-5)
    ),
    "dual out of digits" = matrix_case(
      list(X = matrix(c(1e5, 2e5, 0, 1e5), 3, 4, byrow = TRUE), y = c(4e9, 4.0001e9, 5)),
      ep_normal(sd = 1),
      family = "poisson", intercept = FALSE, control = ep_control(algorithm = "dual")
    ),
    "default without sweeps" = matrix_case(
      simulate_problem("logit", 60, 25),
      control = ep_control(max_sweeps = 3)
    ),
    "few rows" = formula_case(mpg ~ wt + hp + qsec, gaussian, mtcars[1:8, ]),
    "data frame" = function() list(fit = ep_glm(d[1:4], d$y, "probit"), new = d[1:3, 1:4]),
    "empty cell" = formula_case(count ~ g, poisson("identity"), within(d, count[g == "a"] <- 0)),
    "no intercept" = matrix_case(simulate_problem("logit", 50, 3), intercept = FALSE),
    "closed form" = matrix_case(
      simulate_problem("poisson", 60, 4),
      control = ep_control(moments = "closed_form")
    ),
    "held sites" = function() {
      d <- wider_problem("inverse_gaussian.identity", 12, 2, seed = 2)
      d$y[1] <- 0.3
      list(fit = ep_glm(d$X, d$y, d$case$make(0.03), ep_normal(sd = 2)), new = d$X[1:3, ])
    },
    "offset" = formula_case(count ~ x + g + offset(log(time)), poisson, d),
    "excluded rows" = formula_case(y ~ x * g, binomial, holes, na.action = na.exclude),
    "intercept's prior" = formula_case(y ~ x, binomial, d, prior_intercept = ep_normal(1, 0.5)),
    "widened prior" = formula_case(size ~ poly(z, 3, raw = TRUE), gaussian, within(d, {
      size <- size + 30 * (z - 3)^3
    })),
    "far rows" = formula_case(y ~ ., "logit", skewed_cubic("logit", 1, n = 500)),
    "trials" = formula_case(cbind(ncases, ncontrols) ~ agegp + alcgp, binomial, esoph),
    "many dummies" = formula_case(y ~ x + g, binomial, grouped_frame()[1:2400, ]),
    "risk ratio" = formula_case(low ~ smoke + ht + ui, binomial("log"), MASS::birthwt),
    "housing" = function() {
      fit <- ep_glm(Sat ~ Infl + Type + Cont, ep_ordinal(), MASS::housing, weights = Freq)
      list(fit = fit, new = MASS::housing[1:3, ])
    },
    "ordinal, maximised" = formula_case(
      y ~ x, ep_ordinal(), many_levels(4),
      control = ep_control(hyper = "maximise")
    ),
    "ordinal, two levels" = formula_case(y ~ x, ep_ordinal("probit"), many_levels(2)),
    "ordinal, twenty levels" = formula_case(y ~ x, ep_ordinal(), many_levels(20)),
    "ordinal, no slopes" = formula_case(y ~ 1, ep_ordinal(), many_levels(3)),
    "lung" = formula_case(survival::Surv(time, status) ~ age + sex, ep_censored(), survival::lung),
    "quasi-Poisson" = formula_case(breaks ~ wool + tension, quasipoisson, warpbreaks),
    "shards, skewed" = sharded_case(y ~ x + g + flag, binomial, d),
    "shards, ridge" = sharded_case(count ~ x + g + z, "negbin", d, ep_ridge()),
    "shards, ordinal" = sharded_case(y ~ x, ep_ordinal(), many_levels(4))
  ))
}

mixed_cases <- function() {
  sleep <- lme4::sleepstudy
  herds <- cbind(incidence, size - incidence) ~ period + (1 | herd)
  maximise <- ep_control(hyper = "maximise")
  binary <- clustered_frame("logit", 120)
  counts <- clustered_frame("poisson", 100)
  list(
    "cbpp" = formula_case(herds, binomial, lme4::cbpp),
    "cbpp, maximised" = formula_case(herds, binomial, lme4::cbpp, control = maximise),
    "cbpp, stated" = formula_case(herds, binomial, lme4::cbpp, prior_random = ep_random(0.3)),
    "sleep, intercepts" = formula_case(Reaction ~ Days + (1 | Subject), gaussian, sleep),
    "sleep, slopes" = formula_case(Reaction ~ Days + (Days | Subject), gaussian, sleep),
    "sleep, independent" = formula_case(Reaction ~ Days + (Days || Subject), gaussian, sleep),
    "sleep, maximised" = formula_case(
      Reaction ~ Days + (Days | Subject), gaussian, sleep,
      control = maximise
    ),
    "crossed" = formula_case(diameter ~ (1 | plate) + (1 | sample), gaussian, lme4::Penicillin),
    "nested" = formula_case(strength ~ (1 | batch / cask), gaussian, lme4::Pastes),
    "bacteria" = formula_case(y ~ trt + week + (1 | ID), binomial, MASS::bacteria),
    "many groups" = formula_case(y ~ x + (1 | g), binomial, grouped_frame()),
    "binary slopes" = formula_case(y ~ x + (u | a), binomial, binary),
    "three correlated effects" = formula_case(y ~ x + (u + x | a), poisson, counts),
    "an effect for each row" = formula_case(y ~ x + (1 | a) + (1 | row), poisson, counts),
    "ridge and groups" = formula_case(y ~ x + u + c + (1 | a), poisson, counts, ep_ridge()),
    "mixture and groups" = formula_case(y ~ x + u + c + (1 | a), binomial, binary, ep_adaptive()),
    "ordinal groups" = formula_case(y ~ x + (1 | g), ep_ordinal(), many_levels(4)),
    "quasi groups" = formula_case(y ~ x + (1 | a), quasipoisson, counts)
  )
}

recorded_cases <- function() c(simulated_cases(), control_cases(), fixed_cases(), mixed_cases())
