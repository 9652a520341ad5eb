# Runs every threaded path, for ThreadSanitizer: see tools/sanitize.sh.
library(epreg)
stopifnot(epreg:::machine(2)$threads == 2)
set.seed(1)
dense <- function(n, p) matrix(rnorm(n * p), n)
designs <- list(
  dense(620, 900), dense(700, 450), dense(50000, 8),
  Matrix::rsparsematrix(20000, 40, 0.02), Matrix::rsparsematrix(300, 40000, 0.01)
)
for (X in designs) {
  fit <- ep_glm(X, rpois(nrow(X), 2), "poisson", ep_normal(sd = 0.1))
  stopifnot(fit$converged, is.finite(predict(fit, X, "response")), is.finite(ep_draws(fit, 300)))
}

# Wide data take single effects and tall data coefficient-wise EP.
for (X in list(dense(100, 1500), Matrix::rsparsematrix(100, 1500, 0.1), dense(20000, 30))) {
  fit <- ep_glm(X, rpois(nrow(X), exp(X[, 1])), "poisson", ep_adaptive())
  stopifnot(fit$converged, is.finite(ep_inclusion(fit)), is.finite(ep_draws(fit, 300)))
}

# Many levels, nested and crossed with a factor that needs a dense block.
data <- data.frame(a = sample(3000, 30000, TRUE), c = sample(400, 30000, TRUE), x = rnorm(30000))
data$y <- rbinom(30000, 1, plogis(data$x + rnorm(3000)[data$a]))
data$b <- data$a %/% 10
for (formula in c(y ~ x + (x | a), y ~ x + (1 | a) + (1 | b), y ~ x + (1 | a) + (1 | c))) {
  fit <- ep_glm(formula, "logit", data)
  stopifnot(fit$converged, is.finite(fitted(fit)), is.finite(as.data.frame(ranef(fit))$condsd))
}

# So many hyperparameters that the sampler of their law moves its points.
data <- data.frame(g = sample(50, 1000, TRUE), h = gl(8, 1, 1000), y = rnorm(1000))
stopifnot(ep_glm(y ~ (h | g), "gaussian", data)$converged)

# A large factor beside numeric columns, in memory and from a cache that two threads read.
data <- data.frame(y = rpois(80000, 2), f = factor(sample(100, 80000, TRUE)), dense(80000, 30))
for (rows in list(data, ep_shards(split(data, 1:2), identity))) {
  stopifnot(ep_glm(y ~ ., "negbin", rows)$converged)
}

# Ordered levels keep sums of their own in each thread, and a cauchit has negative sites.
data <- data.frame(a = sample(300, 30000, TRUE), dense(30000, 4))
data$y <- cut(data$X1 + rlogis(30000), c(-Inf, -1, 0, 1, Inf))
stopifnot(
  ep_glm(y ~ X1 + X2, ep_ordinal(), data)$converged,
  ep_glm(y ~ X1 + (1 | a), ep_ordinal("probit"), data)$converged,
  ep_glm(as.integer(y) > 2 ~ X1 + X2, binomial("cauchit"), data)$converged,
  ep_glm(plogis(X1 + X2) ~ X1, ep_beta(), data)$converged,
  ep_glm(exp(X1 + X2) ~ X1, ep_censored(), data)$converged
)

# Chains share their model, their sums and their tuning.
small <- data[1:300, ]
for (fit in list(
  ep_glm(y ~ X1 + (1 | a), ep_ordinal(), small), ep_glm(dense(30, 90), rep(0:1, 15), "logit")
)) {
  stopifnot(ep_check(fit, max_draws = 400)$draws == 400)
}

# A time limit stops the threads in mid-product by the same path as an interrupt.
X <- dense(2000, 3000)
stopped <- tryCatch(
  {
    setTimeLimit(elapsed = 1, transient = TRUE)
    ep_glm(X, rep(0:1, 1000), "probit", ep_normal(sd = 1))
  },
  error = conditionMessage
)
stopifnot(grepl("time limit", stopped))

# The iterative algorithm, single precision, and a sparse factor beside random terms.
probed <- ep_control(1e-2, algorithm = "iterative", hyper = "maximise")
for (X in list(dense(400, 300), Matrix::rsparsematrix(3000, 500, 0.02))) {
  fit <- ep_glm(X, rpois(nrow(X), 2), "poisson", ep_normal(sd = 0.1), control = probed)
  stopifnot(fit$converged, is.finite(predict(fit, X, "response")), is.finite(ep_draws(fit, 20)))
}
data <- data.frame(a = sample(3000, 20000, TRUE), b = factor(sample(60, 20000, TRUE)), y = 0:1)
stopifnot(
  is.finite(fitted(ep_glm(y ~ (1 | a) + (1 | b), "logit", data, control = probed))),
  ep_glm(y ~ b + (1 | a), "logit", data)$converged,
  ep_glm(dense(300, 2000), rep(0:1, 150), "probit", ep_normal())$converged
)

# Smooths from a table, and the sparse factor, with wide panels and in chains.
data$x <- runif(20000)
kernel <- exp(-as.matrix(dist(seq_len(200))) / 5) + 0.1 * exp(-as.matrix(dist(runif(200))))
sites <- data.frame(site = 1:400 %% 150 + 1, time = 1:40, y = rpois(400, 2))
linked <- ep_glm(y ~ (1 | gr(site, cov = kernel)) + ar1(time), poisson, sites)
stopifnot(
  ep_glm(y ~ s(x, bs = "cr") + s(a, bs = "cr"), "logit", data)$converged,
  is.finite(predict(linked, data.frame(site = 190, time = 45), interval = "prediction")),
  ep_check(linked, max_draws = 400)$draws == 400
)
cat("ThreadSanitizer found nothing\n")
