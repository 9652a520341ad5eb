data <- partner_data()
binary <- partner_fits(data)$plain

test_that("the parsnip engine predicts classes, probabilities, numbers and intervals", {
  needs("parsnip")
  fit <- parsnip::fit(parsnip::set_engine(parsnip::logistic_reg(), "epreg"), outcome ~ x + g, data)
  expected <- unname(predict(binary, type = "response", interval = "credible", level = 0.8))
  expect_equal(predict(fit, data, "prob")$.pred_yes, expected[, 1])
  expect_identical(predict(fit, data)$.pred_class == "yes", expected[, 1] > 0.5)
  expect_equal(predict(fit, data, "conf_int", level = 0.8)$.pred_upper_no, 1 - expected[, 2])

  for (family in c("poisson", "gaussian")) {
    model <- if (family == "poisson") parsnip::poisson_reg() else parsnip::linear_reg()
    fit <- parsnip::fit(
      parsnip::set_engine(model, "epreg", prior = ep_normal(sd = 0.1)), count ~ x + g, data
    )
    expected <- unname(
      predict(ep_glm(count ~ x + g, family, data, ep_normal(sd = 0.1)), interval = "prediction")
    )
    expect_equal(predict(fit, data)$.pred, expected[, 1])
    expect_equal(unname(as.matrix(predict(fit, data, "pred_int"))), expected[, 2:3])
  }
  weighted <- parsnip::fit(
    parsnip::linear_reg(engine = "epreg"), size ~ x, data,
    case_weights = parsnip::frequency_weights(data$count)
  )
  expect_equal(coef(weighted$fit), coef(ep_glm(size ~ x, "gaussian", data, weights = count)))
})

test_that("a workflow gives the fit that parsnip does, with factors whole", {
  needs("parsnip", "workflows")
  model <- parsnip::set_engine(parsnip::poisson_reg(), "epreg", prior = ep_ridge("terms"))
  direct <- parsnip::fit(model, visits ~ x + g, data)
  flow <- parsnip::fit(workflows::workflow(visits ~ x + g, model), data)
  expect_named(ep_hyper(workflows::extract_fit_engine(flow)), c("scale[x]", "scale[g]"))
  expect_equal(predict(flow, data), predict(direct, data))

  formula <- visits ~ x * g + (1 | site)
  flow <- workflows::add_model(
    workflows::add_variables(workflows::workflow(), "visits", c("x", "g", "site")),
    parsnip::poisson_reg(engine = "epreg"),
    formula = formula
  )
  expected <- unname(fitted(ep_glm(formula, "poisson", data)))
  expect_equal(predict(parsnip::fit(flow, data), data)$.pred, expected)
})
