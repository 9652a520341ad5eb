# The weak default prior, sd = 2.5 unit / spread. A column's spread is its sd, except that it is
#   half the distance between its values, if it has two
#   at most 4 times the median non-zero distance from its median, if it has far values
#   3 times its sd given the other weak columns, if its variance inflation is above 9
#   its size, if it is constant
# The middle two take the columns' cross products, and so are left out for very many.

# Returns list(sd, centre, text) for these columns.
weak_prior <- function(columns, design, unit, summary, probe) {
  compared <- length(columns) <= probe$most_crossed
  check_memory(
    8 * compared * length(columns)^2,
    paste("The default prior of", count_of(length(columns), "slope")),
    paste0(widest_term(design), "Use fewer columns, or `ep_ridge()`")
  )
  size <- spread_or_size(design$sd, design$mean)
  spread <- size
  centre <- design$mean
  paired <- columns[!is.na(design$step[columns])]
  spread[paired] <- design$step[paired] / 2

  # With no intercept, the slopes must also supply the level of the response.
  centred <- design$intercept > 0
  active <- columns[design$sd[columns] > 0 | (!centred & centre[columns] != 0)]
  if (compared && length(active) > 0) {
    cross <- probe$cross(active, centre, 1 / size)
    inflation <- variance_inflation(active, cross$products, size, design, summary, probe)
    spread[active] <- spread[active] * 3 / sqrt(pmax.int(inflation, 9))

    heavy <- active[may_be_wild(cross, summary$mass) & is.na(design$step[active])]
    if (length(heavy) > 0) {
      bulk <- probe$bulk(heavy, size[heavy] / 4)
      width <- pmax.int(4 * bulk[2, ], 1e-12 * size[heavy])
      wild <- width < size[heavy]
      centre[heavy[wild]] <- bulk[1, wild]
      spread[heavy] <- pmin.int(spread[heavy], width)
    }
  }
  level <- if (centred) unit$sd else sqrt(unit$sd^2 + unit$mean^2)
  sd <- 2.5 * level / spread[columns]
  plain <- centred && identical(spread, size)
  rule <- if (plain) paste0("normal, mean 0, sd 2.5", unit$text, " / sd(x)")
  list(sd = sd, centre = centre[columns], text = rule %||% describe_normal(0, sd))
}

# Whether a column's bulk may be much narrower than its sd, so that its medians are worth finding.
# A few far values give a large kurtosis. A far cluster, such as a code for missing values, brings
# the kurtosis near 1 + skewness^2, which is its least.
may_be_wild <- function(cross, mass) {
  kurtosis <- cross$fourth / mass
  variance <- diag(cross$products) / mass
  kurtosis > 10 | kurtosis * variance - (cross$third / mass)^2 < 1.4 * variance^3
}
