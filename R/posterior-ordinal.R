# The cutpoints of an ordinal fit, as MASS::polr() has them: see R/family-ordinal.R.

hyper_reports$cutpoint <- list(
  names = function(fit, names) unlist(names_with_cutpoints(fit, names), use.names = FALSE),
  report = function(fit, values) report_cutpoints(fit, values),
  draws = function(fit, origin, unreported) cutpoint_draws(fit, origin, c(unreported)),
  sampled = function(fit, parameter, unreported) {
    apart <- if (ncol(parameter) > 0) parameter else matrix(0, length(unreported))
    `colnames<-`(apart - unreported, hyper_names(fit, "cutpoint"))
  },
  parameters = function(fit, own, unreported) {
    lapply(seq_along(unreported), function(draw) list(own[draw, ] + unreported[draw]))
  }
)

# Returns list(others, own): the core's `names` less those of the gaps, and the cutpoints'.
names_with_cutpoints <- function(fit, names) {
  levels <- fit$rows$response$levels
  own <- paste(levels[-length(levels)], levels[-1], sep = "|")
  others <- setdiff(names, gap_names(length(levels) - 2))
  list(others = others, own = make.unique(c(others, own))[length(others) + seq_along(own)])
}

# Puts them in the place of the gaps among the hyperparameters.
report_cutpoints <- function(fit, values) {
  names <- names_with_cutpoints(fit, names(values))
  gaps <- setdiff(names(values), names$others)
  tables <- setNames(cutpoint_tables(fit), names$own)
  list(
    values = c(values[names$others], table_medians(tables)),
    tables = c(without(fit$posterior$tables, gaps), if (fit$control$hyper == "integrate") tables)
  )
}

component_cutpoints <- function(fit, components = TRUE) {
  cutpoint_matrix(component_parameters(fit, components))
}

# The distance of each cutpoint from the anchor, at some `points` of the joint law.
point_cutpoints <- function(fit, points = TRUE) {
  apart <- component_cutpoints(fit)
  gaps <- fit$posterior$joint$values[points, gap_names(nrow(apart) - 1), drop = FALSE]
  sums <- gaps %*% upper.tri(diag(nrow(apart)))[-nrow(apart), , drop = FALSE]
  sums - sums[, apart[, 1] == 0]
}

# A cutpoint is its distance from the anchor, less the intercept. So its law is a mixture of minus
# the intercept's, shifted, over the points of the joint law or else over the components.
cutpoint_tables <- function(fit) {
  law <- coefficient_law(fit, intercept_of(fit))
  each <- lapply(seq_along(law$weight), function(k) {
    score_table(-c(law_quantiles(component_law(law, k), -table_scores)))
  })
  node <- fit$posterior$joint$node
  tables <- if (is.null(node)) {
    cpp_shifted_tables(each, seq_along(each), t(component_cutpoints(fit)), law$weight)
  } else {
    shifts <- point_cutpoints(fit) - c(mean_shifts(fit, law$mean))
    cpp_shifted_tables(each, node, shifts, (law$weight / tabulate(node))[node])
  }
  lapply(tables, on_scale, "identity")
}

# They come from the joint law, or else from the components.
posterior_kinds$components$cutpoint_points <- function(fit, targets, size) {
  node <- fit$posterior$joint$node
  if (is.null(node)) {
    component <- findInterval(ppoints(size, 0.5), cumsum(fit$posterior$weight)) + 1
    cutpoints <- t(component_cutpoints(fit))[component, , drop = FALSE]
  } else {
    points <- ceiling(ppoints(size, 0.5) * length(node))
    component <- node[points]
    cutpoints <- point_cutpoints(fit, points)
  }
  eta <- linear_law(fit, targets, "quantiles")
  list(cutpoints = cutpoints, predictors = function(some) {
    law <- law_rows(eta, some)
    even_sample(law, component) + if (is.null(node)) 0 else mean_shifts(fit, law$mean, points)
  })
}

# To go with these draws of the `intercept`.
cutpoint_draws <- function(fit, origin, intercept) {
  draws <- if (is.null(origin$point)) {
    apart <- t(component_cutpoints(fit)[, origin$component, drop = FALSE])
    cutpoints_by_tables(fit, apart - intercept)
  } else {
    point_cutpoints(fit, origin$point) - intercept
  }
  `colnames<-`(draws, hyper_names(fit, "cutpoint"))
}

# A fit of format 2 has no joint law. There each cutpoint follows its own table, in the order that
# these `draws` from the components give it.
cutpoints_by_tables <- function(fit, draws) {
  law <- coefficient_law(fit, intercept_of(fit))
  apart <- component_cutpoints(fit)
  names <- hyper_names(fit, "cutpoint")
  tables <- fit$posterior$tables
  for (j in which(names %in% names(tables) & apart[, 1] != 0)) {
    means <- apart[j, ] - c(law$mean)
    below <- pnorm(outer(draws[, j], means, "-") / rep(sqrt(c(law$var)), each = nrow(draws)))
    scores <- qnorm(pmin(pmax(c(below %*% law$weight), 1e-9), 1 - 1e-9))
    draws[, j] <- law_quantiles(table_law(tables[[names[j]]]), scores)
  }
  # Close cutpoints with tables of their own can cross.
  matrix(draws[order(row(draws), draws)], nrow(draws), byrow = TRUE)
}

# Returns list(mean, covariance) of the reported coefficients, and then the cutpoints. Within a
# component each cutpoint is its distance from the anchor, less the intercept.
joint_with_cutpoints <- function(fit) {
  law <- coefficient_law(fit)
  apart <- component_cutpoints(fit, seq_along(law$weight))
  count <- length(fit$coefficients)
  means <- rbind(law$mean, apart)
  mean <- c(means %*% law$weight)
  covariance <- tcrossprod((means - mean) * rep(sqrt(law$weight), each = nrow(means)))
  covariance[seq_len(count), seq_len(count)] <- coefficient_covariance(fit, seq_len(count))
  map <- diag(nrow(means))
  map[count + seq_len(nrow(apart)), intercept_of(fit)] <- -1
  map <- map[-intercept_of(fit), , drop = FALSE]
  list(mean = c(map %*% mean), covariance = map %*% tcrossprod(covariance, map))
}
