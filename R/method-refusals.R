# Generics that glm() has and a posterior does not. Without these, a default method would read the
# fit as a plain list, or as a matrix of draws.

refusal <- function(generic, advice) {
  abort("method", "`", generic, "()` is not available for a fit from `ep_glm()`. ", advice)
}

influence_advice <- "Use `ep_loo()`, `hatvalues()`, `rstandard()` or `cooks.distance()`."
design_advice <- "Apply `qr()` or `kappa()` to its `model.matrix()`, or read `vcov()`."

#' @export
add1.ep_glm <- function(object, scope, ...) {
  refusal("add1", "Add the terms with `update()`, and use `drop1()` or `ep_compare()`.")
}

# step() and MASS::stepAIC() start here.
#' @export
extractAIC.ep_glm <- function(fit, scale, k = 2, ...) {
  refusal(
    "extractAIC",
    paste(
      "Nor is stepwise selection: fit all the terms with `prior = ep_adaptive()`, and read",
      "`ep_inclusion()`. For single models use `AIC()`, `drop1()` or `ep_compare()`."
    )
  )
}

#' @export
influence.ep_glm <- function(model, ...) refusal("influence", influence_advice)

#' @export
rstudent.ep_glm <- function(model, ...) refusal("rstudent", influence_advice)

#' @export
dfbeta.ep_glm <- function(model, ...) refusal("dfbeta", influence_advice)

#' @export
dfbetas.ep_glm <- function(model, ...) refusal("dfbetas", influence_advice)

#' @export
effects.ep_glm <- function(object, ...) refusal("effects", "Use `coef()` or `anova()`.")

#' @export
proj.ep_glm <- function(object, ...) refusal("proj", "Use `predict()` or `anova()`.")

#' @export
dummy.coef.ep_glm <- function(object, ...) {
  refusal("dummy.coef", "For the mean at each level, use `predict()` or `emmeans::emmeans()`.")
}

#' @export
profile.ep_glm <- function(fitted, ...) {
  refusal("profile", "Use `confint()`, whose intervals allow for skewness.")
}

#' @export
alias.ep_glm <- function(object, ...) {
  refusal("alias", paste("The prior keeps every coefficient in the model.", design_advice))
}

#' @export
qr.ep_glm <- function(x, ...) refusal("qr", design_advice)

#' @export
kappa.ep_glm <- function(z, ...) refusal("kappa", design_advice)
