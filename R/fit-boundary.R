# What a user is told of the boundary of a link's domain.

boundary_note <- function(fit) {
  traits <- family_traits(fit)
  if (is.null(traits$domain)) {
    return(NULL)
  }
  if (sum_over_rows(fit, "outside_sums")$chance > least_outside) {
    paste0(
      "The posterior reaches the boundary of ", describe_domain(traits), ". Where many rows meet ",
      "it, the sds and intervals of what they depend on can be too narrow, by as much as two ",
      "thirds. A link whose domain is unbounded avoids this."
    )
  }
}

# See sum_over_rows().
outside_sums <- function(family, response, marginals) {
  chance <- chance_outside(marginals$law, traits_of(family)$domain)
  list(chance = sum(chance[(response$weights %||% 1) > 0]))
}
