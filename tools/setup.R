# Installs the R packages that one task lacks into the first library.
# Usage: Rscript tools/setup.R build|test|bench|intervals|selection|mixed|peers|studies|ci
suggested <- function() {
  trimws(sub("\\(.*", "", strsplit(read.dcf("DESCRIPTION", "Suggests"), ",")[[1]]))
}
mixed_data <- c("lme4", "HSAUR3", "mlmRev")
task <- commandArgs(TRUE)[1]
needed <- switch(task,
  build = c("Rcpp", "RcppEigen", "BH", "utf8", "nlme", "reformulas"),
  test = c("testthat", "withr", "callr"),
  bench = c(
    "glmnet", "Matrix", "MASS", "brglm2", "rstanarm", "glmmTMB", "fixest", "biglm", "survival",
    mixed_data
  ),
  intervals = c("withr", "MASS", "brglm2"),
  selection = c("withr", "MASS", "glmnet", "mlbench"),
  studies = c("rstan", "posterior", "bpr", "knitr", "MASS", "glmmTMB", mixed_data),
  mixed = c("withr", "glmmTMB", mixed_data),
  peers = c("withr", "MASS", "glmmTMB", "rstanarm", mixed_data),
  ci = c(suggested(), "lintr")
)

# CI tests against CRAN's current versions of these, since older ones hide faults. Older knitr and
# rmarkdown do not load beside what those bring.
current <- if (task == "ci") {
  c(
    "bayesplot", "bayestestR", "broom", "broom.helpers", "emmeans", "generics", "ggeffects",
    "gtsummary", "insight", "loo", "marginaleffects", "modelsummary", "parameters", "parsnip",
    "performance", "posterior", "rstantools", "workflows", "knitr", "rmarkdown"
  )
}

lacking <- function(offered) {
  absent <- needed[!nzchar(vapply(needed, function(name) system.file(package = name), ""))]
  is_old <- function(name) packageVersion(name) < offered[name, "Version"]
  c(absent, Filter(is_old, intersect(setdiff(current, absent), rownames(offered))))
}

if (length(current) > 0 || length(lacking(NULL)) > 0) {
  if (!any(grepl("://", getOption("repos"), fixed = TRUE))) {
    chooseCRANmirror(ind = 1, local.only = TRUE)
  }
  offered <- available.packages(repos = getOption("repos"))
  if (length(lacking(offered)) > 0) {
    install.packages(
      lacking(offered),
      repos = getOption("repos"), Ncpus = 2,
      INSTALL_opts = if (task == "ci") c("--no-byte-compile", "--no-docs")
    )
  }
  left <- lacking(offered)
  if (length(left) > 0) stop("Could not install ", toString(left), call. = FALSE)
}
