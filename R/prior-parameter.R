# What the priors and the search know of a family's parameter.

# Its block of R/util-hyperparameters.R.
family_hyperparameters <- function(summary, family) {
  moments <- c(
    list(mean = summary$y$mean, sd = weighted_sd(summary$y, summary)), summary[c("counts", "mass")]
  )
  block <- traits_of(family)$hyperparameters(moments)
  places <- c("start", "lower", "upper", "unit", "prior_unit")
  block[places] <- lapply(block[places], `-`, log(typical_factor(family, summary)))
  block
}

# As a message has it.
name_parameter <- function(model) {
  traits <- traits_of(model$family)
  traits$parameter_text %||% paste0("`", traits$parameter, "`")
}

# How many observations tell the family's parameter.
informative_rows <- function(summary, family) {
  told <- traits_of(family)$informative
  min(summary$rows, summary$mass, if (!is.null(told)) told(summary))
}

# Roughly that of the mean linear predictor, where the search for a family's parameter starts.
data_precision <- function(summary, family) {
  traits <- traits_of(family)
  parameter <- family$parameter %||%
    if (is.null(traits$parameter)) 1 else exp(family_hyperparameters(summary, family)$start)
  summary$mass * traits$curvature(summary$y$mean, parameter * typical_factor(family, summary))
}
