# Gaussian mixed models whose data barely separate two or three variances, and their exact
# posterior. The variances then lie along a curved ridge.

# The grouping factors of each kind of design, for about `n` rows of which `few` break the tie.
ridge_designs <- list(
  "single rows" = function(n, few) data.frame(g = c(seq_len(n), seq_len(few))),
  "single rows in groups" = function(n, few) {
    h <- c(seq_len(n), seq_len(few))
    data.frame(g = h %% max(n %/% 8, 4), h = h)
  },
  "single subgroups" = function(n, few) {
    count <- n %/% 3
    data.frame(g = rep(c(seq_len(count), seq_len(few)), 3), h = rep(seq_len(count + few), 3))
  },
  "nearly the same groups" = function(n, few) {
    g <- rep_len(seq_len(n %/% 4), n)
    data.frame(g = g, h = replace(g, seq_len(few), g[seq_len(few) + 1]))
  },
  "single rows and subgroups" = function(n, few) {
    data.frame(g = c(seq_len(n), seq_len(2 * few)), h = c(seq_len(n + few), few + seq_len(few)))
  }
)

ridge_problem <- function(seed) {
  set.seed(seed)
  kind <- names(ridge_designs)[seed %% length(ridge_designs) + 1]
  data <- ridge_designs[[kind]](sample(c(30, 60, 120, 200), 1), sample(2:6, 1))
  effects <- lapply(data, function(level) {
    sample(c(0, 0.3, 0.7, 0.7, 2), 1) * rnorm(max(level) + 1)[level + 1]
  })
  terms <- sprintf("(1 | %s)", names(data))
  data$y <- Reduce(`+`, effects) + sample(c(0.2, 0.7, 1), 1) * rnorm(nrow(data))
  list(kind = kind, data = data, formula = reformulate(terms, "y"))
}

fit_ridge <- function(problem) {
  ep_glm(
    problem$formula, "gaussian", problem$data,
    prior_intercept = ep_normal(0, 5), prior_random = ep_random(sd = 1)
  )
}

# Returns list(values, weight, evidence) of a grid over the sds and sigma. The covariance is
# total^2 (share K + (1 - share) I), so one eigendecomposition serves each mix K of the two factors.
ridge_grid <- function(problem) {
  y <- problem$data$y
  factors <- problem$data[names(problem$data) != "y"]
  same <- lapply(factors, function(level) outer(level, level, "=="))
  # The logs of the sds' ratios lie closest near zero.
  places <- function(step) {
    even <- seq(-3, 3, step)
    list(share = plogis(2 * sinh(even)), width = step * cosh(even))
  }
  mixes <- if (length(same) == 2) places(0.075) else list(share = 1, width = 1)
  noises <- places(if (length(same) == 2) 0.04 else 0.005)
  share <- noises$share
  spread <- log(sd(y)) + seq(-0.8, 2, 0.05)
  grid <- do.call(rbind, Map(function(mix, width) {
    found <- eigen(mix * same[[1]] + (1 - mix) * same[[length(same)]], symmetric = TRUE)
    seen <- crossprod(found$vectors, cbind(y, 1))
    inverse <- 1 / (share %o% pmax(found$values, 0) + 1 - share)
    sums <- inverse %*% cbind(seen^2, seen[, 1] * seen[, 2])
    # Shifting each line of the grid keeps the totals from taking only a few values.
    shift <- (0.618034 * seq_along(share) + 1e3 * mix) %% 1
    total <- exp(c(outer(0.05 * shift, spread, "+")))
    precision <- sums[, 2] / total^2 + 1 / 25
    evidence <- rowSums(log(inverse)) / 2 - length(y) * log(2 * pi * total^2) / 2 -
      log(25 * precision) / 2 - (sums[, 1] / total^2 - (sums[, 3] / total^2)^2 / precision) / 2
    shares <- cbind(share * mix, share * (1 - mix), 1 - share)
    sds <- total * sqrt(shares)[rep(seq_along(share), length(spread)), ]
    cbind(evidence + log(0.05 * width * noises$width), sds[, c(seq_along(same), 3)])
  }, mixes$share, mixes$width))
  values <- grid[, -1]
  sds <- values[, seq_along(same), drop = FALSE]
  noise <- values[, ncol(values)] / sd(y)
  # As ?ep_hyper states it.
  wide <- 1 + sum(lengths(lapply(factors, unique))) >= length(y)
  prior <- if (wide) log(2 * noise) + dt(noise, 3, log = TRUE) else dnorm(log(noise), 0, 30, TRUE)
  logs <- grid[, 1] + rowSums(log(sds) - sds) + prior
  weight <- exp(logs - max(logs))
  colnames(values) <- c(sprintf("sd[%s]", names(factors)), "sigma")
  list(
    values = values[weight > 1e-7, ], weight = weight[weight > 1e-7] / sum(weight),
    evidence = max(logs) + log(sum(weight))
  )
}

# Returns list(table, evidence). The table is as a summary's, in the order of ridge_grid().
ridge_reference <- function(problem) {
  grid <- ridge_grid(problem)
  table <- apply(grid$values, 2, function(values) {
    mean <- sum(grid$weight * values)
    order <- order(values)
    ends <- values[order][findInterval(c(0.025, 0.975), cumsum(grid$weight[order])) + 1]
    sd <- sqrt(sum(grid$weight * (values - mean)^2))
    c(mean = mean, sd = sd, lower = ends[1], upper = ends[2])
  })
  list(table = t(table), evidence = grid$evidence)
}

# The worst errors of a mean and of an interval's end, in posterior sds, and that of the evidence.
ridge_errors <- function(fit, reference) {
  exact <- reference$table
  errors <- abs(summary(fit)$hyper[rownames(exact), ] - exact) / exact[, "sd"]
  c(
    mean = max(errors[, "mean"]), end = max(errors[, c("lower", "upper")]),
    evidence = abs(ep_evidence(fit) - reference$evidence)
  )
}
