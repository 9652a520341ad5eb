# What the manual says of the code.

source_text <- function(...) {
  path <- testthat::test_path("..", "..", ...)
  testthat::skip_if_not(file.exists(path), "the source is not here")
  readLines(path)
}

combination_table <- function() {
  lines <- grep("^#' [|]", source_text("R", "epreg-combinations.R"), value = TRUE)[-2]
  cells <- trimws(do.call(rbind, strsplit(sub("^#' [|]", "", lines), "|", fixed = TRUE)))
  matrix(cells[-1, -1], nrow(cells) - 1, dimnames = list(cells[-1, 1], cells[1, -1]))
}

combination_data <- function() {
  withr::local_seed(1)
  x <- rnorm(60)
  y <- x + rnorm(60)
  data.frame(
    x, y,
    z = rnorm(60), g = gl(3, 1, 60), binary = y > 0, count = rpois(60, exp(y)),
    positive = exp(y / 4), share = plogis(y), w = ppoints(60), time = rep(1:20, each = 3)
  )
}

# Each row of the table stands for one or more settings.
combination_rows <- local({
  of <- function(response, ...) {
    lapply(list(...), function(family) list(response = response, family = family))
  }
  under <- function(...) lapply(list(...), function(prior) list(prior = prior))
  list(
    Binomial = of(quote(binary), "logit"), Poisson = of(quote(count), "poisson"),
    "Negative binomial" = of(quote(count), "negbin"), Gaussian = of(quote(y), "gaussian"),
    Gamma = of(quote(positive), "gamma"),
    "Inverse Gaussian" = of(quote(positive), inverse.gaussian("log")),
    Beta = of(quote(share), "beta"),
    Censored = of(quote(cbind(time = positive, status = z < 1)), "weibull"),
    Ordinal = of(quote(cut(y, c(-Inf, -1, 1, Inf), ordered_result = TRUE)), "ordinal"),
    "Quasi-likelihood" = c(of(quote(count), quasipoisson), of(quote(share), quasibinomial)),
    "Normal, ridge" = under(ep_normal(), ep_ridge()),
    "Adaptive, spike-slab" = under(ep_adaptive(), ep_spike_slab()),
    "Horseshoe, t, Laplace" = under(ep_horseshoe(), ep_student(), ep_laplace()),
    Mixed = list(list(random = TRUE)), Smooths = list(list(term = quote(s(w, k = 4)))),
    Structured = list(list(term = quote(ar1(0 + time | g)))), Shards = list(list(shards = TRUE))
  )
})

fit_setting <- function(data, response = quote(binary), family = "logit", prior = NULL,
                        random = FALSE, shards = FALSE, term = NULL) {
  formula <- eval(bquote(.(response) ~ .(if (random) quote(x + z + (1 | g)) else quote(x + z))))
  if (shards) data <- ep_shards(split(data, rep(1:2, 30)), identity)
  knots <- if ("s" %in% all.names(term)) list(w = 0:3 / 3)
  ep_glm(add_terms(formula, c(term)), family, data, prior, knots = knots)
}

test_that("the table of combinations says what works, and the rest are clear errors", {
  needs("mgcv")
  table <- combination_table()
  expect_identical(rownames(table), names(combination_rows))
  data <- combination_data()
  for (row in rownames(table)) {
    for (setting in combination_rows[[row]]) {
      fit <- function(...) {
        added <- list(...)
        given <- c(list(data), setting, added[!names(added) %in% names(setting)])
        do.call(fit_setting, given, quote = TRUE)
      }
      plain <- fit()
      columns <- list(
        Mixed = function() unlist(ranef(fit(random = TRUE))),
        Shards = function() coef(fit(shards = TRUE)),
        Evidence = function() ep_evidence(plain),
        LOO = function() c(ep_loo(plain)$elpd, residuals(plain), fitted(plain)),
        Sample = function() coef(quiet_sample(plain, 100, seed = 1)),
        "New y" = function() predict(plain, data[1:2, ], interval = "prediction"),
        Inclusion = function() ep_inclusion(fit(prior = ep_adaptive()))
      )
      found <- vapply(columns, function(column) {
        tryCatch(if (all(is.finite(column()))) "yes" else "wrong", epreg_error = function(e) "no")
      }, "")
      stated <- c(table[row, ], Sample = table[row, "LOO"])
      expect_identical(found, stated[names(found)], label = row)
    }
  }
})

test_that("every family takes every prior", {
  settings <- unlist(combination_rows, recursive = FALSE)
  has <- function(field) Filter(function(setting) field %in% names(setting), settings)
  pairs <- expand.grid(family = has("family"), prior = has("prior"))
  data <- combination_data()
  for (i in every_nth_or_all(seq_len(nrow(pairs)), 6)) {
    fit <- do.call(fit_setting, c(list(data), pairs$family[[i]], pairs$prior[[i]]), quote = TRUE)
    expect_true(fit$converged)
  }
})

test_that("the page of warnings has every kind that the code gives, and no other", {
  calls <- unlist(lapply(source_code(), calls_in), recursive = FALSE)
  kinds <- unlist(lapply(Filter(function(call) is_call_to(call, "warn"), calls), `[[`, 2))
  page <- source_text("R", "epreg-warnings.R")
  listed <- regmatches(page, regexpr("(?<=^#' [*] `|The kind is `)[a-z_]+", page, perl = TRUE))
  expect_setequal(listed, unname(kinds))
})

test_that("the website's index has every help page and vignette", {
  words <- unlist(strsplit(source_text("_pkgdown.yml"), "[][, ]+"))
  pages <- function(folder, pattern) dir(test_path("..", "..", folder), pattern)
  topics <- sub("[.]R(d|md)$", "", c(pages("man", "Rd$"), pages("vignettes", "Rmd$")))
  expect_gt(length(topics), 30)
  expect_identical(setdiff(topics, words), character())
})
