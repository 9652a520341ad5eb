# The sizes lie on both sides of each tile, of a block of rows, and of the widest panel.
for_awkward_sizes <- function(check) {
  withr::local_seed(1)
  sizes <- cbind(
    n = c(1, 5, 23, 24, 25, 191, 192, 193, 1000, 3000, 530, 530),
    p = c(1, 30, 2, 3, 4, 7, 8, 9, 15, 51, 400, 401)
  )
  for (i in seq_len(nrow(sizes))) {
    x <- matrix(rexp(prod(sizes[i, ])), sizes[i, "n"])
    centre <- rnorm(ncol(x))
    check(x, centre, sweep(x, 2, centre))
  }
}

expect_on_each_instruction_set <- function(compute, expected, tolerance = 1e-12) {
  for (instructions in cpp_instruction_sets()) {
    found <- compute(list(threads = 2, instructions = instructions))
    testthat::expect_equal(found, expected, tolerance = tolerance, info = instructions)
  }
}

test_that("a pass over the rows gives base R's marginals and sums", {
  for_awkward_sizes(function(x, centre, centred) {
    n <- nrow(x)
    root <- matrix(rnorm(ncol(x)^2), ncol(x))
    root[upper.tri(root)] <- 0
    mean <- rnorm(ncol(x))
    whitened <- centred %*% t(root)
    eta <- drop(centred %*% mean)
    design <- engine_design(x, FALSE, centre)
    expect_on_each_instruction_set(
      function(on) cpp_row_marginals(design, mean, root, on),
      list(mean = eta, var = rowSums(whitened^2))
    )

    sites <- list(precision = rpois(n, 2) / 3, shift = rnorm(n))
    likelihood <- as_likelihood(
      ep_gaussian(1), list(y = numeric(n)),
      closed_form = FALSE, learning = FALSE
    )
    collect <- list(task = 0, mean = mean, root = root, damping = 1)
    lower <- lower.tri(root, diag = TRUE)
    expect_on_each_instruction_set(
      function(on) {
        sums <- cpp_pass(design, likelihood, NULL, sites, collect, on)
        list(outer = sums$outer[lower], linear = sums$linear)
      },
      list(
        outer = crossprod(whitened * sqrt(sites$precision))[lower],
        linear = colSums(whitened * (sites$shift - sites$precision * eta))
      )
    )
  })
})

test_that("the columns' products and powers are base R's, with and without weights", {
  for_awkward_sizes(function(x, centre, centred) {
    scale <- runif(ncol(x))
    columns <- sample.int(ncol(x))
    z <- list(x = x, add_ones = FALSE, centre = centre, columns = columns, scale = scale)
    scaled <- sweep(centred, 2, scale, "*")[, columns, drop = FALSE]
    for (weights in list(NULL, rpois(nrow(x), 2) / 3)) {
      weighted <- scaled * (weights %||% 1)
      expect_on_each_instruction_set(
        function(on) cpp_column_cross(z, weights, NULL, on),
        list(
          products = crossprod(weighted, scaled), third = colSums(weighted * scaled^2),
          fourth = colSums(weighted * scaled^3)
        )
      )
    }
  })
})

test_that("rows that are split into dense columns and entries give the same sums", {
  withr::local_seed(1)
  n <- 7000
  data <- data.frame(y = 0, f = factor(sample(30, n, TRUE)), g = gl(20, n / 20), x = rexp(n))
  data$m <- matrix(rnorm(n * 9, 5), n)
  x <- code_frame(model.frame(y ~ f * x + m + g, data), NULL)
  plain <- as.matrix(x)
  root <- diag(ncol(x)) + lower.tri(diag(ncol(x))) * rnorm(ncol(x)^2, sd = 0.2)
  collect <- list(task = 0, mean = rnorm(ncol(x)), root = root, damping = 1)
  sites <- list(precision = rpois(n, 2) / 3, shift = rnorm(n))
  likelihood <- as_likelihood(ep_gaussian(1), list(y = numeric(n)))
  z <- list(columns = sample.int(ncol(x), 80), scale = runif(ncol(x)))
  for (centre in list(colMeans(plain), numeric(ncol(x)))) {
    found <- lapply(list(x, plain), function(x) {
      design <- engine_design(x, FALSE, centre)
      sums <- cpp_pass(design, likelihood, NULL, sites, collect, machine())
      list(
        cpp_row_marginals(design, collect$mean, root, machine()), sums$linear,
        sums$outer[lower.tri(root, TRUE)], cpp_column_cross(c(design, z), NULL, NULL, machine()),
        cpp_column_cross(c(design, z), sites$precision, NULL, machine())
      )
    })
    expect_equal(found[[1]], found[[2]], tolerance = 1e-11)
  }
})

test_that("sums of cubed products are base R's, for dense and sparse rows", {
  for_awkward_sizes(function(x, centre, centred) {
    wide <- matrix(rnorm(50 * ncol(x)), 50)
    weights <- rnorm(nrow(x))
    for (rows in list(x, Matrix::rsparsematrix(nrow(x), ncol(x), 0.04))) {
      z <- all_columns(list(add_ones = FALSE, centre = centre), rows)
      expected <- drop(tcrossprod(wide, sweep(as.matrix(rows), 2, centre))^3 %*% weights)
      expect_on_each_instruction_set(
        function(on) cpp_cubed_products(z, wide, weights, on), expected,
        tolerance = 1e-10
      )
    }
  })
})
