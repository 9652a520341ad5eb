# The benchmark's cases of smooths and structured terms: see cases.R.

four_smooths <- function(rows, basis) {
  terms <- sprintf("s(x%d, bs = \"%s\")", 0:3, basis)
  list(
    formula = reformulate(terms, "y"),
    data = mgcv::gamSim(1, rows, "binary", scale = 0.33, verbose = FALSE)
  )
}

# `groups` series of Poisson counts.
count_series <- function(times, groups = 1, correlation = 0.8) {
  data <- data.frame(g = gl(groups, times), time = seq_len(times), x = rnorm(groups * times))
  noise <- 0.6 * sqrt(1 - correlation^2)
  effects <- c(replicate(groups, arima.sim(list(ar = correlation), times, sd = noise)))
  cbind(data, y = rpois(nrow(data), exp(0.5 + 0.3 * data$x + effects)))
}

series_fit <- function(data) {
  function() stopifnot(ep_glm(y ~ x + ar1(0 + time | g), poisson, data)$converged)
}

# Counts on a square lattice, each of whose regions also borders one that is diagonal to it.
map_fit <- function(side) {
  data <- expand.grid(east = seq_len(side), north = seq_len(side))
  data$region <- seq_len(side^2)
  inner <- list(data$east < side, data$north < side)
  from <- lapply(c(inner, list(inner[[1]] & inner[[2]])), which)
  graph <- Matrix::sparseMatrix( # nolint: object_usage_linter.
    unlist(from), unlist(Map(`+`, from, c(1, side, side + 1))),
    x = 1, dims = rep(side^2, 2), dimnames = rep(list(data$region), 2), symmetric = TRUE
  )
  risk <- sin(data$east / 9) / 2 + cos(data$north / 5) / 3 + rnorm(side^2, 0, 0.2)
  data$y <- rpois(side^2, exp(1.5 + risk))
  function() stopifnot(ep_glm(y ~ bym2(region, graph), poisson, data)$converged)
}

# The memory is measured before the tall logit's matrix is made.
beside_tall <- function(case, fit) {
  memory <- memory_in_all(case, measure_once(fit), 1000)
  times <- median_times(fit, logit_fit(random_matrix(1e6, 50)))
  rbind(compared(case, times, "tall logit", 1 / 30, table = "options"), memory)
}

structured_cases <- list(
  smooths = function() {
    models <- replicate(10, four_smooths(400, "tp"), simplify = FALSE)
    each <- function(fit, ...) {
      function() for (one in models) fit(one$formula, binomial, one$data, ...)
    }
    times <- median_times(each(ep_glm), each(mgcv::gam), each(mgcv::gam, method = "REML")) / 10
    case <- "Four smooths, 400 binary rows"
    rbind(
      compared(case, times[1:2], "`gam()`", 1), compared(case, times[-2], "`gam()` by REML", 1)
    )
  },
  tall_smooths = function() {
    model <- four_smooths(1e6, "cr")
    race(
      "Four smooths, 1,000,000 binary rows", function() ep_glm(model$formula, binomial, model$data),
      "`bam(discrete = TRUE)`",
      function() mgcv::bam(model$formula, binomial, model$data, discrete = TRUE), 2
    )
  },
  panel = function() {
    data <- count_series(20, 100)
    loadNamespace("glmmTMB")
    race(
      "Poisson `ar1()`, 100 groups by 20 times", series_fit(data), "glmmTMB",
      function() glmmTMB::glmmTMB(y ~ x + ar1(0 + factor(time) | g), data, poisson), 3
    )
  },
  series = function() {
    fit <- series_fit(count_series(1e5))
    rbind(
      beside_tall("A series of 100,000 counts", fit),
      growth("A series, to 1,000,000 counts", fit, series_fit(count_series(1e6)), 13)
    )
  },
  map = function() beside_tall("A map of 10,000 regions", map_fit(100))
)
