# Installs the missing R packages of one task into the first library.
# Usage: Rscript tools/setup.R build|test|bench|intervals|selection|mixed|studies|ci
suggested <- function() {
  trimws(sub("\\(.*", "", strsplit(read.dcf("DESCRIPTION", "Suggests"), ",")[[1]]))
}
mixed_data <- c("lme4", "HSAUR3", "mlmRev")
needed <- switch(commandArgs(TRUE)[1],
  build = c("Rcpp", "RcppEigen", "BH", "utf8", "nlme", "reformulas"),
  test = c("testthat", "withr", "callr"),
  bench = c(
    "glmnet", "Matrix", "MASS", "brglm2", "rstanarm", "glmmTMB", "fixest", "biglm", mixed_data
  ),
  intervals = c("withr", "MASS", "brglm2"),
  selection = c("withr", "MASS", "glmnet", "mlbench"),
  studies = c("rstan", "posterior", "bpr", "knitr", "MASS", "glmmTMB", mixed_data),
  mixed = c("withr", "glmmTMB", mixed_data),
  ci = c(suggested(), "lintr")
)
absent <- function() needed[!nzchar(vapply(needed, function(name) system.file(package = name), ""))]
if (length(absent()) > 0) {
  if (!any(grepl("://", getOption("repos"), fixed = TRUE))) {
    chooseCRANmirror(ind = 1, local.only = TRUE)
  }
  install.packages(absent(), repos = getOption("repos"), Ncpus = 2)
}
if (length(absent()) > 0) stop("Could not install ", toString(absent()), call. = FALSE)
