#' Time, space and pedigrees
#'
#' Random effects may be correlated over time, over a map or through a known matrix, as in
#' `ep_glm(y ~ x + ar1(0 + time | g), poisson, data)`. These terms work in every family, and beside
#' [other random terms][ep_mixed] and [smooths][ep_smooths].
#'
#' | Term | Its effects | Its hyperparameters |
#' | --- | --- | --- |
#' | `us(x \| g)` | As `(x \| g)` | `sd[g]`, `sd[g:x]`, `cor[g:(Intercept),x]` |
#' | `diag(x \| g)` | Independent, with an sd each | `sd[g]`, `sd[g:x]` |
#' | `cs(0 + f \| g)` | With an sd each, and one correlation | `sd[g:f1]`, ..., `cor[g]` |
#' | `ar1(0 + time \| g)` | An autoregression in each `g` | `sd[g:time]`, `cor[g:time]` |
#' | `ou(0 + time \| g)` | The same in continuous time | `sd[g:time]`, `range[g:time]` |
#' | `(1 \| gr(id, cov = A))` | With the covariance `sd^2 * A` | `sd[id]` |
#' | `bym2(region, graph)` | Partly shared by neighbours | `sd[region]`, `spatial[region]` |
#'
#' If another term has the same grouping factor, the names are such as `sd[gr(id)]`.
#'
#' @section Time:
#' `ar1(time)` and `ou(time)` are one series. Rows of one series and time share an effect. The
#' family's own noise comes on top, so a Gaussian fit has a `sigma` too, as in glmmTMB.
#'
#' For `ar1()`, a factor's levels are one step apart, whether or not they are used. Whole numbers
#' and dates keep their gaps. `cor` is the correlation across one step. It is taken as positive if
#' no two times of a series are one step apart. For `ou()`, the time is a number or a date, and the
#' correlation across a gap `d` is `exp(-d / range)`.
#'
#' [predict()][predict.ep_glm] takes new times, before, between or after the old. Its intervals
#' widen with their distance from the data. A new group needs `allow.new.levels = TRUE`. If
#' the time is a fixed effect too, ask marginaleffects for its slope with `re.form = NA`.
#' `plot(fit, "random")` draws each series against time.
#'
#' @section Known matrices:
#' `gr(id, cov = A)` or `gr(id, precision = Q)` takes the place of a grouping factor, also in a
#' term with slopes. The matrix is dense or sparse, and must be symmetric and positive definite. Its
#' row names are matched to the levels. Levels that have no rows, such as ancestors, get effects and
#' predictions too. To predict for a level, it must be in the matrix when you fit.
#'
#' @section Maps:
#' `graph` is a symmetric matrix that is positive for neighbours, with the regions as its row names.
#' It may also be a list of each region's neighbours, with the regions as its names or, as in spdep,
#' its attribute `"region.id"`. In the second case, or if some are no region's name, numbers in the
#' list are positions.
#'
#' `spatial` is the share of the variance that neighbours have in common; the rest is independent.
#' The spatial part sums to zero within each connected part of the map, and an island's effect is
#' independent. [ranef()] has each region's whole effect as `(Intercept)`, and its `spatial` part.
#'
#' @section Priors:
#' The sds take their priors from [ep_random()], by names such as `"g:time"`. By default, that of a
#' known matrix allows for the size of its diagonal. `cor` and `spatial` are uniform. For `ou()`,
#' it is the correlation across the median gap that is uniform, and for a positive `ar1()` that
#' across the least gap.
#'
#' @section Size and accuracy:
#' Time and memory are linear in the length of a series, and nearly so for a map or a sparse
#' precision. A pedigree's `cov` is inverted once, and is then sparse too. Any other dense matrix
#' takes a time that grows with the cube of its levels, so some thousands are the limit.
#'
#' With a binary or ordinal response, EP can make a large sd too small, and the slopes with it. Run
#' [ep_check()] on such a model.
#'
#' @references Riebler, A., Sorbye, S. H., Simpson, D. and Rue, H. (2016). An intuitive Bayesian
#'   spatial model for disease mapping that accounts for scaling. *Statistical Methods in Medical
#'   Research*, 25, 1145-1165.
#' @seealso `vignette("structured")`
#' @examples
#' counts <- data.frame(count = c(discoveries), year = 1860:1959)
#' fit <- ep_glm(count ~ ar1(year), poisson, counts)
#' summary(fit)
#' predict(fit, data.frame(year = c(1960, 1970)), interval = "prediction")
#' @name ep_structured
NULL
