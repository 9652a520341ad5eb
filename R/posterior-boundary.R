# Conditioning at the ends of a bounded link: see R/posterior-condition.R.
#
# EP counts an end once for each row that meets it, so rows that are alike, as in a cell with no
# events, get too small an sd. With their linear predictor held, the end is only a bound on it.
# A component keeps one training row from each set that was so held, as `walls`.

# A column for each of the `directions`, with the least and the most that it can be. Only a row that
# lies along a direction bounds it.
wall_bounds <- function(basis, directions, domain) {
  bounds <- matrix(rep(c(-Inf, Inf), ncol(directions)), 2)
  if (is.null(domain)) {
    return(bounds)
  }
  y <- basis$y[, seq_along(basis$likelihood$y), drop = FALSE]
  size <- sqrt(colSums(y^2))
  for (j in seq_len(ncol(directions))) {
    along <- c(crossprod(y, directions[, j]))
    fixed <- which(abs(along) > (1 - 1e-9) * size)
    ends <- outer(-basis$sites$mean[fixed], domain, "+") / along[fixed]
    bounds[, j] <- (1 - 1e-3) * c(max(ends[ends < 0], -Inf), min(ends[ends > 0], Inf))
  }
  bounds
}

# One row from each set of rows that are alike and together press on an end, the hardest first.
boundary_rows <- function(view, fit) {
  domain <- family_traits(fit)$domain
  if (is.null(domain)) {
    return(integer())
  }
  sites <- view$sites
  chance <- chance_outside(new_law(1, cbind(sites$mean), cbind(sites$var)), domain)
  rows <- which(chance > 1e-9 & row_weights(fit) > 0)
  if (sum(chance[rows]) <= least_pressure) {
    return(integer())
  }
  keys <- apply(centred_rows(view, effect_law(view)$seen_rows(view, rows)), 1, cpp_checksum)
  first <- match(keys, keys)
  sums <- rowsum(cbind(chance[rows], 1), first, reorder = FALSE)
  pressed <- sums[, 1] > least_pressure & sums[, 2] > 1
  rows[unique(first)[pressed]][order(-sums[pressed, 1])]
}

# Returns list(rows, directions, found) for the linear predictors of those `rows` that `most`
# operations allow, or NULL.
condition_walls <- function(view, fit, basis, rows, most) {
  if (length(rows) == 0) {
    return(NULL)
  }
  z <- centred_rows(view, effect_law(view)$seen_rows(view, rows))
  directions <- unit_columns(multiply(basis$root, z, t_right = TRUE, on = view$on))
  cost <- conditioning_costs(basis, directions, rep(most, length(rows)), view$on)
  found <- condition(basis, directions[, cumsum(cost) <= most, drop = FALSE], fit)
  kept <- which(lengths(found) > 0)
  list(rows = rows[kept], directions = directions[, kept, drop = FALSE], found = found[kept])
}

# Whether each linear predictor, with this `law` in the plain view, is that of one of its `walls`.
at_wall <- function(view, law) {
  same <- logical(length(law$mean))
  for (row in view$boundary) {
    var <- view$sites$var[row]
    near <- (law$mean - view$sites$mean[row])^2 < 1e-8 * var & abs(law$var / var - 1) < 1e-4
    same[which(near)] <- TRUE
  }
  same
}

# EP counts an end once for each row that meets it. Many such rows push its normal law away, until
# each has only a slight chance of lying outside. The sum of their chances falls only slowly, from
# 0.13 for ten rows that are alike to 0.05 for 5,000.
least_pressure <- 0.02
