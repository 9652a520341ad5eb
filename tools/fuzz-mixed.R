# The mixed models of tools/fuzz.R.

random_terms <- c(
  "(1 | a)", "(1 | a)", "(1 + u | a)", "(1 + u || a)", "(0 + u | a)", "(1 | a/b)",
  "(1 | a) + (1 | c)", "(1 + u | a) + (1 | c)", "(1 | a) + (1 + f | c)", "(1 | a) + (1 | row)"
)

# Levels of very unequal sizes, among them singletons. At least two are used.
random_groups <- function(n, count) {
  c(1, 2, sample.int(count, n - 2, TRUE, rexp(count)^sample(c(0, 1, 3), 1)))
}

random_mixed_problem <- function(seed, least = 5) {
  set.seed(seed)
  n <- round(log_uniform(1, least, 200))
  p <- round(log_uniform(1, 0.6, 12))
  X <- random_design(n, p)
  data <- data.frame(
    a = random_groups(n, round(log_uniform(1, 2, n))), b = random_groups(n, 3),
    c = random_groups(n, round(log_uniform(1, 2, 12))), row = seq_len(n), u = rnorm(n),
    f = letters[random_groups(n, 3)]
  )
  effects <- function(level) rnorm(max(level), sd = log_uniform(1, 0.01, 6))[level]
  eta <- drop(X %*% rnorm(p)) * log_uniform(1, 0.1, 3) / sqrt(p) + effects(data$a) +
    (effects(data$a) * data$u + effects(data$c)) * (runif(1) < 0.5)
  # Whole groups with no events, or with the least response that their family has.
  eta[data$a %in% which(runif(max(data$a)) < sample(c(0, 0.3), 1))] <- -30
  name <- sample(names(reference_families), 1)
  response <- random_response(name, eta)
  data$y <- response$y
  data$X <- X * rep(log_uniform(p, 1e-3, 1e3), each = n)
  data$u <- (data$u + sample(c(0, 0, 2, 2000), 1)) * log_uniform(1, 1e-3, 1e3)
  maybe <- function(chance, value) if (runif(1) < chance) value
  list(
    formula = as.formula(paste("y ~ X +", sample(random_terms, 1))), data = data,
    family = if (runif(1) < 0.5) name else response$family,
    weights = maybe(0.2, log_uniform(n, 0.1, 10)), offset = maybe(0.2, rnorm(n)),
    prior = switch(sample.int(4, 1, prob = c(6, 1, 1, 1)),
      NULL,
      ep_normal(sd = log_uniform(1, 1e-2, 1e2)),
      ep_ridge(),
      random_mixture(p)
    ),
    prior_random = maybe(0.2, ep_random(c(a = log_uniform(1, 0.01, 30)), log_uniform(1, 0.7, 10)))
  )
}

# All that a mixed fit adds, for a seen level and a new one.
mixed_numbers <- function(fit, data) {
  new <- data[1:2, ]
  new$a[2] <- 0
  rows <- predict(fit, new, "link", TRUE, "credible", offset = c(0, 0), allow.new.levels = TRUE)
  c(
    unlist(rows), unlist(as.data.frame(ranef(fit))[c("condval", "condsd")]), unlist(VarCorr(fit)),
    ep_draws(fit, 2, random = TRUE), predict(fit, interval = "credible")
  )
}
