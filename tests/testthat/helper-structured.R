# Structured terms, each with the covariance of its rows' effects written out in full.

# A lattice of `side` by `side` regions. With `islands`, its first row is cut off, and the first
# region from that.
lattice_graph <- function(side, islands = FALSE) {
  places <- expand.grid(seq_len(side), seq_len(side))
  graph <- 1 * (as.matrix(dist(places)) == 1)
  if (islands) {
    part <- (places[[2]] == 1) + (seq_len(side^2) == 1)
    graph <- graph * outer(part, part, "==")
  }
  `dimnames<-`(graph, rep(list(paste0("r", seq_len(side^2))), 2))
}

# The relationship matrix of a random pedigree with ten founders.
pedigree_matrix <- function(count) {
  out <- diag(count)
  for (i in 11:count) {
    parents <- sample(i - 1, 2)
    out[i, 1:(i - 1)] <- out[1:(i - 1), i] <- colMeans(out[parents, 1:(i - 1)])
    out[i, i] <- 1 + out[parents[1], parents[2]] / 2
  }
  `dimnames<-`(out, rep(list(paste0("a", seq_len(count))), 2))
}

# The covariance of the intrinsic prior, with each connected part scaled. An island is independent.
scaled_icar <- function(graph) {
  reach <- diag(nrow(graph)) + graph
  for (step in 1:6) reach <- 1 * (reach %*% reach > 0)
  out <- 0 * graph + diag(nrow(graph))
  for (part in unique(asplit(reach > 0, 1))) {
    if (sum(part) == 1) next
    links <- graph[part, part]
    own <- solve(diag(rowSums(links)) - links + 1 / sum(part)) - 1 / sum(part)
    out[part, part] <- own / exp(mean(log(diag(own))))
  }
  out
}

structured_frame <- function(name = "gaussian", n = 150, seed = 1) {
  withr::local_seed(seed)
  data <- data.frame(
    x = rnorm(n), g = factor(sample(8, n, TRUE)), h = factor(sample(5, n, TRUE)),
    f = factor(sample(3, n, TRUE)), time = sample(c(1:9, 12, 15), n, TRUE), when = runif(n, 0, 10),
    animal = sample(paste0("a", 8:50), n, TRUE), region = sample(paste0("r", 1:34), n, TRUE)
  )
  data$day <- 3 * data$time
  data$eta <- 0.4 * data$x + rnorm(8, 0, 0.5)[data$g] +
    sin(data$time / 2 + as.integer(data$g)) / 2 +
    sin(data$when) / 2 + rnorm(24, 0, 0.5)[interaction(data$g, data$f)] + rnorm(5, 0, 0.5)[data$h] +
    sin(as.integer(substring(data$region, 2)) / 4) / 2 + rnorm(50, 0, 0.5)[factor(data$animal)]
  data$y <- test_families[[name]]$draw(data$eta)
  data
}

# Each has its `formula`, and covariance(data, values) at these values of ep_hyper().
structured_cases <- local({
  A <- withr::with_seed(1, pedigree_matrix(60))
  Q <- solve(A)[60:1, 60:1]
  map <- lattice_graph(6, islands = TRUE)
  same <- function(g) outer(g, g, "==")
  lag <- function(time) abs(outer(time, time, "-"))
  case <- function(formula, covariance) list(formula = formula, covariance = covariance)
  list(
    diag = case(y ~ x + diag(x | g), function(d, v) same(d$g) * (v[1]^2 + v[2]^2 * d$x %o% d$x)),
    cs = case(y ~ x + cs(0 + f | g), function(d, v) {
      same(d$g) * v[d$f] %o% v[d$f] * ifelse(same(d$f), 1, v[4])
    }),
    us = case(y ~ x + us(0 + x | g), function(d, v) same(d$g) * v^2 * d$x %o% d$x),
    ar1 = case(y ~ x + ar1(0 + time | g), function(d, v) same(d$g) * v[1]^2 * v[2]^lag(d$time)),
    apart = case(y ~ x + ar1(0 + day | g), function(d, v) same(d$g) * v[1]^2 * v[2]^lag(d$day)),
    ou = case(y ~ x + ou(when), function(d, v) v[1]^2 * exp(-lag(d$when) / v[2])),
    crossed = case(y ~ x + ar1(0 + time | g) + (1 | h), function(d, v) {
      same(d$g) * v[1]^2 * v[2]^lag(d$time) + same(d$h) * v[3]^2
    }),
    cov = case(y ~ x + (1 | gr(animal, cov = A)), function(d, v) v^2 * A[d$animal, d$animal]),
    precision = case(y ~ x + (0 + f | gr(animal, precision = Q)), function(d, v) {
      correlation <- replace(diag(3), c(2, 3, 6, 4, 7, 8), v[4:6])
      A[d$animal, d$animal] * (correlation * v[1:3] %o% v[1:3])[d$f, d$f]
    }),
    bym2 = case(y ~ x + bym2(region, map), function(d, v) {
      v[1]^2 * (v[2] * scaled_icar(map)[d$region, d$region] + (1 - v[2]) * same(d$region))
    })
  )
})

# With a known sigma of 0.7, and sds of 2 for the intercept and the slope.
fit_structured <- function(case, data, family = ep_gaussian(0.7), ...) {
  ep_glm(case$formula, family, data, ep_normal(0, 2), ep_normal(0, 2), ...)
}

# The log evidence, and the mean and covariance of the linear predictors of the `new` rows.
dense_structured <- function(case, data, values, new = data[0, ]) {
  all <- rbind(data, new)
  prior <- unname(4 + 4 * all$x %o% all$x + case$covariance(all, unname(values)))
  old <- seq_len(nrow(data))
  root <- chol(prior[old, old] + diag(0.49, nrow(data)))
  white <- backsolve(root, cbind(data$y, prior[old, -old]), transpose = TRUE)
  list(
    evidence = sum(dnorm(white[, 1], log = TRUE) - log(diag(root))),
    mean = c(crossprod(white[, -1], white[, 1])),
    covariance = prior[-old, -old] - crossprod(white[, -1])
  )
}

smooth_frame <- function(name = "gaussian", n = 200, seed = 1) {
  withr::local_seed(seed)
  data <- data.frame(
    x = runif(n), z = runif(n), w = runif(n, 1, 2), v = rnorm(n),
    f = factor(sample(c("a", "b", "c"), n, TRUE)), g = factor(sample(10, n, TRUE))
  )
  data$eta <- sin(6 * data$x) + data$z^2 + 0.3 * data$v + (data$f == "b") * data$x
  data$y <- test_families[[name]]$draw(data$eta)
  data
}
