# Corrected marginals. A mildly skewed one takes a shape (R/posterior-skewness.R), and a
# strongly skewed one a table (R/posterior-condition.R), each within one component.

corrected_posterior <- function(fit) {
  posterior <- fit$posterior
  weight <- posterior$weight
  left <- numeric(coefficient_count(fit))
  shared <- NULL
  for (k in order(-weight)) {
    component <- posterior$components[[k]]
    shaped <- with_shape(component, view_of(component, posterior, fit), fit)
    component <- shaped %||% component
    if (is.null(component$shape)) next
    strong <- which(strength(component$shape) > 1)
    if (!is.null(shaped) && weight[k] > light_weight) {
      view <- view_of(component, posterior, fit)
      mild <- length(strong) > 0 && effect_law(view)$shares_tables(view$shape)
      shares <- mild && all(table_columns(view, strong) %in% shared$chosen)
      conditioned <- if (shares) shared else condition_coefficients(view, fit, 1 / length(weight))
      if (mild) shared <- conditioned[c("chosen", "found")]
      component <- with_tables(component, view, conditioned)
    }
    lacking <- setdiff(strong, which(has_table(component)))
    left[lacking] <- left[lacking] + weight[k]
    posterior$components[[k]] <- prior_law(component)$corrected(component)
  }
  finish <- effect_law(first_component(fit))$corrected
  revise(
    posterior,
    components = lapply(posterior$components, finish), uncorrected = which(left > 0.25)
  )
}

# Whether any prediction may be skewed.
has_shapes <- function(fit) {
  any(vapply(fit$posterior$components, function(one) !is.null(one$cubic %||% one$skewed), NA))
}

# A component of less weight makes do with shapes.
light_weight <- 0.01

# The positions of the coefficients that needed a table and have none.
uncorrected_coefficients <- function(fit) fit$posterior$uncorrected

# `mean` and `root` are the corrected ones, in the primal geometry.
corrected_component <- function(component, view, mean, root) {
  revise(
    component,
    geometry = "primal", mean = mean, var = colSums(root^2), root = root, head = seq_along(mean),
    solver = NULL, link = NULL, site_sd = NULL, plain = component[geometry_fields],
    intercept_var = if (!is.null(component$intercept_var)) {
      sum(reported_root(root, view)[, view$intercept]^2)
    },
    # The new covariance has the stretch in it.
    shape = component$shape["skewness"]
  )
}

# The view as EP left it.
plain_view <- function(view) replace(view, c(names(view$plain), "plain"), c(view$plain, list(NULL)))

# Shape moves a mean response by about skewness * sd^3 / 6, which is slight below this variance.
slight_var <- 0.1

# Under a steep inverse link, a normal tail of more than this variance ruins the mean.
ruinous_var <- 4

# The strength above which a prediction takes a table. A mean response is less sensitive than a
# quantile, unless its tail is ruinous or the likelihood has long tails. Beside a coefficient that
# has a table, the lowest order understates a quantile's shift.
table_limits <- c(mean = 2, ruinous_mean = 1, quantile = 1, quantile_beside_table = 0.5)

# Adds shapes and tables to the `piece` of linear_law() for one view.
shaped_piece <- function(piece, view, fit, targets, needed, weight) {
  for_mean <- needed != "quantiles"
  wide <- if (!is.null(view$cubic %||% view$skewed)) {
    which(piece$var > for_mean * slight_var * family_traits(fit)$span^2 & piece$mean > -Inf)
  }
  if (length(wide) == 0) {
    return(piece)
  }
  plain <- plain_view(view)
  own <- if (is.null(view$plain)) piece else normal_piece(plain, targets)
  x <- some_rows(targets$x, wide)
  shape <- linear_shape(plain, x, own$var[wide])
  piece$skewness <- replace(0 * piece$var, wide, shape$skewness)
  piece$stretch <- replace(0 * piece$var, wide, is.null(view$plain) * shape$stretch)
  urgent <- (family_traits(fit)$steep & own$var[wide] > ruinous_var) | at_wall(plain, own)[wide]
  limit <- if (for_mean && !family_traits(fit)$long_tailed) {
    ifelse(urgent, table_limits[["ruinous_mean"]], table_limits[["mean"]])
  } else {
    table_limits[[if (is.null(view$plain)) "quantile" else "quantile_beside_table"]]
  }
  strong <- !is.null(view$sites) & strength(shape) > limit
  wanted <- which(strong & (urgent | weight > light_weight))
  if (length(wanted) > 0) {
    at <- wide[wanted]
    piece$tables <- vector("list", length(piece$var))
    piece$tables[at] <- linear_tables(
      plain, fit, x[wanted, , drop = FALSE], own$mean[at], own$var[at], urgent[wanted],
      1 / length(fit$posterior$weight)
    )
  }
  piece
}

# Warns if the mean response of a law from linear_law() rests on a tail that was not corrected.
check_tails <- function(fit, eta) {
  if (!family_traits(fit)$steep || !corrects(fit$control, fit$family)) {
    return(invisible())
  }
  strong <- if (!is.null(eta$skewness)) {
    strength(eta) > 1 & !has_table(eta)
  } else {
    length(uncorrected_coefficients(fit)) > 0
  }
  strong <- strong | (eta$unshaped %||% 0) > ruinous_var
  if (any((strong & eta$var > ruinous_var & eta$mean > -Inf) %*% eta$weight > 0.25)) {
    warn_uncorrected("Their mean response may be far too large; use the link's scale or intervals")
  }
}

warn_uncorrected <- function(advice) {
  warn("skewness", "Some predictions are skewed, and too costly to correct. ", advice, ".")
}
