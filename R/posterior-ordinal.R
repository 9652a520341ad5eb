# The cutpoints of an ordinal fit, as MASS::polr() has them: see R/family-ordinal.R.

hyper_reports$cutpoint <- list(
  report = function(fit, values) report_cutpoints(fit, values),
  draws = function(fit, unreported, component) cutpoint_draws(fit, c(unreported), component)
)

# Puts them in the place of the gaps among the hyperparameters.
report_cutpoints <- function(fit, values) {
  levels <- fit$rows$response$levels
  names <- paste(levels[-length(levels)], levels[-1], sep = "|")
  gaps <- gap_names(length(levels) - 2)
  others <- setdiff(names(values), gaps)
  names <- make.unique(c(others, names))[length(others) + seq_along(names)]
  tables <- setNames(cutpoint_tables(fit, gaps), names)
  list(
    values = c(values[others], table_medians(tables)),
    tables = c(without(fit$posterior$tables, gaps), if (fit$control$hyper == "integrate") tables)
  )
}

component_cutpoints <- function(fit) cutpoint_matrix(component_parameters(fit))

# The components are too few to give a cutpoint its shape. So its distance from the anchor takes
# that of the `gaps` on the way, and they say only how the intercept goes with that distance.
cutpoint_tables <- function(fit, gaps) {
  law <- coefficient_law(fit, intercept_of(fit))
  apart <- component_cutpoints(fit)
  anchor <- which(apart[, 1] == 0)
  tables <- fit$posterior$tables
  quantiles <- c(law_quantiles(law, table_scores))
  own <- score_table(quantiles)
  standard <- (own[, 1] - sum(own[, 3] * own[, 1])) / spread_of(own[, 1], own[, 3])
  skewness <- sum(own[, 3] * standard^3)
  lapply(seq_len(nrow(apart)), function(j) {
    way <- tables[intersect(gaps[min(j, anchor):(max(j, anchor) - 1)], names(tables))]
    edges <- if (j == anchor || length(way) == 0) {
      sum(law$weight * apart[j, ]) - rev(quantiles)
    } else {
      distance <- distance_cells(way, abs(apart[j, ]), law$weight)
      given <- intercept_given(law, abs(apart[j, ]), distance)
      mean <- t(sign(j - anchor) * distance - given$mean)
      shape <- 0 * mean - min(max(skewness, -1), 1) * (length(law$weight) == 1 || given$steady)
      law_quantiles(new_law(own[, 3], mean, t(given$var), shape), table_scores)
    }
    as_learned(score_table(c(edges)), "identity")
  })
}

# The sum of the gaps that have these `tables`, in each cell of a score table. Their quantiles are
# added, and drawn in to the spread that the sum has at the `nodes`, or to that of independent gaps.
distance_cells <- function(tables, nodes, weight) {
  mass <- diff(pnorm(table_scores))
  mass <- mass / sum(mass)
  scores <- table_scores[-1] - diff(table_scores) / 2
  each <- vapply(tables, function(table) exp(c(law_quantiles(table_law(table), scores))), scores)
  logs <- log(rowSums(each))
  if (length(tables) == 1) {
    return(exp(logs))
  }
  sds <- apply(each, 2, spread_of, mass)
  seen <- spread_of(log(nodes), weight) / spread_of(logs, mass)
  sums <- exp(logs * min(max(seen, sqrt(sum(sds^2)) / sum(sds) * (seen < 0.1)), 1))
  sums * sum(mass * each) / sum(mass * sums)
}

# Its mean and variance at each `distance`, by regression on those at the `nodes`.
intercept_given <- function(law, nodes, distance) {
  varies <- spread_of(log(nodes), law$weight) > 1e-4
  line <- function(x, y, at) {
    found <- lm.wfit(cbind(rep(1, length(x)), if (varies) x - x[1]), y, law$weight)
    slope <- if (varies) found$coefficients[[2]] else 0
    list(at = found$coefficients[[1]] + slope * (at - x[1]), left = found$residuals)
  }
  mean <- line(nodes, c(law$mean), distance)
  var <- c(law$var) + sum(law$weight * mean$left^2)
  var <- exp(line(log(nodes), log(var), log(distance))$at)
  list(mean = mean$at, var = var, steady = max(var) < 2 * min(var))
}

# To go with draws of the `intercept` from these `component`s. Each follows its own table, in the
# order that they give it.
cutpoint_draws <- function(fit, intercept, component) {
  law <- coefficient_law(fit, intercept_of(fit))
  apart <- component_cutpoints(fit)
  draws <- t(apart[, component, drop = FALSE]) - intercept
  names <- hyper_names(fit, "cutpoint")
  tables <- fit$posterior$tables
  for (j in which(names %in% names(tables) & apart[, 1] != 0)) {
    means <- apart[j, ] - c(law$mean)
    below <- pnorm(outer(draws[, j], means, "-") / rep(sqrt(c(law$var)), each = nrow(draws)))
    scores <- qnorm(pmin(pmax(c(below %*% law$weight), 1e-9), 1 - 1e-9))
    draws[, j] <- law_quantiles(table_law(tables[[names[j]]]), scores)
  }
  # Close cutpoints with tables of their own can cross.
  matrix(draws[order(row(draws), draws)], nrow(draws), byrow = TRUE, dimnames = list(NULL, names))
}

# Returns list(mean, covariance) of the reported coefficients, and then the cutpoints. Within a
# component each cutpoint is its distance from the anchor, less the intercept.
joint_with_cutpoints <- function(fit) {
  law <- coefficient_law(fit)
  apart <- component_cutpoints(fit)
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
