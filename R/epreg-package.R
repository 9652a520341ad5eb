#' Bayesian regression by expectation propagation
#'
#' epreg fits Bayesian generalized linear models and mixed models, with no chains to run and nothing
#' to tune. Start with `vignette("epreg")` or [ep_glm()]. [ep_glossary] explains the terms,
#' [ep_warnings] says what to do about each warning, and [ep_combinations] says what works with
#' what.
#'
#' @section Options:
#' * `epreg.threads`: the default number of threads, 2. A fit uses at most the machine's cores, and
#'   a forked process uses one.
#' * `epreg.memory_limit`: the most bytes that a fit, a covariance matrix or a matrix of draws may
#'   take; `8e9` by default. A larger request is an error. With n rows and p coefficients, an exact
#'   fit needs about `64 * min(n, p)^2` bytes, so the default allows 11,000 for the smaller of the
#'   two. Hyperparameters can double that. [Iterative fits][ep_iterative] need far less, and
#'   [mixed models][ep_mixed] have sizes of their own.
#' * `epreg.cluster_timeout`: the seconds to wait for the workers of a mirai cluster; 30 by default.
#' * `epreg.instructions`: `"avx512"`, `"avx2"`, `"neon"` or `"portable"`. The default is the
#'   fastest that the processor has.
#'
#' @section Limits:
#' Counts and trials may reach 2^53. Predictors, offsets, prior sds and a family's parameter must be
#' below 1e100 in size. All but offsets and zero predictors must be above 1e-100.
#'
#' Under the default memory limit, a categorical predictor may have 18,000 levels. One that has
#' nearly a level for each row, as an identifier does, may have just under 12,000. A formula may
#' make two million columns, or five with under 12,000 rows. Grouping factors and sparse matrices
#' have no such limits.
#'
#' The package is tested on Linux on x86-64. Its vector code for Windows and ARM is tested under
#' emulation only, and it has not been run on macOS.
#'
#' A fit is plain R data. One that is saved with [saveRDS()] opens in every later release.
#'
#' @references Anceschi, N., Fasano, A., Franzolini, B. and Rebaudo, G. (2024). Scalable expectation
#'   propagation for generalized linear models. \doi{10.48550/arXiv.2407.02128}
#' @examples
#' ep_glm(am ~ wt, binomial, mtcars)
#' @useDynLib epreg, .registration = TRUE
#' @importFrom Rcpp evalCpp
#' @import stats
"_PACKAGE"

.onLoad <- function(libname, pkgname) {
  process$id <- Sys.getpid()
  process$instructions <- cpp_instruction_sets()
  registrations <- list(
    parsnip = register_parsnip_engines, marginaleffects = register_marginaleffects,
    ggeffects = register_ggeffects, DHARMa = register_dharma, performance = register_performance
  )
  lapply(partners, function(package) welcome_partner(package, registrations[[package]]))
}
