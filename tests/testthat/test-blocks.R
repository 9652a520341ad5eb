# A fit in which the slopes of `data$X` have `ep_adaptive()`, and those of `data$Z` a ridge.
combined_fit <- function(data, random, control = ep_control()) {
  columns <- cbind(data$X, data$Z)
  source <- read_matrix(columns, data$y, NULL, NULL, NULL, new_family("poisson"), control)
  others <- same_random_terms(ep_glm(if (random) y ~ (1 | g) else y ~ 1, "poisson", data), source)
  keeping <- function(prior, kept) {
    state_model(source, list(slopes = prior(keep = colnames(kept))), others)
  }
  model <- keeping(ep_adaptive, data$Z)
  ridge <- find_block(keeping(ep_ridge, data$X), "ridge")
  ridge$hyper <- c(ridge = "scale")
  model$blocks <- c(list(ridge), model$blocks)
  model <- change_blocks(model, "normal", function(block) {
    new_normal_block(1L, block$mean[1], block$sd[1], NULL)
  })
  fit_model(model, control)
}

test_that("a ridge, a scale mixture and random terms stand in one model", {
  withr::local_seed(1)
  data <- data.frame(g = gl(30, 20))
  data$X <- matrix(rnorm(600 * 15), 600, dimnames = list(NULL, paste0("x", 1:15)))
  data$Z <- matrix(rnorm(600 * 20), 600, dimnames = list(NULL, paste0("z", 1:20)))
  dense <- rnorm(20, sd = 0.15)
  effects <- rnorm(30, sd = 0.5)
  data$y <- rpois(600, exp(1 + 0.6 * data$X[, 1] + data$Z %*% dense + effects[data$g]))
  fit <- expect_silent(combined_fit(data, random = TRUE))
  hyper <- summary(fit)$hyper
  expect_setequal(rownames(hyper), c("scale", "large", "ridge", "sd[g]"))
  expect_lt(abs(hyper["ridge", "mean"] - sqrt(mean(dense^2))), hyper["ridge", "sd"])
  expect_lt(abs(hyper["sd[g]", "mean"] - sd(effects)), hyper["sd[g]", "sd"])
  expect_lt(hyper["scale", "upper"], hyper["ridge", "lower"])
  expect_identical(names(which(ep_inclusion(fit) > 0.5)), "x1")
  expect_lt(max(abs(coef(fit)[-1] - c(0.6, numeric(14), dense)) / sds(fit)[-1]), 3.5)
  draws <- as.matrix(fit, ndraws = 4000)
  expect_lt(max(abs(apply(draws, 2, sd)[1:36] / sds(fit) - 1)), 0.1)
  expect_lt(max(abs(colMeans(draws)[rownames(hyper)] - hyper[, "mean"]) / hyper[, "sd"]), 0.1)

  data$y <- rpois(600, exp(1 + 0.6 * data$X[, 1] + data$Z %*% dense))
  dual <- combined_fit(data[1:80, ], random = FALSE, ep_control(algorithm = "dual"))
  expect_same_posterior(dual, combined_fit(data[1:80, ], random = FALSE), 0.01)
})
