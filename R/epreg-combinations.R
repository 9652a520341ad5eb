#' What works with what
#'
#' Each row is a family, a prior or a kind of model. Each column is something that you may add to it
#' or ask of it: random terms, shards, the evidence, leave-one-out values, prediction intervals for
#' a new response, and inclusion probabilities. A combination that does not work is an error that
#' says why.
#'
#' | Model | Mixed | Shards | Evidence | LOO | New y | Inclusion |
#' | --- | --- | --- | --- | --- | --- | --- |
#' | Binomial | yes | yes | yes | yes | yes | yes |
#' | Poisson | yes | yes | yes | yes | yes | yes |
#' | Negative binomial | yes | yes | yes | yes | yes | yes |
#' | Gaussian | yes | yes | yes | yes | yes | yes |
#' | Gamma | yes | yes | yes | yes | yes | yes |
#' | Inverse Gaussian | yes | yes | yes | yes | yes | yes |
#' | Beta | yes | yes | yes | yes | yes | yes |
#' | Censored | yes | yes | yes | yes | yes | yes |
#' | Ordinal | yes | yes | yes | yes | no | yes |
#' | Quasi-likelihood | yes | yes | no | yes | yes | yes |
#' | Normal, ridge | yes | yes | yes | yes | yes | no |
#' | Adaptive, spike-slab | yes | yes | yes | yes | yes | yes |
#' | Horseshoe, t, Laplace | yes | yes | yes | yes | yes | no |
#' | Mixed | yes | no | yes | yes | yes | yes |
#' | Smooths | yes | yes | yes | yes | yes | yes |
#' | Structured | yes | no | yes | yes | yes | yes |
#' | Shards | no | yes | yes | no | yes | yes |
#'
#' Every family takes every prior, and [ep_priors] says which priors can stand in one list.
#' [Inclusion probabilities][ep_inclusion] need the adaptive or the spike-and-slab prior. Residuals,
#' fitted values, [ep_check()] and [ep_sample()] work where leave-one-out does. A fit with a flat
#' prior has no evidence, and one with `prior_only = TRUE` has no leave-one-out values either.
#' Leaving out groups works where leaving out rows does. [Robust errors][ep_glm-sandwich] need rows
#' in memory, normal priors and no random terms. [ep_iterative] says what that algorithm takes.
#' A [smooth][ep_smooths] of shards needs stated knots.
#'
#' There are no multinomial, Cox or zero-inflated models.
#'
#' @seealso [ep_families], [ep_mixed], [ep_structured], [ep_shards()], [ep_evidence()]
#' @name ep_combinations
NULL
