# Input past a limit is refused before it is coded, by name.

test_that("an identifier is refused, in a formula and in a data frame", {
  data <- data.frame(x = sin(1:12000), id = sprintf("id%05d", 1:12000))
  y <- rep(0:1, 6000)
  pattern <- '"id", with 12,000 levels in 12,000 rows.*identifier'
  expect_error(ep_glm(y ~ ., binomial, cbind(data, y)), pattern, class = "epreg_memory_error")
  expect_error(ep_glm(data, y, binomial), pattern, class = "epreg_memory_error")
  expect_length(coef(ep_glm(y ~ . - id, binomial, cbind(data, y))), 2)
  expect_warning(survey_columns(data[1:1000, ]), '"id".*identifier', class = "epreg_design_warning")
})

test_that("a factor or an interaction of too many levels is refused", {
  data <- data.frame(y = 0:1, f = gl(20000, 2), a = gl(4000, 10), b = gl(4000, 1, 40000))
  expect_error(ep_glm(y ~ f, binomial, data), '"f", with 20,000', class = "epreg_memory_error")
  expect_error(ep_glm(y ~ a * b, binomial, data), 'term "a:b"', class = "epreg_memory_error")
  data$c <- gl(700, 1, 40000)
  expect_error(ep_glm(y ~ a:c, binomial, data), 'term "a:c"', class = "epreg_memory_error")
  expect_error(ep_glm(y ~ (c | a), binomial, data), "700 effects", class = "epreg_memory_error")
})

test_that("a fit that is too large names the term that makes it so", {
  withr::local_options(epreg.memory_limit = 1e6)
  data <- data.frame(y = 0:1, x = sin(1:600), f = gl(150, 4), g = gl(5, 1, 600))
  for (formula in c(y ~ x + f, y ~ x + f + (1 | g))) {
    expect_error(
      ep_glm(formula, binomial, data, ep_horseshoe()), 'term "f" makes 149',
      class = "epreg_memory_error"
    )
  }
})
