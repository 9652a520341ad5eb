# A family's entry under another link. Its law is taken at the linear predictor that gives the same
# mean under its own. See src/likelihood/linked.h.

relink <- function(base, given) {
  link <- link_of(given)
  top <- if (base$proportion || is.null(link$power)) 1 else Inf
  domain <- link_domain(link, top)
  inside <- function(eta) if (is.null(domain)) eta else pmin(pmax(eta, domain[1]), domain[2])
  inverse <- function(eta) link$inverse(inside(eta))
  forward <- function(mean) link$forward(pmin(pmax(mean, 0), top))
  own <- function(eta) base$forward(pmin(pmax(inverse(eta), 1e-300), largest_size))
  if (link$name == (base$own_link %||% base$link) && is.null(domain)) own <- identity
  changed <- list(
    link = link$name, core = list(family = base$linked_core %||% base$name, link = link$core),
    inverse = inverse, forward = forward, domain = domain, falls = isTRUE(link$power < 0),
    additive = FALSE, steep = identical(link$power, 0) && top == Inf,
    noise = NULL, closed_form = NULL, concave = FALSE, span = 0,
    log_density = function(y, eta, theta) base$log_density(y, own(eta), theta),
    cdf = function(y, eta, theta) base$cdf(y, own(eta), theta),
    random = function(eta, theta) base$random(own(eta), theta),
    crossing = function(y, q, theta) forward(base$inverse(base$crossing(y, q, theta))),
    bracket = function(p, mean, var, theta) {
      ends <- lapply(c(-7, 7), function(z) base$bracket(p, own(mean + z * sqrt(var)), 0, theta))
      list(low = pmin(ends[[1]]$low, ends[[2]]$low), high = pmax(ends[[1]]$high, ends[[2]]$high))
    },
    saturated = function(response, theta) {
      y <- response$y
      best <- base$likeliest(y / pmax(response$trials %||% 1, 1), theta)
      base$log_density(y, base$forward(best), theta)
    },
    unit = function(summary) link_unit(link, base, summary),
    curvature = function(mean, theta) {
      centre <- if (top == 1) 0.5 else max(mean, 1e-100)
      near <- centre * c(0.999, 1.001)
      base$curvature(mean, theta) * (diff(base$forward(near)) / diff(link$forward(near)))^2
    }
  )
  moments <- if (is.null(domain)) link_moments(link) else bounded_moments(inverse, link$power < 0)
  replace(base, c(names(changed), "mean", "sd"), c(changed, moments))
}

link_moments <- function(link) {
  (if (is.null(link$power)) link else log_link_family())[c("mean", "sd")]
}

# Under a link that `falls`, the mean has a pole at zero, which a normal tail would reach.
short_of_pole <- function(eta, centre) pmax(eta, centre / 10)

bounded_moments <- function(inverse, falls) {
  at_nodes <- function(mean, var, action) {
    total <- mass <- 0
    for (k in seq_along(hermite_rule$x)) {
      eta <- mean + sqrt(var) * hermite_rule$x[k]
      if (falls) eta <- short_of_pole(eta, mean)
      total <- total + hermite_rule$weight[k] * action(inverse(eta))
      mass <- mass + hermite_rule$weight[k]
    }
    total / mass
  }
  sd <- function(mean, var) {
    centre <- at_nodes(mean, var, identity)
    ifelse(centre == Inf, Inf, sqrt(at_nodes(mean, var, function(value) (value - centre)^2)))
  }
  list(mean = function(mean, var) at_nodes(mean, var, identity), sd = sd)
}

# The unit of a power link is what multiplies a typical mean by about e, as that of the log is.
link_unit <- function(link, base, summary) {
  if (is.null(link$power)) {
    return(list(mean = 0, sd = 1))
  }
  centre <- if (base$proportion) 0.5 else base$inverse(base$unit(summary)$mean)
  if (!(centre > 0)) {
    abort(
      "response", "The ", link$name, " link gives positive means, but the response has the mean ",
      signif(centre, 3), ". Use the identity link."
    )
  }
  spread <- if (link$power > 0 && !base$proportion) weighted_sd(summary$y, summary) else 0
  size <- if (link$power == 0) 1 else abs(link$power) * max(centre, spread)^link$power
  list(mean = link$forward(centre), sd = size, text = if (link$power != 0) " link units")
}
