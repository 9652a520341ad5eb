# The random terms of a model, as the C++ engine takes them: see src/bind_grouped.cpp.

core_effects$grouped <- list(
  algorithm = function(control) grouped_algorithm(control),
  operations = function(...) grouped_operations(...), memory = function(...) grouped_memory(...),
  factors_fixed = TRUE, obstacle = NULL,
  blocks = function(model) covariance_blocks(model),
  least_noise = function(model) 1e-6 * min(size_of_effects(model), 1), costly_rows = 2e4,
  looseness = 100, corrected = TRUE,
  attach = function(component, found, values) with_random(component, found, values),
  adjust = function(component, gradient) with_correction_gradient(component, gradient)
)

# With a structure, they have one sparse factor: see src/grouped/sparse_effects.h.
core_effects$structured <- replace(
  core_effects$grouped, "obstacle",
  "a structured term, such as `ar1()`, which has a sparse algorithm of its own"
)

engine_terms <- function(terms) {
  lapply(terms, `[`, c("level", "z", "count", "eliminated", "structure"))
}

grouped_algorithm <- function(control) {
  if (!control$algorithm %in% c("auto", "exact")) {
    abort(
      "argument", "A model with random terms has an algorithm of its own. Set `algorithm` to ",
      "\"auto\", \"exact\" or \"iterative\"."
    )
  }
  "grouped"
}

# The sizes of the dense blocks that an exact fit factors: see src/grouped/layout.h.
dense_blocks <- function(terms) cpp_random_blocks(engine_terms(terms), length(terms[[1]]$level))

# Those that the two algorithms do not share. Each fixed effect is one more vector to solve for.
grouped_operations <- function(model, algorithm) {
  if (algorithm != "iterative") {
    return(sum(dense_blocks(model$terms)^3))
  }
  200 * (48 + length(model$design$names)) * nrow(model$design$x) * sum(term_widths(model$terms))
}

grouped_memory <- function(model, algorithm) {
  terms <- model$terms
  columns <- length(model$design$names)
  effects <- count_effects(terms)
  blocks <- if (algorithm == "iterative") 0 else dense_blocks(terms)
  sizes <- c(
    blocks = 4 * sum(blocks^2), columns = fixed_memory(model, "primal")$doubles,
    slopes = effects * (4 * columns + if (algorithm == "iterative") 300 else 0)
  )
  largest <- names(which.max(sizes))
  fixed <- function() count_of(columns, "fixed effect")
  list(
    doubles = sum(sizes),
    what = function() {
      switch(largest,
        blocks = describe_block(terms, blocks),
        columns = paste("A mixed model with", fixed()),
        slopes = paste("The covariance of", count_of(effects, "random effect"), "with", fixed())
      )
    },
    way_out = function() {
      switch(largest,
        blocks = "Use fewer levels in all but the largest grouping factor",
        columns = paste0(widest_term(model$design), "Use fewer columns"),
        slopes = paste0(widest_term(model$design), "Use fewer columns or groups")
      )
    }
  )
}

describe_block <- function(terms, blocks) {
  if (is_structured(terms)) {
    return(paste("The sparse factor of", count_of(count_effects(terms), "random effect")))
  }
  remaining <- unique(vapply(Filter(function(term) !term$eliminated, terms), `[[`, "", "group"))
  paste0(
    "The covariance of ", big(max(blocks)), " random effects of ", list_names(remaining),
    ", which are linked through ", list_names(terms[[1]]$group), ","
  )
}
