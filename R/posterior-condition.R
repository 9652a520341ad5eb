# The law of a strongly skewed linear function, by running EP with it held at several values:
# see src/marginal/conditioning.h. The work is bounded by counts of operations, of which a machine
# does some billions a second.

# For the coefficients that need it; for those that may gain by it; and for predictions.
budgets <- c(needed = 4e9, optional = 2e8, row = 6e7, urgent_row = 1e9, rows = 1e11)

# The rows that conditioning may move, in the coordinates where the component is standard normal.
# Returns list(root, y, unit, sites, likelihood, cost), or NULL if that is beyond the `budget`.
whitened_rows <- function(view, fit, budget) {
  sites <- view$sites
  rows <- which(sites$var > narrow_var(fit$family) & sites$mean > -Inf & row_weights(fit) > 0)
  count <- length(view$mean) + count_effects(view$terms)
  # These products run on the fast kernels.
  cost <- (length(rows) + 4 * count) * count^2 / 4
  root <- if (cost < budget && length(rows) * count <= 1e7) geometry_of(view)$root(view)
  if (!is.null(root)) {
    z <- centred_rows(view, effect_law(view)$seen_rows(view, rows))
    basis <- list(
      root = root, y = multiply(root, z, t_right = TRUE, on = view$on), cost = cost,
      unit = own_unit(family_traits(fit)),
      sites = lapply(sites[c("precision", "shift", "mean")], `[`, rows),
      likelihood = likelihood_rows(component_likelihood(fit, view), rows)
    )
    effect_law(view)$basis(prior_law(view)$basis(basis, view), view, rows)
  }
}

# A change of 1 in a linear predictor means nothing if that goes with the response's units, or may
# lie much nearer than that to an end.
own_unit <- function(traits) if (traits$additive || !is.null(traits$domain)) 0 else 1

in_basis <- function(directions, basis) {
  rbind(directions, matrix(0, nrow(basis$y) - nrow(directions), ncol(directions)))
}

conditioning_costs <- function(basis, directions, most, on) {
  cpp_conditioning_costs(basis$y, basis$unit, in_basis(directions, basis), most, on)
}

condition <- function(basis, directions, fit) {
  tol <- min(max(30 * fit$control$tol, 1e-7), 0.01)
  directions <- in_basis(directions, basis)
  basis$likelihood$rough <- !family_traits(fit)$concave && tol > 1e-3
  bounds <- wall_bounds(basis, directions, family_traits(fit)$domain)
  cpp_condition(
    basis$likelihood, basis$sites, basis$y, basis$unit, directions, bounds, tol, fit_machine(fit)
  )
}

# A column for each centred coefficient, and then one for the intercept as reported if that differs.
table_roots <- function(view, root) {
  cbind(root, reported_root(root, view)[, if (any(view$centre != 0)) view$intercept])
}

# Which of those holds each of the reported coefficients `j`.
table_columns <- function(view, j = seq_along(view$mean)) {
  replace(j, j == view$intercept & any(view$centre != 0), length(view$mean) + 1)
}

# Conditions on a view's skewed coefficients, as far as its `share` of the budget goes. Returns
# NULL, or list(root, chosen, found, walls): what was found for the chosen columns of table_roots(),
# and by condition_walls().
condition_coefficients <- function(view, fit, share) {
  strength <- strength(view$shape)
  if (any(view$centre != 0)) {
    strength <- c(
      replace(strength, view$intercept, centre_strength(view)), strength[view$intercept]
    )
  }
  walls <- effect_law(view)$boundary_rows(view, fit)
  most <- share * budgets[["needed"]]
  basis <- if (any(strength > 1) || length(walls) > 0) whitened_rows(view, fit, most)
  if (is.null(basis)) {
    return(NULL)
  }
  directions <- unit_columns(table_roots(view, basis$root))
  cost <- conditioning_costs(basis, directions, rep(most, ncol(directions)), view$on)
  optional <- budgets[["optional"]] * effect_law(view)$tables_all(strength)
  chosen <- affordable(cost, strength, length(view$mean), most - basis$cost, share * optional)
  found <- condition(basis, directions[, chosen, drop = FALSE], fit)
  list(
    root = basis$root, chosen = chosen[lengths(found) > 0], found = found[lengths(found) > 0],
    walls = condition_walls(view, fit, basis, walls, most)
  )
}

# Returns the component with `tables` from what was `conditioned`. Its mean and covariance are then
# moved to agree with them, and EP's own are kept as `plain`. Only the centred coefficients and
# the walls move those, so that no prediction depends on the origin of a predictor.
with_tables <- function(component, view, conditioned) {
  if (is.null(conditioned)) {
    return(component)
  }
  count <- length(view$mean)
  root <- conditioned$root %||% geometry_of(view)$root(view)
  chosen <- conditioned$chosen
  found <- conditioned$found
  roots <- table_roots(view, root)
  mean <- c(view$mean, reported_mean(view, view$centre, view$intercept)[view$intercept])
  tables <- vector("list", ncol(roots))
  tables[chosen] <- Map(
    scaled_table, lapply(found, `[[`, "table"), mean[chosen], sqrt(colSums(roots^2))[chosen]
  )
  component$tables <- tables[table_columns(view)]
  joint <- chosen <= count
  found <- c(found[joint], conditioned$walls$found)
  if (length(found) == 0) {
    return(component)
  }
  component <- revise(component, boundary = conditioned$walls$rows)
  along <- cbind(unit_columns(roots[, chosen[joint], drop = FALSE]), conditioned$walls$directions)
  moved <- joint_moments(along, found, view$on)
  mean <- view$mean + drop(crossprod(root, moved$mean))
  corrected_component(component, view, mean, multiply(moved$root, root, on = view$on))
}

# The directions to condition on: the strongest that are `allowed`. Once one of the first `count`
# is taken, so are the rest if they cost at most `optional`, which makes the whole covariance right.
affordable <- function(cost, strength, count, allowed, optional) {
  first <- seq_len(count)
  needed <- order(-strength[first])[seq_len(sum(strength[first] > 1))]
  chosen <- needed[cumsum(cost[needed]) <= allowed]
  if (length(needed) > 0 && sum(cost[first][-needed]) <= optional) {
    return(c(chosen, seq_along(cost)[-needed]))
  }
  c(chosen, which(seq_along(cost) > count & strength > 1 & cost <= allowed))
}

# One mean and covariance for the whitened coefficients, from what conditioning `found` along the
# columns of U. Rescaling each coefficient alone would wreck the combinations of them that the data
# fix closely, such as a prediction from a raw year.
#
# With C the covariances found, I + D is the symmetric matrix for which (I + D) U is nearest to C.
# On the span V of U, whose squared singular values are l, that is
# D = (B + B') / (l_a + l_b), for B = V' (C - U) U' V. The other directions follow by regression.
# Ridges leave EP's own answer where U hardly reaches; its mean is good already, so that has more.
joint_moments <- function(directions, found, on) {
  ridge <- 0.002
  count <- nrow(directions)
  parts <- svd(directions)
  span <- parts$u
  reach <- parts$d^2
  excess <- vapply(found, function(one) one$covariance[seq_len(count)], numeric(count)) - directions
  seen <- excess %*% (parts$v * rep(parts$d, each = nrow(parts$v)))
  inner <- crossprod(span, seen)
  within <- eigen((inner + t(inner)) / (outer(reach, reach, "+") + ridge), symmetric = TRUE)
  scale <- rep(sqrt(pmax(1 + within$values, 0.1)), each = count)
  axes <- span %*% within$vectors
  beyond <- ((seen - span %*% inner) / rep(reach + 10 * ridge, each = count)) %*% within$vectors
  map <- diag(count) + multiply(axes * (scale - 1) + beyond / scale, axes, t_right = TRUE, on = on)
  # In reverse order, so that the root is lower triangular.
  back <- count:1
  factor <- cpp_cholesky(multiply(map, map, t_right = TRUE, on = on)[back, back, drop = FALSE], on)
  shifts <- crossprod(parts$v, vapply(found, `[[`, 0, "mean"))
  list(
    mean = span %*% (shifts * parts$d / (reach + 0.1)),
    root = t(factor$lower)[back, back, drop = FALSE]
  )
}

# Tables for the linear predictors of the rows `x`, NULL where that is too costly or fails. `mean`
# and `var` are EP's own, and `urgent` rows are worth more work.
linear_tables <- function(view, fit, x, mean, var, urgent, share) {
  tables <- vector("list", nrow(x))
  allowed <- share * ifelse(urgent, budgets[["urgent_row"]], budgets[["row"]])
  basis <- whitened_rows(view, fit, share * budgets[[if (any(urgent)) "needed" else "row"]])
  if (is.null(basis)) {
    return(tables)
  }
  z <- centred_rows(view, x)
  # Rows that are alike but for their offsets have one shape.
  keys <- apply(z, 1, cpp_checksum)
  first <- which(!duplicated(keys))
  directions <- multiply(basis$root, z[first, , drop = FALSE], t_right = TRUE, on = view$on)
  directions <- unit_columns(directions)
  cost <- pmax(conditioning_costs(basis, directions, allowed[first], view$on), 2e6)
  chosen <- which(cost <= allowed[first])
  if (sum(cost[chosen]) > share * budgets[["rows"]]) {
    warn_uncorrected("There are too many of them at once; predict fewer rows at a time")
    return(tables)
  }
  found <- condition(basis, directions[, chosen, drop = FALSE], fit)
  found <- found[match(keys, keys[first[chosen]])]
  for (i in which(lengths(found) > 0)) {
    tables[[i]] <- scaled_table(found[[i]]$table, mean[i], sqrt(var[i]))
  }
  tables
}
