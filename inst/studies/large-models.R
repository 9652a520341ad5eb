# Data with many rows and many columns, for the benchmark's cases of the iterative algorithm.

# Which words are in each of 5,000 reviews of food, of which the first 4,000 train.
reviews <- function() {
  found <- new.env()
  utils::data("small_fine_foods", package = "modeldata", envir = found)
  all <- rbind(found$training_data, found$testing_data)
  words <- lapply(strsplit(tolower(all$review), "[^a-z]+"), unique)
  counts <- table(unlist(words[1:4000]))
  kept <- setdiff(names(counts)[counts >= 15], "")
  columns <- lapply(words, function(own) which(kept %in% own))
  X <- Matrix::sparseMatrix(
    rep(seq_along(columns), lengths(columns)), unlist(columns),
    x = 1, dimnames = list(NULL, kept)
  )
  held_out(X, as.double(all$score == "great"), 4000)
}

held_out <- function(X, y, rows) {
  train <- seq_len(rows)
  list(X = X[train, ], y = y[train], new_x = X[-train, ], new_y = y[-train])
}

# Each row has about `each` words, whose frequencies follow Zipf's law.
random_words <- function(n, p, each) {
  words <- sample.int(p, n * each, TRUE, 1 / (seq_len(p) + 100))
  sign(Matrix::sparseMatrix(rep(seq_len(n), each = each), words, x = 1, dims = c(n, p)))
}

# Neighbours have this `correlation`, as genetic markers do, and all share a factor of this `share`.
correlated_columns <- function(n, p, correlation, share = 0) {
  X <- matrix(rnorm(n * p), n)
  for (j in seq_len(p)[-1]) X[, j] <- correlation * X[, j - 1] + sqrt(1 - correlation^2) * X[, j]
  sqrt(1 - share) * X + sqrt(share) * rnorm(n)
}

# A linear predictor of this `sd`, with a slope on each column that a t law gives.
spread_predictor <- function(X, sd) sd * c(scale(as.vector(X %*% rt(ncol(X), 5))))

# A factor for each count of `levels`, whose effects have this `sd`, and a covariate. With `uneven`,
# the sizes of the levels follow Zipf's law.
crossed_factors <- function(n, levels, sd = 0.6, uneven = FALSE) {
  data <- data.frame(x = rnorm(n))
  data$eta <- 0.5 * data$x
  for (name in names(levels)) {
    count <- levels[[name]]
    level <- sample.int(count, n, TRUE, if (uneven) 1 / (seq_len(count) + 3))
    data[[name]] <- factor(level)
    data$eta <- data$eta + rnorm(count, 0, sd)[level]
  }
  data
}

with_outcome <- function(data, draw) cbind(data, y = draw(data$eta))

logistic_draws <- function(eta) rbinom(length(eta), 1, plogis(eta))

count_draws <- function(eta) rpois(length(eta), exp(eta))

crossed_model <- function(n, levels, family = "binomial") {
  draw <- if (family == "binomial") logistic_draws else count_draws
  data <- with_outcome(crossed_factors(n, levels), draw)
  list(formula = y ~ x + (1 | g) + (1 | h), family = family, data = data)
}

# Each returns a function of the control, which gives a fit.
accuracy_problems <- list(
  "Reviews, ridge logit" = function() {
    d <- reviews()
    function(control) ep_glm(d$X, d$y, "logit", ep_ridge(), control = control)
  },
  "Rare words, ridge Poisson" = function() {
    X <- random_words(3000, 1200, 12)
    y <- count_draws(0.5 + spread_predictor(X, 0.8))
    function(control) ep_glm(X, y, "poisson", ep_ridge(standardize = FALSE), control = control)
  },
  "Neighbours correlated by 0.9, Gaussian" = function() {
    X <- correlated_columns(1000, 1000, 0.9)
    y <- rnorm(1000, spread_predictor(X, 1.5))
    function(control) ep_glm(X, y, "gaussian", ep_ridge(), control = control)
  },
  "A common factor, probit with two scales" = function() {
    X <- correlated_columns(700, 1400, 0.5, 0.4)
    y <- as.double(rnorm(700, spread_predictor(X[, 1:400], 1.5)) > 0)
    prior <- ep_ridge(rep(c("a", "b"), c(400, 1000)))
    function(control) ep_glm(X, y, "probit", prior, control = control)
  },
  "Nested fixed factors, negative binomial" = function() {
    data <- crossed_factors(6000, c(class = 600))
    data$school <- factor(as.integer(data$class) %% 40)
    data$y <- rnbinom(6000, size = 3, mu = exp(1 + data$eta + rnorm(40, 0, 0.5)[data$school]))
    prior <- ep_ridge("terms", keep = "x", standardize = FALSE)
    function(control) ep_glm(y ~ x + school + class, "negbin", data, prior, control = control)
  },
  "Crossed, logit" = function() {
    data <- with_outcome(crossed_factors(15000, c(g = 1500, h = 1000), 1.5), logistic_draws)
    function(control) ep_glm(y ~ x + (1 | g) + (1 | h), "logit", data, control = control)
  },
  "Three crossed with uneven levels, Poisson" = function() {
    data <- crossed_factors(12000, c(g = 2000, h = 700, k = 200), uneven = TRUE)
    data <- with_outcome(data, count_draws)
    function(control) {
      ep_glm(y ~ x + (1 | g) + (1 | h) + (1 | k), "poisson", data, control = control)
    }
  },
  "InstEval, nested and crossed" = function() {
    formula <- y ~ service + (1 | s) + (1 | d) + (1 | dept)
    function(control) ep_glm(formula, "gaussian", lme4::InstEval, control = control)
  },
  "Workers who seldom change firms" = function() {
    data <- crossed_factors(16000, c(worker = 4000))
    usual <- as.integer(data$worker) %% 600 + 1
    firm <- ifelse(runif(16000) < 0.15, sample(600, 16000, TRUE), usual)
    data$firm <- factor(firm)
    data$y <- rnorm(16000, data$eta + rnorm(600, 0, 0.5)[firm], 0.4)
    function(control) ep_glm(y ~ x + (1 | worker) + (1 | firm), "gaussian", data, control = control)
  },
  "Crossed slopes, ordinal" = function() {
    data <- crossed_factors(8000, c(g = 500, h = 200))
    latent <- data$eta + data$x * (rnorm(500, 0, 0.4)[data$g] + rnorm(200, 0, 0.4)[data$h])
    data$y <- cut(latent + rlogis(8000), c(-Inf, -1, 0.3, 1.5, Inf), ordered_result = TRUE)
    function(control) ep_glm(y ~ x + (x | g) + (x | h), "ordinal", data, control = control)
  }
)

# The mean and sd of every coefficient and random effect.
all_moments <- function(fit) {
  table <- summary(fit)$coefficients[, c("mean", "sd"), drop = FALSE]
  if (is.null(summary(fit)$random)) {
    return(table)
  }
  effects <- as.data.frame(ranef(fit))
  rbind(table, cbind(effects$condval, effects$condsd))
}

# Means and hyperparameters are in the exact fit's sds, and sds are in percent.
iterative_errors <- function(iterative, exact) {
  ours <- all_moments(iterative)
  theirs <- all_moments(exact)
  means <- abs(ours[, 1] - theirs[, 1]) / theirs[, 2]
  sds <- 100 * abs(ours[, 2] / theirs[, 2] - 1)
  hyper <- summary(exact)$hyper
  # A plugged-in hyperparameter has no sd.
  apart <- abs(summary(iterative)$hyper[, "mean"] - hyper[, "mean"]) / hyper[, "sd"]
  c(
    median_mean = median(means), worst_mean = max(means), median_sd = median(sds),
    worst_sd = max(sds),
    hyper = max(apart, 0, na.rm = TRUE),
    evidence = abs(as.double(ep_evidence(iterative)) - as.double(ep_evidence(exact)))
  )
}

# The most that each of those may be.
iterative_limits <- c(0.02, 0.1, 1, 8, 0.2, 3)
