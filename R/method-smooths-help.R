#' Smooths
#'
#' A formula for [ep_glm()] may have mgcv's smooths, as in `y ~ s(age) + sex`.
#' They work in every family, and beside any prior or random term. The intervals allow for the
#' uncertainty of each curve's smoothness. mgcv must be installed, both to fit and to predict.
#'
#' @section Terms:
#' * `s(x)` is a curve, and `s(x, z)` a surface of two variables in the same units.
#' * `te(x, z)` and `t2(x, z)` are surfaces of variables in any units. `ti(x, z)` is their
#'   interaction alone, to add to `s(x) + s(z)`.
#' * `f + s(x, by = f)` is a curve for each level of a factor. With a numeric `by`, the curve is
#'   the slope of that variable.
#'
#' `k`, `bs`, `m`, `fx`, `id`, `xt` and `pc` are as in [mgcv::s()]; `sp` is an error. `knots` is an
#' argument of `ep_glm()`, such as `knots = list(month = c(0.5, 12.5))` for a cyclic basis.
#' `s(g, bs = "re")` is a smooth like any other, so it takes no new levels and `re.form` does not
#' leave it out. For those, write `(1 | g)`.
#'
#' @section Reading a fit:
#' `plot(fit, "smooths")` draws each smooth, or those named in `parm`, and
#' `predict(fit, type = "terms")` gives their values.
#' The summary has each one's effective degrees of freedom, `edf`. If that is near its number of
#' coefficients, fit again with a larger `k`. A curve that the data cannot tell from a straight line
#' has an `edf` of about 2, where `gam()` gives 1, since the posterior allows for slight bends.
#'
#' `coef()` and `vcov()` include a smooth's coefficients, which are those of `model.matrix()` and
#' not mgcv's. Tables leave them out. [drop1()][anova.ep_glm] compares fits with and without each
#' smooth.
#'
#' @section Prior:
#' Each penalty has a scale, named `smooth[s(x)]`, which is the prior sd of the part of the curve
#' that it penalises. The scale is half-Cauchy, with a median of half of [the link's
#' unit][ep_glossary]. The unpenalised part, such as a straight line, has the [weak default
#' prior][ep_default_prior]. Neither can be changed: `prior` applies only to the other terms. If the
#' formula has both `x` and `s(x)`, the line is left to `x`. A line that two smooths share is left
#' to the one of fewer variables, or else to the first.
#'
#' Three or more penalties that do not commute are each replaced by their diagonal in a common
#' basis, and the summary says so. That happens for an adaptive surface, `bs = "sz"`, and several
#' orders of `bs = "bs"`.
#'
#' @section Large data:
#' With over 10,000 rows, a basis is made from about that many of them, and a curve is interpolated
#' between some thousands of points. Memory is 8 bytes for each row and coefficient.
#'
#' A smooth of [shards][ep_shards] needs `knots` for each of its variables, which must be numeric.
#' It is centred over the range of its knots, and not over the data.
#'
#' A fit keeps the knots of its bases, even after [ep_trim()]. Those of a thin plate spline are up
#' to 2,000 values of its variables.
#'
#' @references Wood, S. N. (2017). *Generalized Additive Models: An Introduction with R*, second
#'   edition. Chapman and Hall/CRC.
#' @seealso `vignette("structured")`, [ep_structured]
#' @examplesIf requireNamespace("mgcv", quietly = TRUE)
#' fit <- ep_glm(Ozone ~ s(Temp) + s(Wind), "gamma", airquality)
#' summary(fit)
#' plot(fit, "smooths")
#' @name ep_smooths
NULL
