#' @rdname ep_families
#' @export
ep_beta <- function(precision = NULL, link = "logit") {
  new_family("beta", precision, link = as_link(link, c(probability_links, "log")))
}

families$beta <- family_entry(
  label = "beta", link = "logit", composed = TRUE, proportion = TRUE,
  inverse = function(eta) plogis(eta), forward = function(mean) qlogis(mean),
  log_density = function(y, eta, theta) {
    dbeta(y, theta * plogis(eta), theta * plogis(-eta), log = TRUE)
  },
  cdf = function(y, eta, theta) pbeta(y, theta * plogis(eta), theta * plogis(-eta)),
  random = function(eta, theta) {
    # A draw that rounds to 0 or 1 could not be fitted.
    y <- rbeta(length(eta), theta * plogis(eta), theta * plogis(-eta))
    pmin(pmax(y, 1e-300), 1 - .Machine$double.neg.eps)
  },
  crossing = function(y, q, theta) crossing_by_bisection(families$beta$cdf, y, q, theta, -40, 40),
  variance = function(mean, theta) mean * (1 - mean) / (1 + theta),
  likeliest = function(y, theta) likeliest_beta_mean(y, theta), largest = function(theta) 1,
  bracket = function(p, mean, var, theta) list(low = rep(-700, length(mean)), high = 0 * mean),
  read = function(y, weights, row_names) {
    y <- numeric_response(y, "beta")
    check_rows(
      y > 0 & y < 1, y, "response", "A beta response must be strictly between 0 and 1", row_names,
      "For proportions that reach 0 or 1, use `quasibinomial`."
    )
    list(y = y, trials = NULL, weights = weights)
  },
  curvature = function(mean, theta) 1 + theta * mean * (1 - mean),
  widest_scale = 100, parameter = "precision", orthogonal = FALSE,
  hyperparameters = function(moments) {
    start <- min(max(moments$mean * (1 - moments$mean) / moments$sd^2 - 1, 0.5), 1e8)
    # Responses near an end tell the mean from a shape, and so tie it to the precision.
    new_hyperparameters("precision", start, 1e-4, 1e12, power = -1, exponent = -0.5, nodes = 3)
  },
  glm_name = "beta",
  as_glm = function(parameter, link) new_glm_family("beta", link, function(mu) mu * (1 - mu))
)

# There the digammas of the two shapes differ by the logit of the response, and it lies between the
# response and one half.
likeliest_beta_mean <- function(y, precision) {
  low <- pmin(qlogis(y), 0)
  width <- abs(qlogis(y))
  for (halving in 1:60) {
    width <- width / 2
    middle <- low + width
    apart <- digamma(precision * plogis(middle)) - digamma(precision * plogis(-middle))
    low <- low + width * (apart < qlogis(y))
  }
  plogis(low)
}
