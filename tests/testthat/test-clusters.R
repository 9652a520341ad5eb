answers <- withr::with_seed(1, data.frame(
  x = rnorm(60), g = c("a", "B", "c"), r = sample(c("no", "Yes"), 60, TRUE),
  time = as.POSIXct("2020-01-01", "UTC") + 3600 * (1:60)
))
halves <- split(answers, rep(1:2, each = 30))
fit_on <- function(cluster) ep_glm(r ~ x, "logit", ep_shards(halves, identity, cluster))

for (kind in c("parallel", "mirai")) {
  test_that(paste("workers code the data as this session would, and keep their settings:", kind), {
    cluster <- withr::with_envvar(c(LC_ALL = "C", TZ = "UTC"), local_cluster(kind, environment()))
    settings <- function() {
      parallel::clusterEvalQ(cluster, list(Sys.getlocale(), Sys.getenv("TZ"), options("contrasts")))
    }
    before <- settings()
    withr::local_collate("C.UTF-8")
    skip_if(sort(c("Yes", "no"))[1] != "no", "no locale here sorts as a dictionary")
    withr::local_timezone("Asia/Tokyo")
    withr::local_options(contrasts = c("contr.sum", "contr.poly"))
    answers$g <- sub("c", "\u00e9", answers$g)
    attr(answers$time, "tzone") <- NULL
    files <- vapply(split(answers, 1:2), function(part) {
      file <- tempfile()
      saveRDS(part, file)
      file
    }, "")
    withr::defer(unlink(files))
    as_factors <- function(file) transform(readRDS(file), r = factor(r), g = factor(g))
    formula <- factor(r) ~ x + g + I(as.POSIXlt(time)$hour < 6) + I(g > "a" & x > 0)
    expected <- ep_glm(formula, "logit", answers)
    fit <- ep_glm(formula, "logit", ep_shards(files, readRDS, cluster))
    expect_equal(coef(fit), coef(expected), tolerance = 1e-3)
    fit <- ep_glm(r ~ g, "logit", ep_shards(files, as_factors, cluster))
    expect_equal(coef(fit), coef(ep_glm(r ~ g, "logit", answers)), tolerance = 1e-3)

    withr::local_options(na.action = "na.fail")
    halves[[2]]$x[1] <- NA
    expect_refusal(ep_glm(r ~ x, "logit", ep_shards(halves, identity, cluster)), "missing values")
    expect_identical(settings(), before)
  })
}

test_that("a worker that cannot sort as this session does is reported", {
  expect_warning(check_sessions(list(rev(sorting_sample()))), class = "epreg_cluster_warning")
})

test_that("a fit waits for a mirai cluster's workers, up to a limit", {
  skip_on_cran()
  needs("mirai", "callr")
  capture_output(cluster <- suppressMessages(mirai::make_cluster(1, url = mirai::local_url())))
  withr::defer(parallel::stopCluster(cluster))
  withr::with_options(
    list(epreg.cluster_timeout = 0.1),
    expect_error(fit_on(cluster), "Only 0 of .*cluster_timeout", class = "epreg_cluster_error")
  )
  worker <- callr::r_bg(function(url) {
    Sys.sleep(1)
    mirai::daemon(url, dispatcher = FALSE, cleanup = FALSE)
  }, list(mirai::status(cluster)$daemons))
  withr::defer(worker$kill())
  expect_same_posterior(fit_on(cluster), fit_on(NULL))
})

test_that("replies left unread by an interrupt do not reach the next fit", {
  cluster <- local_cluster("parallel")
  abandon <- function(node, ...) parallel:::sendCall(cluster[[node]], ...)
  abandon(1, sum, list(1, 2))
  abandon(1, stop, list("an old error"))
  abandon(2, stop, list("an old error"))
  old <- list(
    id = "old", turn = 1, step = "session", session = session_settings(),
    argument = serialize(NULL, NULL)
  )
  abandon(2, serve_request, list(old))
  expect_same_posterior(fit_on(cluster), fit_on(NULL))
  expect_identical(parallel::clusterEvalQ(cluster, length(asNamespace("epreg")$jobs)), list(0L, 0L))
})

test_that("a worker with another version of epreg is an error that names both", {
  cluster <- local_cluster("parallel")
  parallel::clusterEvalQ(cluster[2], {
    setNamespaceInfo(loadNamespace("epreg"), "spec", c(name = "epreg", version = "0.0.7"))
  })
  expect_error(
    fit_on(cluster), paste0("0.0.7, and this session has ", getNamespaceVersion("epreg")),
    class = "epreg_cluster_error"
  )
})
