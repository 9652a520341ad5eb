# Installs the R packages that one task lacks into the first library.
# Usage: Rscript tools/setup.R <task>, for a task of the list below.

# The least version of each package in these fields of DESCRIPTION.
declared <- function(...) {
  entries <- trimws(unlist(strsplit(read.dcf("DESCRIPTION", c(...)), ",")))
  versions <- ifelse(grepl(">=", entries), gsub(".*>=\\s*|[)]", "", entries), "0.0")
  setNames(versions, sub("\\s*[(].*", "", entries))
}

least <- declared("Imports", "LinkingTo", "Suggests", "Enhances")
least <- least[!duplicated(names(least))]
# DHARMa needs, through qgam, a version of mgcv that CRAN offers only from R 4.4. So it is under
# Enhances, which R CMD check does not require.
enhanced <- if (getRversion() >= "4.4") names(declared("Enhances"))
mixed_data <- c("lme4", "HSAUR3", "mlmRev")
tasks <- list(
  build = unique(names(declared("Imports", "LinkingTo"))),
  test = c("testthat", "withr", "callr"),
  site = c("pkgdown", "MASS", "survival", "data.table", "glmnet"),
  partners = c(names(declared("Suggests")), enhanced, "lintr"),
  recommended = c("testthat", "withr", "callr", "MASS", "Matrix", "mgcv", "survival"),
  bench = c(
    "glmnet", "Matrix", "MASS", "brglm2", "rstanarm", "glmmTMB", "fixest", "biglm", "survival",
    "ordinal", "betareg", "posterior", "modeldata", "mgcv", mixed_data
  ),
  intervals = c("withr", "MASS", "brglm2"),
  selection = c("withr", "MASS", "glmnet", "mlbench"),
  studies = c("rstan", "posterior", "bpr", "knitr", "MASS", "glmmTMB", "spData", mixed_data),
  mixed = c("withr", "glmmTMB", mixed_data),
  structured = c("mgcv", "MASS", "HSAUR3", "agridat", "spData"),
  checks = c("MASS", "survival", "ordinal", "betareg", "lme4"),
  peers = c("withr", "MASS", "glmmTMB", "rstanarm", mixed_data)
)

# These are kept at CRAN's current versions, since older ones hide faults. Older knitr and rmarkdown
# do not load beside what the partners bring.
kept_current <- list(
  partners = c(
    "bayesplot", "bayestestR", "broom", "broom.helpers", "emmeans", "generics", "ggeffects",
    "gtsummary", "insight", "logspline", "loo", "marginaleffects", "modelsummary", "parameters",
    "parsnip", "performance", "posterior", "rstantools", "workflows", "knitr", "rmarkdown",
    "testthat"
  ),
  recommended = "testthat"
)

# The packages that are absent, or older than their entry of `wanted`.
lacking <- function(packages, wanted) {
  Filter(function(name) {
    !nzchar(system.file(package = name)) ||
      (name %in% names(wanted) && packageVersion(name) < wanted[[name]])
  }, packages)
}

task <- match.arg(commandArgs(TRUE)[1], names(tasks))
current <- kept_current[[task]]
if (length(current) > 0 || length(lacking(tasks[[task]], least)) > 0) {
  if (!any(grepl("://", getOption("repos"), fixed = TRUE))) {
    chooseCRANmirror(ind = 1, local.only = TRUE)
  }
  offered <- available.packages(repos = getOption("repos"))[, "Version"]
  wanted <- c(offered[intersect(current, names(offered))], least)
  if (length(lacking(tasks[[task]], wanted)) > 0) {
    # Only the peers of a benchmark or a study need their own speed. The rest build far sooner so.
    hurried <- task %in% c("build", "test", "site", names(kept_current))
    Sys.setenv(R_MAKEVARS_USER = if (hurried) normalizePath("tools/unoptimised.mk") else "")
    message("Installing ", toString(lacking(tasks[[task]], wanted)), " into ", .libPaths()[1])
    install.packages(
      lacking(tasks[[task]], wanted),
      repos = getOption("repos"), Ncpus = 2, quiet = TRUE, keep_outputs = .libPaths()[1],
      INSTALL_opts = if (hurried) c("--no-byte-compile", "--no-docs")
    )
  }
  left <- lacking(tasks[[task]], wanted)
  if (length(left) > 0) {
    stop("Could not install ", toString(left), ". The logs are in ", .libPaths()[1], call. = FALSE)
  }
}
