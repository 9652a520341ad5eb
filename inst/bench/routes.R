# The benchmark's cases for other routes to a tall fit than a numeric matrix on Linux.

route_cases <- list(
  routes = function() {
    X <- random_matrix(1e6, 50)
    eta <- drop(X %*% rnorm(50, sd = 1 / sqrt(50)))
    data <- data.frame(y = rbinom(1e6, 1, plogis(eta)), X)
    grouped <- factor_frame()
    counts <- rnbinom(1e6, 3, mu = exp(1 + eta))
    events <- as.double(rexp(1e6) < exp(eta - 0.5))
    fit <- function(...) function() stopifnot(ep_glm(...)$converged)
    routes <- list(
      "The tall logit through `y ~ .`" = fit(y ~ ., "logit", data),
      "`y ~ x + f`, 1,000,000 rows and 500 levels" = fit(y ~ x + f, "logit", grouped),
      "Negative binomial, size learned, 1,000,000 x 50" = fit(X, counts, "negbin"),
      "Cloglog, 1,000,000 x 50" = fit(X, events, "cloglog"),
      "The tall logit with the portable kernels" = function() {
        before <- options(epreg.instructions = "portable")
        on.exit(options(before))
        ep_glm(X, data$y, "logit")
      }
    )
    times <- do.call(median_times, c(fit(X, data$y, "logit"), unname(routes), turns = 5))
    do.call(rbind, Map(function(case, time, target) {
      measured <- paste0(as_time(time), "; the matrix logit ", as_time(times[1]))
      result(case, measured, time / times[1], " x its time", target, TRUE)
    }, names(routes), times[-1], c(1.5, 4, 3.5, 1.5, Inf)))
  },
  factor = function() {
    data <- factor_frame()
    ours <- function() ep_glm(y ~ x + f, "logit", data)
    run <- measure_once(ours)
    beside_fixest <- function(case, ours, threads) {
      peer <- function() fixest::feglm(y ~ x | f, data, "logit", nthreads = threads)
      race(case, ours, "`feglm()`", peer, 1)
    }
    alone <- function() ep_glm(y ~ x + f, "logit", data, control = ep_control(threads = 1))
    rbind(
      result("Memory of the 500 levels", "", run$memory, " MB beyond the data", 500, TRUE),
      beside_fixest("The 500 levels, one thread each", alone, 1),
      beside_fixest("The same, two threads each", ours, 2)
    )
  },
  windows = function() {
    lines <- system2("make", "-s -j2 -f tools/cross/Makefile rates", stdout = TRUE)
    rates <- read.table(text = lines, col.names = c("system", "instructions", "rate"))
    best <- tapply(rates$rate, rates$system, max)
    result(
      "The Windows build's product under Wine, one thread",
      paste0(figure(best[["windows"]]), " GFLOP/s; Linux ", figure(best[["linux"]]), " GFLOP/s"),
      100 * best[["windows"]] / best[["linux"]], "% of its rate", 80
    )
  }
)

factor_frame <- function(n = 1e6, levels = 500) {
  data <- data.frame(x = rnorm(n), f = factor(sample(levels, n, TRUE)))
  data$y <- rbinom(n, 1, plogis(0.5 * data$x + rnorm(levels, sd = 0.5)[data$f]))
  data
}
