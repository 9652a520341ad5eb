# Where the search for a family's parameter starts.

# Its block of R/util-hyperparameters.R.
family_hyperparameters <- function(summary, family) {
  moments <- c(
    list(mean = summary$y$mean, sd = weighted_sd(summary$y, summary)), summary[c("counts", "mass")]
  )
  block <- traits_of(family)$hyperparameters(moments)
  places <- c("start", "lower", "upper", "unit")
  block[places] <- lapply(block[places], `-`, log(typical_factor(family, summary)))
  block
}

# Roughly that of the mean linear predictor, where the search for a family's parameter starts.
data_precision <- function(summary, family) {
  traits <- traits_of(family)
  parameter <- family$parameter %||%
    if (is.null(traits$parameter)) 1 else exp(family_hyperparameters(summary, family)$start)
  summary$mass * traits$curvature(summary$y$mean, parameter * typical_factor(family, summary))
}
