# What a user is told of the ends of a bounded link.

# A linear predictor beyond a bounded link's domain is read as at its end. The fit keeps the
# training rows inside, but nothing does that for others. `rows` are from prediction_rows().
check_domain <- function(fit, rows) {
  traits <- family_traits(fit)
  if (is.null(traits$domain) || rows$as_fitted || nrow(rows$x) == 0) {
    return(invisible())
  }
  outside <- chance_outside(linear_law(fit, rows, "sd"), traits$domain)
  view <- plain_view(central_view(fit))
  if (length(view$walls) > 0) outside[at_wall(view, normal_piece(view, rows))] <- 0
  outside <- rows$restore(outside)
  beyond <- which(outside > if (traits$falls) 0.001 else 0.025)
  if (length(beyond) > 0) {
    warn(
      "domain", "The linear predictor of ", list_rows(beyond, names(outside)), " reaches past ",
      describe_domain(traits), ", with a chance of up to ", signif(max(outside[beyond]), 2),
      ". The model has no mean there, so it is read as at that end. A ",
      if (traits$proportion) "logit" else "log", " link has no such end."
    )
  }
}

# A row that is fixed at an end, as by an offset of -Inf, is not outside.
chance_outside <- function(law, domain) {
  sd <- sqrt(law$var)
  beyond <- function(distance) replace(pnorm(distance / sd), is.nan(distance / sd), 0)
  c((beyond(domain[1] - law$mean) + beyond(law$mean - domain[2])) %*% law$weight)
}

describe_domain <- function(traits) {
  paste0("the domain of the ", traits$link, " link, from ", paste(traits$domain, collapse = " to "))
}

# EP counts an end once for each row that meets it. Many such rows push its normal law away, until
# each has only a slight chance of lying outside. The sum of their chances falls only slowly, from
# 0.13 for ten rows that are alike to 0.05 for 5,000.
least_pressure <- 0.02

domain_note <- function(fit, model) {
  traits <- family_traits(fit)
  if (is.null(traits$domain)) {
    return(NULL)
  }
  pressure <- if (is.null(model$remote)) {
    law <- linear_law(fit, prediction_rows(fit, NULL), "sd")
    sum(chance_outside(law, traits$domain)[row_weights(fit) > 0])
  } else {
    model$remote$sum("outside", central_law(fit))$chance
  }
  if (pressure > least_pressure) {
    paste0(
      "The posterior is pressed against an end of ", describe_domain(traits), ". Where many rows ",
      "meet it, the sds and intervals of what they depend on can be too narrow, by as much as two ",
      "thirds. A link that has no end avoids this."
    )
  }
}

outside_shard <- function(job, shard, request) {
  rows <- shard_marginals(job, shard, request)
  law <- new_law(1, cbind(rows$mean), cbind(rows$var))
  used <- (rows$response$weights %||% 1) > 0
  list(chance = sum(used * chance_outside(law, traits_of(job$family)$domain)))
}
