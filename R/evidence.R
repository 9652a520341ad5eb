#' Evidence, learned values and leave-one-out predictions
#'
#' These come with the fit and need no refitting.
#'
#' Learned scales and dispersions are plugged in. Intervals therefore leave out their uncertainty,
#' the evidence is a maximum over them rather than an average, and `ep_loo()` keeps the values that
#' were learned from all rows.
#'
#' @param fit A fit from [ep_glm()].
#' @param whole_rows A weight above 1 counts identical observations. By default one of them is left
#'   out, as if the row were repeated. `TRUE` leaves them all out together, which suits a row that
#'   is a cluster. The trials of a binomial row are always left out together, and so is a row among
#'   fractional weights whose mean is at most 2, such as scaled survey weights.
#' @return
#' * `ep_evidence()`: the log marginal likelihood, with every constant.
#' * `ep_hyper()`: a named vector of what was learned, among `scale` (or `scale[group]`), `shape`,
#'   `size` and `sigma`. It is empty if nothing was.
#' * `ep_loo()`: a data frame with a row for each row of the data. `elpd` is its log predictive
#'   density given the other observations, and `mean` and `sd` describe its linear predictor given
#'   them. `elpd` is summed over the observations that a weight counts, so a weight of 0 gives 0.
#' @seealso [ep_compare()]
#' @examples
#' fit <- ep_glm(mpg ~ ., "gaussian", mtcars, prior = ep_ridge())
#' ep_evidence(fit)
#' ep_hyper(fit)
#' sum(ep_loo(fit)$elpd)
#' @export
ep_evidence <- function(fit) current_fit(fit)$evidence

#' @rdname ep_evidence
#' @export
ep_hyper <- function(fit) current_fit(fit)$hyper

#' @rdname ep_evidence
#' @export
ep_loo <- function(fit, whole_rows = FALSE) {
  fit <- fit_with_rows(fit, "`ep_loo()`")
  rows <- loo_rows(fit, whole_rows)
  eta <- loo_moments(rows$eta)
  as.data.frame(by_row(fit, cbind(elpd = rows$elpd, mean = eta$mean, sd = sqrt(eta$var))))
}
