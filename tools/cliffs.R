# Times a fit and its methods for each family on data of several shapes. It lists every call that is
# 20 times slower than the median family's on the same shape, and takes over a quarter of a second.
library(epreg)

positive <- function(eta) rgamma(length(eta), 5, 5 / exp(eta))
binary <- function(eta) rbinom(length(eta), 1, plogis(eta - 1))
counts <- function(eta) rnbinom(length(eta), size = 5, mu = exp(eta))
proportions <- function(eta) plogis(rnorm(length(eta), eta, 0.6))
times <- function(eta) survival::Surv(positive(eta), runif(length(eta)) < 0.7)
grades <- function(eta) ordered(findInterval(eta + rlogis(length(eta)), -1:1))

models <- list(
  logit = list("logit", binary), probit = list("probit", binary), cloglog = list("cloglog", binary),
  cauchit = list("cauchit", binary), log_binomial = list(binomial("log"), binary),
  poisson = list("poisson", counts), sqrt_poisson = list(poisson("sqrt"), counts),
  quasipoisson = list(quasipoisson, counts), negbin = list("negbin", counts),
  gaussian = list("gaussian", positive), log_gaussian = list(gaussian("log"), positive),
  gamma = list("gamma", positive), inverse_gamma = list(Gamma, positive),
  inverse_gaussian = list(inverse.gaussian("log"), positive), beta = list("beta", proportions),
  probit_beta = list(ep_beta(link = "probit"), proportions), weibull = list("weibull", times),
  ordinal = list("ordinal", grades)
)

shapes <- list(
  small = list(60, 3, y ~ . - g), tall = list(3000, 8, y ~ . - g), wide = list(60, 150, y ~ . - g),
  mixed = list(600, 3, y ~ X1 + X2 + X3 + (1 | g))
)

methods <- list(
  summary = function(fit, rows) summary(fit),
  fitted = function(fit, rows) fitted(fit),
  residuals = function(fit, rows) residuals(fit),
  credible = function(fit, rows) predict(fit, rows, interval = "credible"),
  prediction = function(fit, rows) predict(fit, rows, interval = "prediction"),
  simulate = function(fit, rows) simulate(fit),
  loo = function(fit, rows) ep_loo(fit),
  draws = function(fit, rows) ep_draws(fit, 1000)
)

# NA where a family does not have the method.
seconds <- function(value) {
  started <- proc.time()[[3]]
  found <- tryCatch(suppressWarnings(value), epreg_error = function(error) NULL)
  if (is.null(found)) NA else proc.time()[[3]] - started
}

time_model <- function(model, shape) {
  set.seed(1)
  n <- shape[[1]]
  data <- data.frame(matrix(rnorm(n * shape[[2]]), n), g = gl(n / 10, 10))
  data$y <- model[[2]](0.3 * data$X1 - 0.2 * data$X2 + rnorm(n / 10, 0, 0.2)[data$g])
  fit <- NULL
  fitting <- seconds(fit <- ep_glm(shape[[3]], model[[1]], data))
  c(fit = fitting, vapply(methods, function(method) seconds(method(fit, data[1:50, ])), 0))
}

cliffs <- 0
for (shape in names(shapes)) {
  found <- vapply(models, time_model, numeric(length(methods) + 1), shapes[[shape]])
  usual <- apply(found, 1, median, na.rm = TRUE)
  slow <- which(found > pmax(20 * usual, 0.25), arr.ind = TRUE)
  cat(sprintf(
    "%s, %s, %s: %.2f s, where the median is %.3f s\n", shape, colnames(found)[slow[, 2]],
    rownames(found)[slow[, 1]], found[slow], usual[slow[, 1]]
  ), sep = "")
  cliffs <- cliffs + nrow(slow)
}
cat(cliffs, "of the calls are 20 times slower than their neighbours.\n")
