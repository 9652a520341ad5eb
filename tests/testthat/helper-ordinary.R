# Ordinary models with plenty of rows, on which the default prior should give glm()'s answer.

# Each kind of term has its width, and `draw(n)` for its columns and its part of the predictor.
ordinary_terms <- function() {
  effect <- function(count = 1) rnorm(count, sd = 0.6)
  levels <- sample(c(2:6, 10, 20, 40, 60), 1)
  shares <- if (runif(1) < 0.5) rep(1, levels) else runif(levels, 0.4, 2)
  origin <- sample(c(0, 50, 1e4), 1)
  term <- function(text, width, draw) list(text = text, width = width, draw = draw)
  part <- function(eta, ...) list(eta = eta, columns = list(...))
  years <- function(n) sample(2000:2020, n, TRUE)
  list(
    numeric = term("x", 1, function(n) {
      z <- rnorm(n)
      part(2 * effect() * z, x = (z + origin) * 10^runif(1, -3, 3))
    }),
    factor = term("f", levels - 1, function(n) {
      f <- factor(sample(levels, n, TRUE, shares))
      part(effect(levels)[f], f = f)
    }),
    binary = term("b", 1, function(n) {
      b <- rbinom(n, 1, runif(1, 0.1, 0.5))
      part(2 * effect() * b, b = b)
    }),
    year = term("year * g", 5, function(n) {
      year <- years(n)
      g <- sample(gl(3, 1, n))
      part(effect(3)[g] * (year - 2010) / 6, year = year, g = g)
    }),
    date = term("day * h", 3, function(n) {
      z <- sample(-180:180, n, TRUE)
      h <- runif(n) < 0.4
      part(effect(2)[h + 1] * z / 100, day = as.Date("2021-07-01") + z, h = h)
    }),
    square = term("age + I(age^2)", 2, function(n) {
      age <- runif(n, 20, 80)
      part(effect() * (age - 50) / 17 + effect() * ((age - 50) / 25)^2, age = age)
    }),
    cube = term("t + I(t^2) + I(t^3)", 3, function(n) {
      t <- years(n)
      part(drop(outer((t - 2010) / 10, 1:3, `^`) %*% effect(3)), t = t)
    }),
    product = term("u * v", 3, function(n) {
      u <- rnorm(n)
      v <- rnorm(n)
      part(drop(cbind(u, v, u * v / 2) %*% effect(3)), u = u + origin, v = 3 * v + 20)
    }),
    crossed = term("k * l", 11, function(n) {
      k <- gl(3, 1, n)
      l <- gl(4, 3, n)
      part(effect(12)[interaction(k, l)], k = k, l = l)
    }),
    skewed = term("s", 1, function(n) {
      s <- rlnorm(n, 0, runif(1, 1, 2.5))
      part(-abs(effect()) * s, s = s)
    }),
    wild = term("w", 1, function(n) {
      w <- replace(rnorm(n), 1, 10^runif(1, 2, 7))
      part(-abs(effect()) * w, w = w)
    })
  )
}

# Returns list(formula, data, name, kinds), with at least 20 rows and 20 events a coefficient.
ordinary_model <- function(seed) {
  withr::local_seed(seed)
  name <- names(test_families)[1 + seed %% length(test_families)]
  binary <- name %in% c("probit", "logit", "cloglog")
  terms <- ordinary_terms()
  # A positive response has no mean as small as a long tail would give it.
  if (name == "gamma") terms <- terms[setdiff(names(terms), c("wild", "skewed"))]
  terms <- sample(terms, sample(3, 1))
  texts <- vapply(terms, `[[`, "", "text")
  # Only a factor can stand in for the intercept.
  level_free <- any(names(terms) %in% c("factor", "year", "date", "crossed")) && runif(1) < 0.5
  width <- 1 + sum(vapply(terms, `[[`, 0, "width"))
  level <- switch(name,
    gaussian = sample(c(0, 580, -1e6), 1),
    gamma = runif(1, -8, 15),
    if (binary) runif(1, -1.5, 0.5) else runif(1, 0, 8)
  )
  n <- ceiling(width * sample(c(20, 25, 40, 100), 1))
  repeat {
    parts <- lapply(unname(terms), function(term) term$draw(n))
    y <- test_families[[name]]$draw(level + Reduce(`+`, lapply(parts, `[[`, "eta")))
    events <- if (binary) min(sum(y), sum(1 - y)) else if (name == "gaussian") n else sum(y > 0)
    if (events >= 20 * width) break
    n <- ceiling(1.2 * n)
  }
  list(
    formula = reformulate(texts, "y", intercept = !level_free), name = name, kinds = names(terms),
    data = data.frame(y = y, unlist(lapply(parts, `[[`, "columns"), recursive = FALSE))
  )
}

peer_fit <- function(formula, data, name) {
  control <- glm.control(1e-10, 200)
  suppressWarnings(switch(name,
    negbin = MASS::glm.nb(formula, data, control = control),
    gaussian = glm(formula, gaussian, data, control = control),
    gamma = glm(formula, Gamma("log"), data, control = control),
    poisson = glm(formula, poisson, data, control = control),
    glm(formula, binomial(name), data, control = control)
  ))
}

# The worst distance of a mean from the peer's estimate, in its standard errors, and of an sd from
# its standard error, relatively.
distance_from <- function(fit, peer) {
  table <- summary(peer)$coefficients
  ours <- summary(fit)$coefficients[rownames(table), , drop = FALSE]
  c(
    mean = max(abs(ours[, "mean"] - table[, 1]) / table[, 2]),
    sd = max(abs(ours[, "sd"] / table[, 2] - 1))
  )
}

nuisance_trials <- list(
  "30 pairs, Gaussian" = list(name = "gaussian", sites = 30, rows = 2),
  "40 sites of 6, Gaussian" = list(name = "gaussian", sites = 40, rows = 6),
  "40 sites of 6, Poisson" = list(name = "poisson", sites = 40, rows = 6),
  "40 sites of 6, logit" = list(name = "logit", sites = 40, rows = 6)
)

# The share of 95% intervals that cover a treatment effect, under the default prior.
trial_coverage <- function(trial, site_sd, effect = 0.5, runs = 400) {
  withr::local_seed(1)
  data <- data.frame(site = gl(trial$sites, trial$rows), trt = 0:1)
  mean(replicate(runs, {
    eta <- effect * data$trt + rnorm(trial$sites, sd = site_sd)[data$site]
    data$y <- test_families[[trial$name]]$draw(eta)
    bounds <- confint(ep_glm(y ~ trt + site, trial$name, data), "trt")
    bounds[1] < effect && effect < bounds[2]
  }))
}
