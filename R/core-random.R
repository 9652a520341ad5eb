# The random terms of a model, as the C++ engine takes them: see src/bind_grouped.cpp.

core_effects$grouped <- list(
  algorithm = function(model, control) {
    check_grouped(model, control)
    "grouped"
  },
  blocks = function(model) covariance_blocks(model),
  least_noise = function(model) 1e-6 * min(size_of_effects(model), 1), costly_rows = 2e4,
  looseness = 100, corrected = TRUE,
  attach = function(component, found, values) with_random(component, found, values$roots),
  adjust = function(component, gradient) with_correction_gradient(component, gradient)
)

engine_terms <- function(terms) lapply(terms, `[`, c("level", "z", "count", "eliminated"))

check_grouped <- function(model, control) {
  if (control$algorithm != "auto") {
    abort(
      "argument", "A model with random terms has an algorithm of its own. Leave `algorithm` at ",
      "\"auto\"."
    )
  }
  terms <- model$terms
  columns <- length(model$design$names)
  blocks <- cpp_random_blocks(engine_terms(terms), nrow(model$design$x))
  remaining <- unique(vapply(Filter(function(term) !term$eliminated, terms), `[[`, "", "group"))
  sizes <- c(
    blocks = 4 * sum(blocks^2), columns = state_size(model, "primal"),
    slopes = 4 * count_effects(terms) * columns
  )
  switch(names(which.max(sizes)),
    blocks = check_memory(
      sum(sizes),
      paste0(
        "The covariance of ", big(max(blocks)), " random effects of ", list_names(remaining),
        ", which are linked through ", list_names(terms[[1]]$group), ","
      ),
      "Only the largest grouping factor may have very many levels. Use fewer in the others"
    ),
    columns = check_memory(
      sum(sizes), paste("A mixed model with", count_of(columns, "fixed effect")),
      "Use fewer columns"
    ),
    slopes = check_memory(
      sum(sizes),
      paste(
        "The covariance of", count_of(count_effects(terms), "random effect"), "with",
        count_of(columns, "fixed effect")
      ),
      "Use fewer columns or groups"
    )
  )
}
