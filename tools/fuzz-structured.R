# The smooths and structured terms of tools/fuzz.R.

structured_terms <- c(
  "ar1(0 + step | c)", "ar1(step)", "ou(0 + u | c)", "ou(u)", "ar1(0 + step | c) + (1 | c)",
  "ou(u) + (1 | a)", "diag(u | a)", "cs(0 + f | a)", "us(u | c)", "(1 | gr(a, cov = A))",
  "(1 + u | gr(a, precision = Q))", "(1 | gr(a, cov = A)) + (1 | a)", "bym2(a, graph)",
  "bym2(a, graph) + ar1(step)", "s(u, k = 5)", "s(u, k = 8, bs = \"cr\") + s(v, k = 4)",
  "te(u, v, k = 3)", "t2(u, v, k = 3)", "s(u, k = 4) + ti(u, v, k = 3)", "f + s(u, by = f, k = 4)",
  "s(u, bs = \"ps\", k = 6) + (1 | a)", "s(v, k = 5) + ar1(0 + step | c)"
)

# With islands, and several connected parts.
random_graph <- function(count) {
  near <- as.matrix(dist(matrix(runif(2 * count), count)))
  1 * (near > 0 & near <= max(log_uniform(1, 0.5, 3) / sqrt(count), min(near[near > 0])))
}

random_structured_problem <- function(seed) {
  problem <- random_mixed_problem(seed, least = 15)
  data <- problem$data
  n <- nrow(data)
  data$step <- sample(c(1, 1, 1, 2, 30), 1) * sample.int(round(log_uniform(1, 4, 2 * n)), n, TRUE)
  data$step[data$c == data$c[1]][1] <- 0
  data$v <- rexp(n)^sample(1:3, 1)
  # Two levels have no rows.
  count <- max(data$a) + 2
  graph <- random_graph(count)
  A <- exp(-as.matrix(dist(matrix(runif(2 * count), count))) / log_uniform(1, 0.01, 30))
  A <- A * log_uniform(1, 1e-3, 1e3)
  Q <- diag(rowSums(graph) + log_uniform(1, 1e-4, 1)) - graph
  home <- list2env(list(graph = graph, A = A, Q = Q))
  formula <- as.formula(paste("y ~ X +", sample(structured_terms, 1)), home)
  replace(problem, c("formula", "data", "prior_random"), list(formula, data, NULL))
}

# For a fitted row, and one at a later time in a level that has no rows.
structured_numbers <- function(fit, data) {
  new <- data[1:2, ]
  new$a[2] <- max(data$a) + 1
  new$step[2] <- max(data$step) + 1
  new$u[2] <- mean(data$u)
  rows <- predict(fit, new, "link", TRUE, "credible", offset = c(0, 0), allow.new.levels = TRUE)
  effects <- if (!is.null(summary(fit)$random)) as.data.frame(ranef(fit))[c("condval", "condsd")]
  parts <- predict(fit, new, "terms", TRUE, offset = c(0, 0))
  c(unlist(c(rows, effects, parts)), summary(fit)$smooths$edf, predict(fit, interval = "credible"))
}
