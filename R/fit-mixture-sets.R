# Sets of correlated columns that share one effect.

most_in_sets <- 300

# A list of the positions in each set, the likeliest first. NULL if no prior has a slab.
correlated_sets <- function(solved) {
  inclusion <- inclusion_of(solved)
  if (is.null(inclusion)) {
    return(NULL)
  }
  design <- design_of(solved)
  typical <- 0.99 * mean(inclusion, na.rm = TRUE)
  candidates <- which(inclusion > max(typical, 0.01) & inclusion < 0.9 & design$sd > 0)
  candidates <- utils::head(candidates[order(-inclusion[candidates])], most_in_sets)
  if (length(candidates) < 2 || sum(inclusion[candidates]) < 0.7) {
    return(list())
  }
  scale <- 1 / spread_or_size(design$sd, design$mean)
  correlation <- cov2cor(solved$rows$probe$cross(candidates, design$mean, scale)$products)
  chance <- inclusion[candidates]
  free <- rep(TRUE, length(chance))
  sets <- list()
  for (lead in which(chance > 0.02)) {
    if (!free[lead]) next
    members <- which(free & abs(correlation[, lead]) >= 0.7 & chance > chance[lead] / 10)
    total <- sum(chance[members])
    if (length(members) > 1 && total >= 0.7 && total <= 1.5) {
      sets <- c(sets, list(candidates[members]))
      free[members] <- FALSE
    }
  }
  sets
}
