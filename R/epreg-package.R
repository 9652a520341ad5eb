#' Conditions, options and limits
#'
#' epreg fits Bayesian generalized linear models by expectation propagation. Start at [ep_glm()] or
#' `vignette("epreg")`.
#'
#' @section Conditions:
#' Errors inherit from `epreg_error` and warnings from `epreg_warning`. A second class gives the
#' kind, such as `epreg_response_error`, `epreg_memory_error` or `epreg_convergence_warning`.
#' An argument or term of another package that epreg lacks gives an `epreg_unsupported_error`.
#' Messages inherit from `epreg_message`.
#'
#' @section Options:
#' * `epreg.threads`: the default number of threads, 2. A fit never uses more than the machine has
#'   cores, and a forked child uses one.
#' * `epreg.memory_limit`: the most bytes that a fit's working state, a covariance matrix or a
#'   matrix of draws may take; `8e9` by default. A larger request is refused before anything is
#'   allocated. A fit needs about `64 * min(n, p)^2` bytes, so the default allows 11,000 for the
#'   smaller of the numbers of rows and columns. The same limit holds for the fits that are kept to
#'   average over hyperparameters, which are checked as they are made. Each takes up to
#'   `8 * min(n, p)^2` bytes. A large model keeps up to 5 for one hyperparameter, and for more up
#'   to 9 or twice their number. The integral over several takes 12 MB or more besides.
#'   [Mixed models][ep_mixed] have sizes of their own.
#' * `epreg.cluster_timeout`: the seconds to wait for the workers of a mirai cluster to connect; 30
#'   by default.
#' * `epreg.instructions`: `"avx512"`, `"avx2"`, `"neon"` or `"portable"`. The default is the
#'   fastest that the CPU has.
#'
#' @section Platforms:
#' The whole package is tested on Linux on x86-64. Its vector code is also tested on its own, as
#' built by MinGW and run under Wine, and as built by GCC for 64-bit ARM and run under qemu. Under
#' Wine its products are as fast as on Linux. No ARM machine has been timed, and the package has not
#' been run on Windows itself or on macOS.
#'
#' @section Limits:
#' Counts and trials may reach 2^53. A predictor's size, an offset, a prior sd and a family's
#' parameter must be below 1e100, and a predictor's size (unless it is zero), a prior sd and a
#' parameter above 1e-100.
#'
#' @section Saved fits:
#' A fit is plain R data with a format version, and later releases read it.
#'
#' @references Anceschi, N., Fasano, A., Franzolini, B. and Rebaudo, G. *Scalable expectation
#'   propagation for generalized linear models*.
#' @examples
#' tryCatch(ep_glm(am ~ wt, "gamma", mtcars), epreg_error = conditionMessage)
#' @useDynLib epreg, .registration = TRUE
#' @importFrom Rcpp evalCpp
#' @import stats
"_PACKAGE"

.onLoad <- function(libname, pkgname) {
  process$id <- Sys.getpid()
  process$instructions <- cpp_instruction_sets()
  registrations <- list(
    parsnip = register_parsnip_engines, marginaleffects = register_marginaleffects,
    ggeffects = register_ggeffects
  )
  lapply(partners, function(package) welcome_partner(package, registrations[[package]]))
}
