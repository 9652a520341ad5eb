test_that("products and Cholesky factors match base R at awkward sizes", {
  withr::local_seed(1)
  for (instructions in cpp_instruction_sets()) {
    on <- list(threads = 2, instructions = instructions)
    for (size in list(c(1, 1, 1), c(7, 9, 3), c(25, 57, 8), c(200, 300, 270))) {
      a <- matrix(rnorm(size[1] * size[2]), size[1])
      b <- matrix(rnorm(size[2] * size[3]), size[2])
      expect_equal(multiply(a, b, on = on), a %*% b, tolerance = 1e-12)
      expect_equal(multiply(t(a), t(b), TRUE, TRUE, on), a %*% b, tolerance = 1e-12)
    }
    for (size in c(1, 17, 100, 421)) {
      square <- crossprod(matrix(rnorm(size * (size + 20)), size + 20))
      found <- cpp_cholesky(square, on)
      expect_equal(found$lower, t(chol(square)), tolerance = 1e-10)
      expect_equal(found$inverse %*% found$lower, diag(size), tolerance = 1e-10)
    }
  }
})

test_that("every instruction set and thread count gives the same fit", {
  problems <- list(
    simulate_problem("probit", 610, 900), simulate_problem("poisson", 300, 70),
    simulate_problem("logit", 6000, 11)
  )
  for (d in problems) {
    fit <- function(threads) {
      ep_glm(d$X, d$y, d$family, ep_normal(sd = 0.2), control = ep_control(threads = threads))
    }
    first <- fit(1)
    for (instructions in cpp_instruction_sets()) {
      withr::local_options(epreg.instructions = instructions)
      for (threads in 1:2) expect_same_posterior(fit(threads), first, 1e-10)
    }
  }
})

test_that("the law of several hyperparameters is the same on any number of threads", {
  withr::local_seed(1)
  data <- data.frame(g = gl(12, 1, 120), h = gl(5, 24), y = rnorm(120))
  hyper <- function(threads) {
    control <- ep_control(threads = threads)
    summary(ep_glm(y ~ (1 | g) + (1 | h), "gaussian", data, control = control))$hyper
  }
  expect_equal(hyper(2), hyper(1), tolerance = 1e-8)
})

test_that("threads never outnumber cores, and a forked child fits on one", {
  expect_equal(machine(1e4)$threads, cpp_cores())
  skip_on_os("windows")
  d <- simulate_problem("probit", 200, 900)
  fit <- function() ep_glm(d$X, d$y, "probit", ep_normal(sd = 0.1))
  parent <- fit()
  for (child in parallel::mclapply(
    1:2, function(i) list(fit(), machine(2)$threads),
    mc.cores = 2
  )) {
    expect_same_posterior(child[[1]], parent, 1e-10)
    expect_identical(child[[2]], 1)
  }
})

test_that("the nodes of an integral count towards the memory limit", {
  d <- simulate_problem("gaussian", 200, 3)
  fit <- function(...) ep_glm(d$X, d$y, ep_gaussian(1), ep_ridge(), control = ep_control(...))
  size <- as.double(object.size(fit()$posterior))
  withr::local_options(epreg.memory_limit = size)
  expect_true(fit()$converged)
  withr::local_options(epreg.memory_limit = size / 2)
  expect_error(fit(), "average over the hyperparameters.*maximise", class = "epreg_memory_error")
  expect_true(fit(hyper = "maximise")$converged)
})

test_that("a request past the memory limit is refused with its size and a way out", {
  d <- simulate_problem("probit", 10, 2000)
  fit <- ep_glm(d$X, d$y, "probit", ep_normal(sd = 1))
  withr::local_options(epreg.memory_limit = 1e6)
  expect_snapshot_error(vcov(fit), class = "epreg_memory_error")
  expect_identical(dim(vcov(fit, 1:3)), c(3L, 3L))
  expect_refusal(ep_draws(fit), "4,000 draws needs")
  expect_snapshot_error(ep_glm(diag(400), rep(0:1, 200), "logit"), class = "epreg_memory_error")
})

test_that("a fit leaves the caller's data, options and seed alone, and does not copy X", {
  d <- simulate_problem("logit", 50, 80)
  X <- d$X + 0
  withr::local_seed(1)
  before <- list(options(), .Random.seed)
  fit <- ep_glm(X, d$y, "logit")
  expect_identical(list(options(), .Random.seed), before)
  expect_identical(X, d$X)
  skip_if_not(capabilities("profmem"))
  expect_identical(tracemem(design_of(fit)$x), tracemem(X))
  untracemem(X)
})

test_that("the progress display reports sweeps, and is off when not interactive", {
  expect_identical(ep_control()$progress, interactive())
  display <- progress_display(delay = 0)
  expect_message(display$show(1, 0.5), "sweep 1: an error of +0.5 sds")
  expect_silent(ep_glm(am ~ wt, "logit", mtcars, control = ep_control(progress = TRUE)))
})

test_that("an interrupt stops a fit inside a long product, and R lives on", {
  skip_on_cran()
  skip_on_os("windows")
  needs("callr")
  child <- callr::r_bg(function() {
    options(epreg.instructions = "portable")
    X <- matrix(runif(4000 * 6000), 4000)
    threads <- function() length(dir("/proc/self/task"))
    small <- function() coef(epreg::ep_glm(am ~ wt, "logit", mtcars))
    before <- list(small(), threads())
    cat("ready\n")
    outcome <- tryCatch(
      epreg::ep_glm(X, rep(0:1, 2000), "probit", epreg::ep_normal(sd = 1)),
      interrupt = function(condition) "interrupted"
    )
    list(outcome, identical(list(small(), threads()), before))
  })
  withr::defer(child$kill())
  while (child$is_alive() && !"ready" %in% child$read_output_lines()) child$poll_io(1000)
  Sys.sleep(0.5)
  child$interrupt()
  child$wait(120000)
  expect_identical(child$get_result(), list("interrupted", TRUE))
})

test_that("a fit that the system has no memory for is an R error, and R lives on", {
  skip_on_cran()
  skip_on_os(c("windows", "mac", "solaris"))
  skip_if(nzchar(Sys.getenv("ASAN_OPTIONS")), "AddressSanitizer cannot run under ulimit -v")
  script <- withr::local_tempfile(lines = c(
    "options(epreg.memory_limit = Inf)",
    "fit <- function(X, algorithm) {",
    "  control <- epreg::ep_control(algorithm = algorithm)",
    "  y <- rep(0:1, nrow(X) / 2)",
    "  epreg::ep_glm(X, y, 'probit', epreg::ep_normal(sd = 1), control = control)",
    "}",
    "kind <- function(...) tryCatch(fit(...), error = function(error) class(error)[1])",
    "tall <- matrix(as.double(1:40000), 20000)",
    "cat(kind(tall, 'dual'), kind(t(tall), 'primal'), fit(tall, 'auto')$converged)"
  ))
  command <- paste(
    "ulimit -v 2000000;", shQuote(file.path(R.home("bin"), "Rscript")), shQuote(script)
  )
  expect_identical(system(command, intern = TRUE), "epreg_memory_error epreg_memory_error TRUE")
})

test_that("make_room() grows the heap within the limit, and holds none of it", {
  skip_on_cran()
  heap <- function(full = FALSE) gc(full = full)["Vcells", c("used", "gc trigger")]
  before <- heap(full = TRUE)
  size <- 2 * before[[2]] + 1e7
  withr::with_options(list(epreg.memory_limit = size), make_room(size))
  expect_lt(heap()[[2]], size / 1.5)
  make_room(size)
  after <- heap()
  expect_gt(after[[2]], size / 1.5)
  expect_lt(after[[1]], before[[1]] + 1e6)
})
