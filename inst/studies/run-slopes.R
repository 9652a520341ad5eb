# The NUTS references of the models with a correlated slope, in results/slopes-nuts.csv. Run from
# the package's root by `make studies`.
#
# Those in results/mixed-nuts.csv have the same priors. They are from rstanarm 2.21's stan_glmer(),
# with one chain of 4,000 to 10,000 draws each.
source("inst/studies/mixed-models.R")
program <- rstan::stan_model("inst/studies/slopes.stan")

slope_reference <- function(name, draws) {
  model <- mixed_model(name)
  priors <- reference_priors(model)
  bar <- lme4::findbars(model$formula)[[1]]
  z <- eval(bar[[2]], model$data)
  level <- as.integer(factor(eval(bar[[3]], model$data)))
  y <- eval(model$formula[[2]], model$data)
  x <- scale(priors$x[, -1, drop = FALSE], scale = FALSE)
  gaussian <- model$family == "gaussian"
  run <- rstan::sampling(
    program,
    data = list(
      n = nrow(x), p = ncol(x), levels = max(level), gaussian = gaussian, x = x, z = z,
      level = level, y = if (gaussian) y else as.integer(y) - 1, intercept = priors$intercept,
      slopes = as.array(priors$slopes), sd_mean = unname(priors$sds), unit = priors$unit
    ),
    pars = c("middle", "beta", "tau", "rho", if (gaussian) "log_noise"), chains = 2, cores = 2,
    warmup = 1000, iter = 1000 + draws / 2, seed = 1, refresh = 0, control = list(adapt_delta = 0.9)
  )
  message(name, ": ", rstan::get_num_divergent(run), " divergent transitions")
  values <- matrix(as.array(run), draws)
  values <- values[, -ncol(values)]
  centre <- attr(x, "scaled:center")
  values[, 1] <- values[, 1] - values[, 1 + seq_along(centre), drop = FALSE] %*% centre
  if (gaussian) values[, ncol(values)] <- priors$unit * exp(values[, ncol(values)])
  slope <- format(bar[[2]])
  learned <- paste0(
    c("sd[", "sd[", "cor["), format(bar[[3]]), c("", paste0(c(":", ":(Intercept),"), slope)), "]"
  )
  figures <- apply(values, 2, function(value) {
    ends <- quantile(value, c(0.025, 0.975), names = FALSE)
    ess <- round(posterior::ess_bulk(matrix(value, ncol = 2)))
    c(signif(c(mean = mean(value), sd = sd(value), lower = ends[1], upper = ends[2]), 5), ess = ess)
  })
  quantity <- c(colnames(priors$x), learned, if (gaussian) "sigma")
  data.frame(model = name, quantity, t(figures))
}

references <- rbind(slope_reference("sleepstudy", 60000), slope_reference("toenail_slope", 6000))
write.csv(references, "inst/studies/results/slopes-nuts.csv", row.names = FALSE)
