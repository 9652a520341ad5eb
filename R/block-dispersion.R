# The `prior` that a user states for the family's parameter: see R/block-base.R. The block has no
# coefficients, and a model whose parameter has the default prior lacks it.

new_dispersion_block <- function(prior) {
  list(kind = "dispersion", text = NULL, hyper = NULL, prior = prior)
}

block_kinds$dispersion <- list(
  to_core = function(block, prior) revise(prior, parameter = block$prior),
  keep = function(block, scales) block,
  states_hyperprior = function(block) "prior_aux"
)

# In a list, which is empty if no prior is `given`.
dispersion_blocks <- function(given, source) {
  if (is.null(given)) {
    return(NULL)
  }
  prior <- as_hyperprior(given, "prior_aux")
  traits <- traits_of(source$family)
  lack <- if (is.null(traits$parameter)) {
    paste("the", traits$label, "family has no parameter")
  } else if (traits$by_moments) {
    "a quasi-likelihood's dispersion is Pearson's estimate, and has no prior"
  } else if (!is.null(source$family$parameter)) {
    paste0("the family fixes `", traits$parameter, "`")
  } else if (length(family_hyperparameters(source$rows$summary, source$family)$name) == 0) {
    "a response of two levels has no gap between cutpoints"
  }
  if (!is.null(lack)) abort("prior", "`prior_aux` is given, but ", lack, ". Remove it.")
  list(new_dispersion_block(prior))
}
