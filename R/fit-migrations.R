# From each earlier format to the next: see R/fit-format.R. The `old` fits are read with `[[`, since
# they lack the fields that did not apply to them.

# It had one normal component.
from_format_1 <- function(old) {
  found <- old$posterior
  var <- old$sd^2
  component <- found[!names(found) %in% c("centre", "head")]
  if (any(found$centre != 0)) {
    component$intercept_var <- var[old$intercept]
    var[old$intercept] <- sum(found$root[, found$head == old$intercept]^2)
  }
  component <- c(component, list(var = var, head = found$head, scales = 1, rows = old[["rows"]]))
  old$posterior <- list(
    weight = 1, centre = found$centre, sd = old$prior$sd, group = integer(length(var)),
    components = list(component)
  )
  # What the fit was made with, and so what its predictions use.
  old$control[c("hyper", "marginals")] <- list("maximise", "normal")
  old$format_version <- 2L
  old
}

from_format_2 <- function(old) {
  found <- old$posterior
  posterior <- new_posterior(
    lapply(found$components, component_of_format_2), found$weight, found$centre, found$sd,
    found$group, isTRUE(old[["held"]]), old[["learned"]], found[["intercept_prior"]],
    found[["uncorrected"]] %||% integer()
  )
  blueprint <- with_fields(new_blueprint(NULL), old$blueprint)
  design <- revise(new_design(old[["x"]], blueprint, old$intercept), add_ones = old$add_ones)
  model <- new_model(
    rows_of_format_2(old), old$family, list(mean = new_predictor(design, found$centre, NULL)),
    blocks_of_format_2(old)
  )
  method <- switch(old[["method"]] %||% "", sites = "coefficientwise", layers = "single_effect")
  progress <- new_progress(
    old$converged, old$trace, old$gap, old$algorithm, method, old[["bounded"]]
  )
  statement <- new_statement(old$call, old[["model"]], old[["given_priors"]])
  fit <- new_fit(
    with_posterior(model, old$control, posterior), list(mean = old$coefficients, sd = old$sd),
    old$hyper, old$evidence, progress, revise(statement, na.action = old$na.action),
    old$prior[["notes"]], old[["sets"]]
  )
  origin <- old[["origin"]]
  outline <- origin$arguments$data$value[["shards"]]
  if (!is.null(outline)) origin$arguments$data$value <- list(outline = outline)
  revise(fit, origin = origin)
}

# It had no sample, and too little of its priors to take one.
from_format_3 <- function(old) {
  posterior <- with_fields(new_posterior(NULL, NULL, NULL, NULL, NULL), old$posterior)
  posterior$components <- lapply(posterior$components, c, list(theta = NULL))
  old[c("format_version", "posterior", "doubts")] <- list(4L, posterior, NULL)
  old
}

# It kept the priors of its hyperparameters only as text, which is too little to take a sample.
from_format_4 <- function(old) {
  blocks <- lapply(old$blocks, function(block) {
    switch(block$kind,
      normal = with_fields(new_normal_block(NULL, NULL, NULL, NULL), block),
      ridge = with_fields(new_ridge_block(NULL, NULL, NULL, character(), NULL), block),
      random = new_random_block(plain_terms(block$terms), block$bars, unname(block$text)),
      block
    )
  })
  old$posterior$components <- lapply(old$posterior$components, revise, theta = NULL)
  text <- unlist(lapply(old$posterior$tables, attr, "prior"))
  old[c("format_version", "blocks", "hyperpriors")] <- list(5L, blocks, list(text = text))
  old
}

from_format_5 <- function(old) {
  for (k in seq_along(old$posterior$components)) {
    old$posterior$components[[k]]["probes"] <- list(NULL)
  }
  old$posterior$quick_tables <- FALSE
  revise(old, format_version = 6L)
}

# It had no smooth and no structured term.
from_format_6 <- function(old) {
  blueprint <- old$predictors$mean$design$blueprint
  old$predictors$mean$design$blueprint <- with_fields(new_blueprint(NULL), blueprint)
  plain <- function(block) revise(block, terms = plain_terms(block$terms))
  revise(change_blocks(old, "random", plain), format_version = 7L)
}

plain_terms <- function(terms) {
  lapply(terms, function(term) replace(term, c("kind", "structure"), list("us", NULL)))
}

# Such a fit did not keep the priors of its sds. By default they had the unit of the coefficients'.
random_block_of_format_2 <- function(fit, source) {
  unit <- response_unit(source$rows$summary, source$family)$sd
  prior <- resolve_random(fit$given_priors$random, random_terms(fit), unit, FALSE)
  revise(find_block(fit, "random"), sd = prior$sd, lkj = prior$lkj)
}

# The `record`, with those of its fields that `old` has.
with_fields <- function(record, old) {
  shared <- intersect(names(record), names(old))
  replace(record, shared, old[shared])
}

# `changes` has the new names, under the old ones.
renamed <- function(record, changes) {
  at <- which(names(record) %in% names(changes))
  if (length(at) > 0) names(record)[at] <- changes[names(record)[at]]
  record
}

component_of_format_2 <- function(old) {
  component <- with_fields(new_component(old, old[["head"]], old, old[["rows"]]), old)
  mixture <- without(old[["mixture"]], "excess")
  if (!is.null(mixture$picks)) mixture$picks <- renamed(mixture$picks, c(layer = "effect"))
  revise(
    component,
    prior_kind = if (is.null(old[["mixture"]])) "normal" else "mixture",
    excess = old[["mixture"]]$excess,
    mixture = renamed(mixture, c(cells = "bins")),
    random = renamed(old[["random"]], c(pull = "gradient")),
    effects_kind = if (is.null(old[["random"]])) "none" else "grouped",
    plain = if (!is.null(old[["plain"]])) component_of_format_2(old$plain)[geometry_fields],
    boundary = old[["walls"]]
  )
}

rows_of_format_2 <- function(old) {
  shards <- old[["shards"]]
  new_rows(
    if (is.null(shards)) "memory" else "shards", with_fields(new_response(), old$response),
    list(rows = old$n, weights = list(copies = old[["copies"]])), NULL,
    shards$rows %||% nrow(old$x), shards$missing %||% length(old$na.action),
    old[["response_type"]] %||% typeof(old[["model"]][[1]]), old$has_offset, shards$columns,
    shards[c("count", "responses", "changes")]
  )
}

blocks_of_format_2 <- function(old) {
  prior <- old$prior
  group <- old$posterior$group
  terms <- lapply(old[["random"]], function(term) {
    if (!is.null(term$blueprint)) term$blueprint <- with_fields(new_blueprint(NULL), term$blueprint)
    c(renamed(term, c(near = "eliminated")), list(fresh = NULL))
  })
  random <- if (length(terms) > 0) {
    new_random_block(plain_terms(terms), old$blueprint$bars, prior$text[["random effects"]])
  }
  own <- c(names(random$hyper), old[["cutpoints"]] %||% traits_of(old$family)$parameter)
  labels <- setdiff(names(old$hyper), own)
  at <- which(group > 0)
  shrunk <- if (!is.null(old$posterior$components[[1]][["mixture"]])) {
    roles <- setNames(ifelse(labels %in% c("large", "expected"), "count", "scale"), labels)
    new_mixture_block(at, prior$sd[at], group[at], roles, NULL)
  } else if (length(at) + length(labels) > 0) {
    new_ridge_block(at, prior$sd[at], group[at], labels, NULL)
  }
  at <- which(group == 0)
  text <- without(prior$text, "random effects")
  normal <- new_normal_block(at, prior$mean[at], prior$sd[at], text)
  Filter(Negate(is.null), list(shrunk, normal, random))
}
