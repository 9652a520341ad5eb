# Clusters and files that last for one test.

local_cluster <- function(kind, env = parent.frame()) {
  testthat::skip_on_cran()
  if (kind == "mirai") needs("mirai")
  cluster <- if (kind == "mirai") mirai::make_cluster(2) else parallel::makeCluster(2)
  stop_node <- function(i) {
    tryCatch(parallel::stopCluster(cluster[i]), error = function(error) close(cluster[[i]]$con))
  }
  withr::defer(if (kind == "mirai") parallel::stopCluster(cluster) else lapply(1:2, stop_node), env)
  cluster
}

# `lines` are written as they are, or in `encoding`.
local_csv <- function(lines, encoding = "UTF-8", end = "\n", env = parent.frame()) {
  file <- withr::local_tempfile(fileext = ".csv", .local_envir = env)
  text <- paste0(enc2utf8(lines), end, collapse = "")
  writeBin(iconv(text, "UTF-8", encoding, toRaw = TRUE)[[1]], file)
  file
}
