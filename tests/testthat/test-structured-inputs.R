quick_structured <- function(formula, data) {
  ep_glm(formula, ep_gaussian(0.7), data, control = ep_control(1e-7, hyper = "maximise"))
}

expect_same_structure <- function(a, b) {
  testthat::expect_equal(a$evidence, b$evidence, tolerance = 1e-7)
  testthat::expect_equal(unname(fitted(a)), unname(fitted(b)), tolerance = 1e-4)
}

test_that("a time may be numbers, dates or a factor", {
  data <- structured_frame()
  whole <- quick_structured(y ~ ar1(0 + time | g), data)
  data$date <- as.Date("2020-01-01") + data$time
  data$step <- factor(data$time, 1:17)
  data$month <- factor(month.abb[pmin(data$time, 12)], month.abb)
  expect_same_structure(quick_structured(y ~ ar1(0 + date | g), data), whole)
  expect_same_structure(quick_structured(y ~ ar1(0 + I(time + x * 1e-12) | g), data), whole)
  stepped <- quick_structured(y ~ ar1(0 + step | g), data)
  expect_same_structure(stepped, whole)
  expect_equal(
    predict(stepped, data.frame(g = 1, step = factor(c(16, 20)))),
    predict(whole, data.frame(g = 1, time = c(16, 20))),
    tolerance = 1e-4
  )
  monthly <- quick_structured(y ~ ar1(month), data)
  expect_same_structure(monthly, quick_structured(y ~ ar1(pmin(time, 12)), data))
  expect_error(predict(monthly, list(month = "Foo")), "Foo", class = "epreg_newdata_error")
  expect_error(predict(whole, list(g = 1, time = Sys.Date())), class = "epreg_newdata_error")

  # A factor's levels are one step apart, whatever numbers they are.
  data$rank <- as.integer(factor(data$time))
  expect_same_structure(
    quick_structured(y ~ ar1(factor(time)), data), quick_structured(y ~ ar1(rank), data)
  )
  continuous <- quick_structured(y ~ ou(0 + time | g), data)
  expect_same_structure(continuous, whole)
  expect_same_structure(quick_structured(y ~ ou(0 + I(time * 86400) | g), data), whole)
  data$label <- factor(paste0("(", data$time, ")"))
  expect_same_structure(quick_structured(y ~ ou(0 + label | g), data), whole)
  data$rounded <- data$time * 0.1 + seq_len(nrow(data)) %% 2 * 1e-15
  expect_same_structure(quick_structured(y ~ ou(0 + rounded | g), data), whole)
})

test_that("times that cannot be used are errors that name the cause", {
  data <- structured_frame()
  data$text <- as.character(data$time)
  data$twice <- factor(ifelse(data$x > 0, data$time, paste0(data$time, ".0")))
  bad <- list(
    "whole numbers.*`ou\\(\\)`" = y ~ ar1(when), "is categorical" = y ~ ar1(text),
    "sorted as text" = y ~ ar1(factor(text)), "repeat the time" = y ~ ou(twice),
    "not numbers" = y ~ ou(factor(region)), "only repeat" = y ~ ar1(0 + time | day),
    "must be finite" = y ~ ou(I(1 / (time - 1)))
  )
  for (cause in names(bad)) {
    expect_error(quick_structured(bad[[cause]], data), cause, class = "epreg_design_error")
  }
  for (formula in c(
    y ~ ar1(time | g), y ~ ar1(0 + time + x | g), y ~ ar1(0 + time || g), y ~ ou(time, g),
    y ~ ar1(), y ~ x:ar1(time), y ~ cs(x || g), y ~ toep(0 + f | g), y ~ bym2(region),
    y ~ ar1(time) + ar1(time), y ~ (1 | gr(g, diag(8))), y ~ (1 | gr(g, cov = 1, precision = 1)),
    y ~ x - ou(time)
  )) {
    expect_error(quick_structured(formula, data), class = "epreg_formula_error")
  }
  iterative <- ep_control(algorithm = "iterative")
  expect_error(
    ep_glm(y ~ ar1(time), gaussian, data, control = iterative), "structured",
    class = "epreg_unsupported_error"
  )
})

test_that("a user's own function of such a name means what it computes", {
  data <- structured_frame()
  ar1 <- s <- function(x) x^2
  fit <- quick_structured(y ~ ar1(time) + s(x), data)
  expect_named(coef(fit), c("(Intercept)", "ar1(time)", "s(x)"))
  # As Matrix's generic does, this masks base R's.
  diag <- function(x) x
  expect_named(ep_hyper(quick_structured(y ~ diag(x | g), data)), c("sd[g]", "sd[g:x]"))
})

test_that("row names decide a matrix's match, however it is stored", {
  needs("Matrix")
  data <- structured_frame()
  A <- withr::with_seed(1, pedigree_matrix(60))
  plain <- quick_structured(y ~ (1 | gr(animal, cov = A)), data)
  file <- withr::local_tempfile()
  utils::write.csv(A, file)
  forms <- list(
    A[60:1, c(31:60, 1:30)], `colnames<-`(A, NULL), Matrix::Matrix(A, sparse = TRUE),
    Matrix::Matrix(A, sparse = FALSE), utils::read.csv(file, row.names = 1), 100 * A
  )
  for (form in forms) {
    expect_same_structure(quick_structured(y ~ (1 | gr(animal, cov = form)), data), plain)
  }
  Q <- Matrix::Matrix(zapsmall(solve(A), 12), sparse = TRUE)
  expect_same_structure(quick_structured(y ~ (1 | gr(animal, precision = Q)), data), plain)
  expect_lt(length(random_terms(plain)[[1]]$structure$value), 4 * 60)

  data$number <- 1e5 * as.integer(substring(data$animal, 2))
  dimnames(A) <- list(100000L * 1:60, make.names(100000L * 1:60))
  expect_same_structure(quick_structured(y ~ (1 | gr(number, cov = A)), data), plain)
  expect_error(predict(plain, list(animal = "z")), "lacks the level", class = "epreg_newdata_error")
})

test_that("a matrix that cannot be a covariance is an error that names the cause", {
  data <- structured_frame()
  A <- withr::with_seed(1, pedigree_matrix(60))
  twins <- A[c(1:59, 59), c(1:59, 59)]
  dimnames(twins) <- dimnames(A)
  bad <- list(
    "not symmetric.*\"a2\", \"a1\"" = replace(A, 2, 0.5),
    "not positive definite" = replace(A, 1, -1),
    "singular" = twins, "lacks the level \"a20\"" = A[-20, -20], "row names" = unname(A),
    "square" = A[-1, ], "missing or infinite" = replace(A, 5, NA), "matrix of numbers" = "A",
    "repeated row name" = A[c(1, 1:60), c(1, 1:60)], "no column" = `colnames<-`(A, 1:60)
  )
  for (cause in names(bad)) {
    M <- bad[[cause]]
    for (formula in c(y ~ (1 | gr(animal, cov = M)), y ~ (1 | gr(animal, precision = M)))) {
      expect_error(quick_structured(formula, data), cause, class = "epreg_design_error")
    }
  }
})

test_that("a graph may be a matrix or a list, in any order, and may have islands", {
  data <- structured_frame()
  map <- lattice_graph(6, islands = TRUE)
  plain <- quick_structured(y ~ bym2(region, map), data)
  listed <- lapply(asplit(map > 0, 1), function(row) if (any(row)) unname(which(row)) else 0L)
  spdep <- structure(unname(listed), class = "nb", region.id = rownames(map))
  named <- rev(lapply(asplit(map > 0, 1), function(row) names(which(row))))
  weights <- structure(list(style = "W", neighbours = spdep), class = c("listw", "nb"))
  for (graph in list(map[36:1, 36:1] > 0, listed, spdep, named, weights, map + diag(36))) {
    expect_same_structure(quick_structured(y ~ bym2(region, graph = graph), data), plain)
  }
  bad <- list(
    "not symmetric" = map / pmax(rowSums(map), 1), "not symmetric" = replace(listed, 1, 20L),
    "no region" = replace(listed, 1, 99L), "different name" = unname(listed), "not negative" = -map,
    "some neighbours" = 0 * map, "lacks the level" = map[-9, -9]
  )
  for (j in seq_along(bad)) {
    graph <- bad[[j]]
    expect_error(
      quick_structured(y ~ bym2(region, graph), data), names(bad)[j],
      class = "epreg_design_error"
    )
  }
})

test_that("neighbours that are numbers match the regions' names, and distances get a warning", {
  data <- withr::with_seed(1, data.frame(region = 1:36, y = rnorm(36)))
  map <- `dimnames<-`(lattice_graph(6), list(1:36, 1:36))
  listed <- lapply(asplit(map > 0, 1), function(row) unname(which(row)))[c(2:36, 1)]
  fit <- function(graph) ep_glm(y ~ bym2(region, graph), gaussian, data)
  expect_equal(fitted(fit(listed)), fitted(fit(map)), tolerance = 1e-3)
  expect_warning(fit(as.matrix(dist(1:36))), "distances", class = "epreg_design_warning")
})

test_that("a graph with a row for each of the data's is kept as a constant", {
  data <- withr::with_seed(1, data.frame(region = paste0("r", 36:1), x = rnorm(36), y = rnorm(36)))
  fit <- local({
    map <- lattice_graph(6)
    ep_glm(y ~ x + bym2(region, map), gaussian, data)
  })
  fit <- unserialize(serialize(fit, NULL))
  expect_named(training_data(blueprint_of(fit)), c("y", "x", "region"))
  expect_equal(predict(fit, data[1:2, ]), predict(fit)[1:2], tolerance = 1e-6)
  expect_named(ep_hyper(update(fit, . ~ . - x)), names(ep_hyper(fit)))
})
