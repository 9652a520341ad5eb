# What a summary says of the prior.

prior_notes <- function(model, review, widened) {
  prior <- model$prior
  named <- function(positions) name_coefficients(positions, model$design)
  shrunk <- which(prior$group > 0)
  c(
    if (length(shrunk) > 0 && !is.null(prior$constructor)) {
      all <- length(shrunk) == length(prior$sd) - (model$design$intercept > 0)
      paste0(
        "Shrunk towards zero: ", if (all) "all slopes" else named(shrunk), ". To choose what is ",
        "not shrunk, name it in `prior = ", prior$constructor, "(keep = )`.",
        if (prior$default && is.null(prior$mixture)) {
          " If a few effects may be large, use `prior = ep_adaptive()`."
        }
      )
    },
    if (length(widened) > 0) {
      paste0("The default prior was too narrow, and was widened for ", named(widened), ".")
    },
    if (length(review$leaning) > 0) {
      paste0(
        "Resting partly on the default prior, because the data alone do not pin them down: ",
        named(review$leaning), ". To choose that prior, use `ep_normal(sd = )`."
      )
    },
    if (length(review$conflict) > 0) {
      paste0(
        "The data conflict with the prior of ", named(review$conflict), ", which holds the ",
        "estimate back. Check its units, or widen it."
      )
    }
  )
}

# A term stands for its columns where it has several and all are meant.
name_coefficients <- function(positions, design) {
  positions <- sort(positions)
  terms <- design$terms
  if (is.null(terms)) {
    return(list_names(design$names[positions]))
  }
  term <- terms$assign[positions] + 1
  size <- tabulate(terms$assign + 1)[term]
  whole <- size > 1 & tabulate(term)[term] == size
  shown <- which(!whole | !duplicated(term))
  names <- ifelse(whole, c("", terms$labels)[term], design$names[positions])[shown]
  list_some(paste0(
    encodeString(names, quote = "\""),
    ifelse(whole[shown], paste0(" (", size[shown], " columns)"), "")
  ))
}
