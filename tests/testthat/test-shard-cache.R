cached_data <- mixed_frame(900)
cached_parts <- split(cached_data, rep(1:3, each = 300))

# A fit that learns a size, with the number of times that it read each source. `during` is called
# with the number of each reading.
counted_fit <- function(parts, cache, during = identity) {
  reads <- integer(length(parts))
  read <- function(i) {
    reads[i] <<- reads[i] + 1L
    during(sum(reads))
    parts[[i]]
  }
  shards <- ep_shards(seq_along(parts), read, cache = cache)
  list(fit = ep_glm(count ~ x + g + offset(log(time)), "negbin", shards), reads = reads)
}

contents <- function(folder) dir(folder, all.files = TRUE, recursive = TRUE, include.dirs = TRUE)

test_that("a source is read once, or twice if the shards' levels differ", {
  folder <- withr::local_tempdir()
  unkept <- counted_fit(cached_parts, NULL)
  kept <- expect_silent(counted_fit(cached_parts, folder))
  expect_gt(min(unkept$reads), 10)
  expect_identical(kept$reads, rep(1L, 3))
  expect_same_posterior(kept$fit, unkept$fit, 1e-10)
  by_level <- counted_fit(split(cached_data, cached_data$g), folder)
  expect_identical(by_level$reads, rep(2L, 3))
  expect_same_posterior(by_level$fit, unkept$fit, 1e-3)
  expect_length(contents(folder), 0)
})

test_that("large shards keep their factors compressed, and fit as in memory", {
  data <- grouped_frame()
  data$z <- cbind(data$x^2, seq_len(6000) / 6000)
  shards <- ep_shards(split(data, rep_len(c(1, 2, 2), 6000)), identity)
  fits <- lapply(list(shards, data), function(data) {
    ep_glm(y ~ x + g + z, "logit", data, ep_normal(sd = 1), control = tight_plain())
  })
  expect_same_posterior(fits[[1]], fits[[2]])
})

test_that("a folder that is absent, full or emptied falls back to reading again", {
  folder <- withr::local_tempdir()
  expected <- counted_fit(cached_parts, folder)$fit
  expect_message(
    absent <- counted_fit(cached_parts, file.path(folder, "absent")), "3 shards will be read again",
    class = "epreg_cache_message"
  )
  expect_same_posterior(absent$fit, expected, 1e-10)

  for (spoil in list(unlink, function(file) writeBin(1:9, file))) {
    for (name in c("1.dense", "1.rest")) {
      spoilt <- counted_fit(cached_parts, folder, function(reading) {
        if (reading == 3) spoil(file.path(dir(folder, full.names = TRUE), name))
      })
      expect_identical(spoilt$reads > 1, c(TRUE, FALSE, FALSE))
      expect_same_posterior(spoilt$fit, expected, 1e-10)
    }
  }

  skip_if_not(file.exists("/dev/full"))
  for (name in c("2.dense", "2.rest")) {
    fill <- function(reading) {
      if (reading == 2) file.symlink("/dev/full", file.path(dir(folder, full.names = TRUE), name))
    }
    expect_message(full <- counted_fit(cached_parts, folder, fill), "2 shards will be read again")
    expect_identical(full$reads > 1, c(FALSE, TRUE, TRUE))
    expect_same_posterior(full$fit, expected, 1e-10)
  }
  expect_length(contents(folder), 0)
})

test_that("shards written while the next is read are whole, or are read again", {
  withr::local_seed(1)
  folder <- withr::local_tempdir()
  data <- data.frame(y = rbinom(3e5, 1, 0.3), matrix(rnorm(3e6), 3e5))
  parts <- split(data, rep(1:3, c(1.2e5, 1.2e5, 6e4)))
  fit <- function(rows) {
    ep_glm(y ~ ., "logit", rows, ep_normal(sd = 1), control = tight_plain(threads = 2))
  }
  shards <- function(during) {
    ep_shards(1:3, function(i) {
      during(i)
      parts[[i]]
    }, cache = folder)
  }
  expected <- fit(data)
  expect_same_posterior(expect_silent(fit(shards(identity))), expected)
  expect_refusal(fit(shards(function(i) if (i == 2) stop("bad disk"))), "bad disk")
  expect_length(contents(folder), 0)

  skip_if_not(file.exists("/dev/full"))
  # The failure shows at the next shard, or for the last one at the end of the step.
  for (full in 2:3) {
    filled <- FALSE
    fill <- function(i) {
      file <- file.path(dir(folder, full.names = TRUE), paste0(full, ".dense"))
      if (i == full && !filled) filled <<- file.symlink("/dev/full", file)
    }
    expect_message(found <- fit(shards(fill)), paste(4 - full, "shards? will be read again"))
    expect_same_posterior(found, expected)
  }
  expect_length(contents(folder), 0)
})

test_that("nothing stays after an error or an interrupt", {
  skip_on_os("windows")
  folder <- withr::local_tempdir()
  interrupt <- function() tools::pskill(Sys.getpid(), tools::SIGINT) && Sys.sleep(5)
  for (end in list(function() stop("bad disk"), interrupt)) {
    held <- NULL
    outcome <- tryCatch(
      counted_fit(cached_parts, folder, function(reading) {
        held <<- contents(folder)
        if (reading == 3) end()
      }),
      error = identity, interrupt = identity
    )
    expect_s3_class(outcome, "condition")
    expect_length(held, 5)
    expect_length(contents(folder), 0)
  }
})

for (kind in c("parallel", "mirai")) {
  test_that(paste("workers leave no cache, even if one is killed:", kind), {
    skip_on_os("windows")
    cluster <- local_cluster(kind)
    folder <- withr::local_tempdir()
    parts <- cached_parts
    fit <- function(action, ...) {
      read <- function(i) if (i == 3) action(parts[[i]]) else parts[[i]]
      ep_glm(y ~ x, "logit", ep_shards(1:3, read, cluster, ...))
    }
    kept <- function() dir(tempdir(), "^epreg-shards")
    environment(kept) <- baseenv()
    expect_refusal(fit(function(data) stop("its own holds ", length(kept()))), "its own holds 1")
    expect_length(unlist(parallel::clusterCall(cluster, kept)), 0)
    expect_true(fit(identity, folder)$converged)
    expect_length(contents(folder), 0)
    expect_refusal(fit(function(data) tools::pskill(Sys.getpid(), tools::SIGKILL), folder), "died")
    expect_length(contents(folder), 0)
  })
}

test_that("`cache` is a folder's name or NULL", {
  for (cache in list(TRUE, NA_character_, "", c("a", "b"))) {
    expect_refusal(ep_shards("a", cache = cache), "`cache`")
  }
})
