# lintr does not know the generics of a package that is only suggested.
# nolint start: object_name_linter.

#' Draws in the formats of the posterior package
#'
#' These give [the fit's own draws][as.matrix.ep_glm], which are the same in every call. A fit from
#' [ep_sample()] gives its chains.
#'
#' @param x A fit from [ep_glm()].
#' @param ... `ndraws`, `parm`, `random` and `learned`, as in [ep_draws()]. Hyperparameters,
#'   such as the sds of random effects, are included by `learned = TRUE`.
#' @return A `draws` object.
#' @examplesIf requireNamespace("posterior", quietly = TRUE)
#' fit <- ep_glm(am ~ wt + hp, "logit", mtcars)
#' posterior::as_draws_df(fit, ndraws = 500)
#' @name ep_glm-draws
#' @exportS3Method posterior::as_draws
as_draws.ep_glm <- function(x, ...) {
  fit <- current_fit(x)
  draws <- function(ndraws = NULL, ...) own_draws(fit, ndraws, draw_columns(fit, ...))
  posterior::as_draws_matrix(by_chain(fit, draws(...)))
}

#' @rdname ep_glm-draws
#' @exportS3Method posterior::as_draws_matrix
as_draws_matrix.ep_glm <- function(x, ...) as_draws.ep_glm(x, ...)

#' @rdname ep_glm-draws
#' @exportS3Method posterior::as_draws_df
as_draws_df.ep_glm <- function(x, ...) posterior::as_draws_df(as_draws.ep_glm(x, ...))

#' @rdname ep_glm-draws
#' @exportS3Method posterior::as_draws_array
as_draws_array.ep_glm <- function(x, ...) posterior::as_draws_array(as_draws.ep_glm(x, ...))

#' @rdname ep_glm-draws
#' @exportS3Method posterior::as_draws_list
as_draws_list.ep_glm <- function(x, ...) posterior::as_draws_list(as_draws.ep_glm(x, ...))

#' @rdname ep_glm-draws
#' @exportS3Method posterior::as_draws_rvars
as_draws_rvars.ep_glm <- function(x, ...) posterior::as_draws_rvars(as_draws.ep_glm(x, ...))

# nolint end
