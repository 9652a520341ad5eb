# The kinds of prior, by class.
#
#   resolve(prior, design, slopes, unit, summary, probe)   its sds, groups and centres
#   text(prior)                 what it is, in a line
#   block                       the kind of block that its shrunk coefficients form
#   mixture(prior, setting)     for a scale mixture: see R/prior-mixture.R
#   positive(prior)             its new_hyperprior() for a positive number, or NULL if it has none

kind_of <- function(prior) {
  mixed_by <- function(mixture, resolve, text, ...) {
    list(resolve = resolve, text = text, block = "mixture", mixture = mixture, ...)
  }
  only_positive <- function(positive) {
    list(text = function(prior) describe_hyperprior(positive(prior)), positive = positive)
  }
  switch(class(prior)[1],
    ep_normal = list(
      resolve = resolve_normal, text = describe_given_normal, positive = positive_normal
    ),
    ep_ridge = list(resolve = resolve_shrinking, text = describe_ridge, block = "ridge"),
    ep_adaptive = mixed_by(adaptive_mixture, resolve_shrinking, describe_adaptive),
    ep_spike_slab = mixed_by(spike_slab_mixture, resolve_shrinking, describe_spike_slab),
    ep_horseshoe = mixed_by(horseshoe_mixture, resolve_shrinking, describe_horseshoe),
    ep_student = mixed_by(
      student_mixture, resolve_long_tailed, describe_student,
      positive = positive_student
    ),
    ep_laplace = mixed_by(laplace_mixture, resolve_long_tailed, describe_laplace),
    ep_exponential = only_positive(function(prior) new_hyperprior("exponential", prior$mean)),
    ep_lognormal = only_positive(function(prior) {
      new_hyperprior("log_normal", exp(prior$meanlog), prior$sdlog)
    })
  )
}

constructor_of <- function(prior) class(prior)[1]

describe_span <- function(values) {
  ends <- as.character(signif(c(min(values), max(values)), 3))
  if (ends[1] == ends[2]) ends[1] else paste(ends[1], "to", ends[2])
}

describe_normal <- function(mean, sd, correlated = FALSE) {
  if (length(sd) > 0 && all(sd == Inf)) {
    return("flat")
  }
  paste0(
    "normal, mean ", describe_span(mean), ", ",
    if (is.null(sd)) "default sd" else paste("sd", describe_span(sd)),
    if (correlated) ", correlated"
  )
}

describe_centred <- function(mean, sd, predictor) {
  design <- predictor$design
  at_means <- all((predictor$centre == design$mean)[-design$intercept])
  others <- if (!at_means) " or, for those with outliers, medians"
  paste0(describe_normal(mean, sd), ", at the predictors' means", others)
}

describe_given_normal <- function(prior) {
  correlated <- !is.null(prior$cov)
  describe_normal(prior$mean, if (correlated) sqrt(diag(prior$cov)) else prior$sd, correlated)
}

describe_ridge <- function(prior) {
  paste0(
    "ridge: normal, mean 0, sd scale", if (prior$standardize) " / sd(x)", ", with ",
    if (is.null(prior$groups)) "a learned scale" else "a learned scale for each group"
  )
}

describe_adaptive <- function(prior) {
  paste0(
    "adaptive: normal, mean 0, sd scale", if (prior$standardize) " / sd(x)",
    ", with a learned scale", if (!is.null(prior$groups)) " for each group",
    " and a learned number of large effects"
  )
}

describe_spike_slab <- function(prior) {
  paste0(
    "spike and slab: zero, or normal with ",
    if (is.null(prior$sd)) "a learned sd" else paste("sd", signif(prior$sd, 3)),
    if (prior$standardize) ", divided by sd(x)", "; the expected number of effects is ",
    prior$expected %||% "learned"
  )
}

describe_horseshoe <- function(prior) {
  paste0(
    "regularised horseshoe, with a learned scale",
    if (!is.null(prior$expected)) paste(" for about", prior$expected, "effects"),
    " and a slab of ", signif(prior$slab, 3), if (prior$standardize) " / sd(x)"
  )
}

describe_scale <- function(prior) {
  if (is.null(prior$scale)) "default scale" else paste("scale", describe_span(prior$scale))
}

describe_student <- function(prior) {
  paste0(if (prior$df == 1) "Cauchy" else paste0("t(", prior$df, ")"), ", ", describe_scale(prior))
}

describe_laplace <- function(prior) paste0("Laplace, ", describe_scale(prior))
