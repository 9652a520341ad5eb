#' Many rows and many columns
#'
#' An exact fit factors a matrix whose side is the smaller of the numbers of rows and columns, or
#' the number of levels of a crossed factor. Where that would be slow or too large, [ep_glm()] uses
#' the iterative algorithm, whose time is linear in the non-zero entries of the data. It suits words
#' in texts, genetic markers, and ratings of many items by many people. Its summary says so, and
#' gives its Monte Carlo error.
#'
#' `ep_control(algorithm = "iterative")` asks for it, and `algorithm = "exact"` rules it out.
#'
#' @section Accuracy:
#' The algorithm is still EP. It finds means by conjugate gradients, and estimates variances and the
#' evidence from random probes. These are the same in every fit, so results repeat and R's random
#' numbers are not used.
#'
#' Beside an exact fit, means are typically within 0.01 posterior sds and sds within 1%. The worst
#' of thousands of sds may be off by about three times the largest standard error that the summary
#' gives. A difference in log evidence that is under about four of its standard errors says nothing.
#' A scale that the data barely determine can move the sds of all its coefficients by several
#' percent, which the summary's errors leave out. Sds of predictions have errors of a few percent,
#' and are least accurate for strongly correlated columns.
#'
#' A row's [leave-one-out value][ep_loo] is typically within 0.2 of the exact one, and their total
#' within about 1. Rows that the model predicts badly have larger errors. For a Poisson model of
#' very overdispersed counts, the total can be off by 10.
#'
#' `vcov()` has no Monte Carlo error, so its diagonal differs slightly from the summary's sds. Nor
#' have the sds of up to 48 coefficients that are not shrunk. In a mixed model, the fixed effects
#' are factored exactly, so they should be no more than some thousands. Only crossed random terms
#' need probes, so a mixed model with none has no Monte Carlo error.
#'
#' Without random terms, coefficients are corrected for skewness only to the lowest order, and
#' predictions are not corrected. That matters under a wide prior for a column with few rows or
#' events, such as a rare word or level. Its sd can be a tenth too small, and the ends of its
#' interval half an sd off. The summary names such coefficients, and a ridge makes them rare.
#'
#' @section What it takes:
#' It takes dense and sparse predictors, random terms, and every family. Some likelihoods are not
#' log-concave in every row, such as the cauchit and the inverse Gaussian with a log link. Then
#' `"auto"` goes back to an exact fit, and `"iterative"` is an error.
#'
#' Without random terms the prior must be normal: [ep_ridge()], or [ep_normal()] with no covariance
#' matrix. So [the default prior][ep_default_prior] shrinks by a ridge where an exact fit would use
#' [ep_adaptive()]. [ep_inclusion()] then makes that exact fit, which may also predict better if a
#' few effects are large. For indicators of rare words, try `ep_ridge(standardize = FALSE)`. The
#' rows must be in memory.
#'
#' Every method works. Leaving out groups, [ep_sample()] and [ep_check()] factor the exact matrix,
#' so they are slow, and an error if it passes the memory limit. `vcov()` of all coefficients, and
#' thousands of draws, can take a few times as long as the fit.
#'
#' @section Speed:
#' `"auto"` compares counts of operations. It takes the iterative algorithm from about 1,200 sparse
#' columns, 3,000 dense ones, or 1,700 levels in the smaller of two crossed factors, if the rows are
#' at least as many and not very many more.
#'
#' Strongly correlated columns, wide priors and large counts take more steps. Without random terms,
#' `"auto"` turns to an exact fit once those have cost more than one would. On small data the
#' iterative algorithm is always the slower: by tens of times, and for spectra by hundreds.
#'
#' Each call of `predict()` with an interval, or on the scale of the response, solves for the probes
#' again. So predict many rows at once.
#'
#' @examples
#' X <- matrix(rbinom(400 * 200, 1, 0.05), 400)
#' y <- rbinom(400, 1, plogis(X %*% rnorm(200, 0, 0.7)))
#' fit <- ep_glm(X, y, "logit", ep_ridge(), control = ep_control(algorithm = "iterative"))
#' print(summary(fit), max_rows = 3)
#' predict(fit, X[1:3, ], "response", interval = "credible")
#' @name ep_iterative
NULL
