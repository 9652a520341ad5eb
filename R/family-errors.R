# The laws of a latent error: see src/likelihood/errors.h. `information` is that of its location,
# and `best(width)` is how far into an interval the location lies that makes it the most likely.
errors <- list(
  normal = list(
    cdf = function(z, lower = TRUE) pnorm(z, lower.tail = lower),
    quantile = function(p) qnorm(p), information = 1, best = function(width) width / 2
  ),
  logistic = list(
    cdf = function(z, lower = TRUE) plogis(z, lower.tail = lower),
    quantile = function(p) qlogis(p), information = 1 / 3, best = function(width) width / 2
  ),
  extreme = list(
    cdf = function(z, lower = TRUE) if (lower) -expm1(-exp(z)) else exp(-exp(z)),
    quantile = function(p) log(-log1p(-p)), information = 1,
    best = function(width) ifelse(width > 0, width + log(-expm1(-width) / width), 0)
  )
)
