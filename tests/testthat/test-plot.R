data <- partner_data()

last <- function(steps, name) rev(steps)[[name]]

test_that("plots draw every panel and restore the graphical parameters", {
  d <- simulate_problem("poisson", 30, 300)
  titles <- c("Strongest 20 of 300", "Leave-one-out residuals", "Convergence")
  expect_true(all(titles %in% drawn_text(plot(ep_glm(d$X, d$y, "poisson")))))
  fit <- ep_glm(am ~ wt, "logit", mtcars)
  expect_true("Calibration" %in% drawn_text(plot(fit, "loo")))
  withr::local_pdf(NULL)
  before <- par("mar", "mfrow", "cex", "oma", "lwd")
  plot(fit, main = "Gears", lwd = 2)
  expect_identical(par("mar", "mfrow", "cex", "oma", "lwd"), before)
  expect_refusal(plot(fit, colour = "red"), "not a graphical parameter")
  expect_refusal(plot(fit, xlim = 1), "two finite numbers")
})

test_that("the coefficients' panel shows the effect of an sd, or of a binary step", {
  means <- function(...) last(drawing(plot(..., which = "coefficients")), "C_plotXY")[[1]]$x
  data$dose <- 5 * data$flag
  formula <- y ~ I(1000 * x) + g + dose
  fit <- ep_glm(formula, "logit", data)
  expected <- unname(coef(fit)[-1] * c(1000 * sd(data$x), 1, 1, 5))
  expect_equal(means(fit), expected)
  expect_equal(means(ep_glm(model.matrix(fit)[, -1], data$y, "logit")), expected)
  shards <- ep_glm(formula, "logit", ep_shards(split(data, data$g), identity))
  expect_equal(means(shards), expected, tolerance = 0.01)
  expect_equal(means(fit, standardize = FALSE), unname(coef(fit)[-1]))
  expect_true("Effect of +1 sd, or of a binary step" %in% drawn_text(plot(fit, 1)))
  expect_true("Effect of +1 sd" %in% drawn_text(plot(fit, 1, parm = 2)))
  shards$rows$own$changes <- NULL
  expect_true("Coefficient, in the data's units" %in% drawn_text(plot(shards, 1)))
})

test_that("titles, limits and colours are the user's", {
  fit <- partner_fits(data)$mixed
  for (which in list("coefficients", "loo", "trace", "random", 1:3)) {
    given <- list(main = "A", sub = "B", xlab = "C", ylab = "D", col = "tomato")
    steps <- drawing(do.call(plot, c(list(fit, which, xlim = c(1, 7)), given)))
    expect_true(all(unlist(given) %in% unlist(lapply(steps, Filter, f = is.character))))
    expect_identical(steps$C_plot_window[[1]], c(1, 7))
  }
})
