# The benchmark's cases. Each returns rows of result(), and runs in a process of its own.

against_baseline <- function(case, design, target) {
  baseline <- function() baseline_ep(design$X, design$y, design$family, design$nu2)
  race(case, function() fit_as_paper(design), "plain-R EP", baseline, target)
}

# Filled a column at a time, so that making it leaves no garbage of its size.
random_matrix <- function(n, p) {
  X <- matrix(0, n, p)
  for (columns in split(seq_len(p), seq_len(p) %/% max(1, 1e6 %/% n))) {
    X[, columns] <- rnorm(n * length(columns))
  }
  X
}

logit_response <- function(X, scale = 1 / sqrt(ncol(X))) {
  rbinom(nrow(X), 1, plogis(as.vector(X %*% rnorm(ncol(X), sd = scale))))
}

logit_fit <- function(X, prior = NULL) {
  y <- logit_response(X)
  function() stopifnot(ep_glm(X, y, "logit", prior)$converged)
}

growth <- function(case, small, large, target) {
  times <- median_times(small, large)
  result("growth", case, times[2], other = times[1], check = at_most(times[2] / times[1], target))
}

memory_share <- function(case, X, prior, target) {
  fit <- logit_fit(X, prior)
  run <- measure_once(fit)
  size <- 8e-6 * length(X)
  result(
    "memory", case, run$time, "the matrix", size,
    memory = run$memory, check = at_most(100 * run$memory / size, target)
  )
}

# `run` is from measure_once(), and was the last large thing that this process did.
memory_in_all <- function(case, run, target) {
  force(run)
  peak <- resident_mb("VmHWM")
  result(
    "memory", case, run$time, "the whole process", peak,
    memory = run$memory, check = at_most(peak, target)
  )
}

sparse_case <- function(case, n, p, density) {
  loadNamespace("Matrix")
  per_column <- n * density
  starts <- seq(0, n - 1, by = n / per_column)
  rows <- starts + floor(runif(p * per_column) * n / per_column)
  X <- methods::new("dgCMatrix",
    i = as.integer(rows), p = as.integer(per_column * 0:p), x = rnorm(length(rows)),
    Dim = as.integer(c(n, p))
  )
  rm(rows)
  y <- logit_response(X, 1 / sqrt(p * density))
  run <- measure_once(function() stopifnot(summary(ep_glm(X, y, "logit"))$coefficients[, "sd"] > 0))
  memory_in_all(case, run, 1000)
}

log_loss <- function(y, chance) -mean(dbinom(y, 1, chance, log = TRUE))

cases <- list(
  alzheimer = function() {
    against_baseline("Alzheimer probit, 300 x 9,036", alzheimer_design(), 600)
  },
  football = function() against_baseline("Football Poisson, 700 x 1,762", football_design(), 250),
  simulation = function() {
    do.call(rbind, Map(
      function(family, p, target) {
        against_baseline(
          paste0("Simulated ", family, ", 500 x ", prettyNum(p, ",")),
          simulated_design(family, p), target
        )
      },
      c("probit", "probit", "probit", "poisson"), c(125, 500, 2000, 2000), c(-Inf, 80, 250, 250)
    ))
  },
  pima = function() {
    do.call(rbind, lapply(c("logit", "probit"), function(link) {
      times <- median_times(
        function() summary(ep_glm(type ~ ., binomial(link), MASS::Pima.tr)),
        function() summary(glm(type ~ ., binomial(link), MASS::Pima.tr)),
        turns = 20
      )
      compared(paste0("Pima ", link, ", 200 x 8, with its summary"), times, "`glm()`", 1 / 1.5)
    }))
  },
  skewed = function() {
    formula <- HG ~ NV + PI + EH
    theirs <- suppressWarnings(glm(formula, binomial, brglm2::endometrial))
    race(
      "Separated logit, 79 x 4, with its summary",
      function() summary(ep_glm(formula, binomial, brglm2::endometrial)),
      "`confint()` of a `glm()`",
      function() suppressMessages(suppressWarnings(confint(theirs))), 1
    )
  },
  learned = function() {
    cost <- function(case, X, y, family) {
      fit <- function(hyper) function() ep_glm(X, y, family, control = ep_control(hyper = hyper))
      times <- median_times(fit("integrate"), fit("maximise"))
      compared(case, times, "plugged in", table = "options")
    }
    tall <- random_matrix(1e6, 20)
    wide <- random_matrix(500, 5000)
    eta <- function(X) drop(X %*% rnorm(ncol(X), sd = 1 / sqrt(ncol(X))))
    rbind(
      cost("Integrating sigma, 1,000,000 x 20", tall, rnorm(1e6, eta(tall)), "gaussian"),
      cost("Integrating a scale, logit 500 x 5,000", wide, logit_response(wide), "logit"),
      cost("Integrating both, 500 x 5,000", wide, rnorm(500, eta(wide)), "gaussian")
    )
  },
  tall = function() {
    X <- random_matrix(1e6, 50)
    y <- logit_response(X)
    ours <- function() ep_glm(X, y, "logit")
    memory <- memory_share("Logit, 1,000,000 x 50", X, NULL, 50)
    with_ones <- cbind(1, X)
    rbind(
      race(
        "Logit, 1,000,000 x 50", ours, "`glm.fit()`",
        function() glm.fit(with_ones, y, family = binomial()), 30
      ),
      race(
        "Logit, 1,000,000 x 50", ours, "glmnet at one lambda",
        function() glmnet::glmnet(X, y, "binomial", alpha = 0, lambda = 1e-4), 2
      ),
      growth("Logit, to 1,000,000 rows of 50", logit_fit(X[1:1e5, ]), ours, 13),
      memory
    )
  },
  wide = function() {
    X <- random_matrix(300, 1e5)
    prior <- ep_normal(sd = 0.01)
    growth(
      "Logit, to 100,000 columns of 300", logit_fit(X[, 1:1e4], prior), logit_fit(X, prior), 12
    )
  },
  memory = function() memory_share("Logit, 1,000 x 200,000", random_matrix(1000, 2e5), NULL, 25),
  sparse_wide = function() sparse_case("Sparse 2,000 x 1,000,000, 0.1% filled", 2000, 1e6, 0.001),
  sparse_tall = function() sparse_case("Sparse 1,000,000 x 1,000, 1% filled", 1e6, 1000, 0.01),
  gram = function() {
    X <- alzheimer_design()$X
    z <- list(
      x = X, add_ones = FALSE, centre = colMeans(X), columns = seq_len(ncol(X)),
      scale = rep(5, ncol(X))
    )
    theirs <- openblas_seconds(X)
    ours <- median_times(function() epreg:::cpp_gram(z, NULL, epreg:::machine()))
    rate <- nrow(X)^2 * ncol(X) / c(ours, theirs) / 1e9
    result(
      "other", "GFLOP/s of the Alzheimer Gram matrix", rate[1], "OpenBLAS", rate[2],
      check = at_least(theirs / ours, 0.7)
    )
  },
  ridge = function() {
    d <- alzheimer_design()
    fit <- function(groups, rows) ep_glm(d$X[rows, ], d$y[rows], "logit", ep_ridge(groups))
    loo_loss <- function(groups) -mean(ep_loo(ep_glm(d$X, d$y, "logit", ep_ridge(groups)))$elpd)
    folds <- sample(rep_len(1:10, nrow(d$X)))
    fold_loss <- function(groups) {
      chance <- lapply(
        1:10, function(k) predict(fit(groups, folds != k), d$X[folds == k, ], "response")
      )
      log_loss(d$y, unsplit(chance, folds))
    }
    theirs <- NULL
    slopes <- d$X[, -1]
    peer <- function() {
      theirs <<- glmnet::cv.glmnet(slopes, d$y, family = "binomial", alpha = 0, foldid = folds)
    }
    speed <- race(
      "Ridge logit, 300 x 9,036, cross-validated", function() loo_loss(NULL), "`cv.glmnet()`",
      peer, 100
    )
    loss <- function(case, ours, beside, other, target) {
      result("other", case, ours, beside, other, check = at_most(ours, target))
    }
    one_scale <- fold_loss(NULL)
    peer_loss <- min(theirs$cvm) / 2
    rbind(
      speed,
      loss(
        "Alzheimer ridge's leave-one-out log loss", loo_loss(NULL), "`cv.glmnet()`", peer_loss,
        1.02 * peer_loss
      ),
      loss("The same with two scales", loo_loss(d$groups), "", NA, 0.37),
      loss("That in ten real folds", fold_loss(d$groups), "one scale", one_scale, one_scale)
    )
  },
  adaptive = function() {
    d <- alzheimer_design()
    beside_lasso <- function(case, X, target) {
      race(
        case, function() stopifnot(ep_glm(X, d$y, "logit", ep_adaptive())$converged),
        "`cv.glmnet()`'s lasso", function() glmnet::cv.glmnet(X, d$y, family = "binomial"), target
      )
    }
    rbind(
      beside_lasso("Variable selection, 300 x 9,035", d$X[, -1], 1),
      beside_lasso("Variable selection, 300 x 134", d$X[, 2:135], 5)
    )
  },
  adaptive_wide = function() {
    X <- random_matrix(300, 5e4)
    y <- rbinom(300, 1, plogis(X[, 1:3] %*% c(1.5, -1.2, 1)))
    fit <- function(X, rows = TRUE) {
      force(X)
      function() stopifnot(ep_glm(X, y[rows], "logit", ep_adaptive())$converged)
    }
    memory <- vapply(list(fit(X[1:100, ], 1:100), fit(X)), function(f) measure_once(f)$memory, 0)
    rbind(
      growth("`ep_adaptive()`, to 50,000 columns of 300", fit(X[, 1:5e3]), fit(X), 12),
      result(
        "memory", paste0("`ep_adaptive()`, ", c(100, 300), " x 50,000"), NA, "the matrix",
        8e-6 * c(100, 300) * ncol(X),
        memory = memory, check = c("", at_most(diff(memory) / (8e-6 * 200 * ncol(X)), 0.5))
      )
    )
  },
  horseshoe = function() {
    d <- alzheimer_design()
    data <- data.frame(y = d$y, scale(d$X[, 2:135]))
    same <- rstanarm::hs(global_scale = 3 / 131 / sqrt(300), slab_df = 100, slab_scale = 2.5)
    theirs <- seconds(function() {
      rstanarm::stan_glm(y ~ ., binomial, data, prior = same, cores = 2, refresh = 0, seed = 1)
    })
    ours <- median_times(function() ep_glm(y ~ ., binomial, data, ep_horseshoe()))
    compared("Horseshoe logit, 300 x 134", c(ours, theirs), "`stan_glm()`", 100)
  },
  draws = function() {
    fit <- fit_as_paper(alzheimer_design())
    times <- median_times(function() ep_draws(fit, 4000), function() rnorm(4000 * 9036))
    memory <- measure_once(function() ep_draws(fit, 4000))$memory
    compared("4,000 draws of 9,036 coefficients", times, "`rnorm()`", 1 / 2, memory, "options")
  }
)

# The best time of OpenBLAS's dsyrk over its kernels, thread counts and both layouts. The library
# is EPREG_OPENBLAS, or Debian's, unpacked for this run so that R's own BLAS stays as it is.
openblas_seconds <- function(X) {
  library <- Sys.getenv("EPREG_OPENBLAS")
  if (!nzchar(library)) {
    system(
      paste(
        "cd", tempdir(),
        "&& apt-get download -qq libopenblas0-pthread && dpkg -x libopenblas0*.deb blas"
      )
    )
    library <- Sys.glob(
      file.path(tempdir(), "blas/usr/lib/*/openblas-pthread/libopenblas*-r*.so")
    )[1]
  }
  stopifnot(file.exists(library))
  saveRDS(X, file <- tempfile(), compress = FALSE)
  script <- paste0(
    "source('inst/bench/measure.R'); options(matprod = 'blas'); X <- readRDS('", file,
    "'); Y <- t(X); ",
    "cat(min(median_times(function() tcrossprod(X), function() crossprod(Y))))"
  )
  sets <- epreg:::cpp_instruction_sets()
  settings <- expand.grid(core = c("Haswell", if ("avx512" %in% sets) "SkylakeX"), threads = 1:2)
  min(mapply(function(core, threads) {
    variables <- c(
      paste0("LD_PRELOAD=", library), paste0("OPENBLAS_CORETYPE=", core),
      paste0("OPENBLAS_NUM_THREADS=", threads)
    )
    as.double(
      system2(
        "env", c("-u OPENBLAS_L2_SIZE", variables, "Rscript -e", shQuote(script)),
        stdout = TRUE
      )
    )
  }, settings$core, settings$threads))
}
