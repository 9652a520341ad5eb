# What one process does with its shards. `job` is an environment that lasts for one fit. Each step
# returns a list of results, which hold no rows.

shard_steps <- list(
  session = function(job, argument) list(sorting_sample()),
  assign = function(job, assignment) {
    list2env(assignment$settings, job)
    mine <- which(assignment$owners == job$worker)
    job$shards <- lapply(mine, function(i) {
      list2env(list(number = i, source = assignment$sources[[i]], label = assignment$labels[i]))
    })
    list()
  },
  survey = function(job, argument) each_shard(job, survey_shard),
  summarise = function(job, plan) {
    job$plan <- plan
    job$shards <- Filter(function(shard) shard$rows > 0, job$shards)
    each_shard(job, summarise_shard)
  },
  cross = function(job, request) sum_over_shards(job, cross_shard, request),
  digest = function(job, request) each_shard(job, digest_shard, request),
  shape = function(job, request) sum_over_shards(job, shape_shard, request),
  pass = function(job, request) sum_over_shards(job, pass_shard, request, reads = !request$sampled)
)

sum_over_shards <- function(job, action, request, reads = TRUE) {
  total <- NULL
  each_shard(job, function(job, shard) {
    sums <- action(job, shard, request)
    total <<- if (is.null(total)) sums else add_sums(total, sums)
    NULL
  }, reads = reads)
  if (is.null(total)) list() else list(total)
}

each_shard <- function(job, action, ..., reads = TRUE) {
  lapply(job$shards, function(shard) {
    # R would let several large shards pile up before it collected one.
    if (reads && isTRUE(job$cells > 1e7)) gc()
    withCallingHandlers(
      action(job, shard, ...),
      error = function(error) stop(shard_condition(error, shard, "error")),
      warning = function(condition) {
        # Every pass would repeat it.
        if (!conditionMessage(condition) %in% shard$warned) {
          shard$warned <- c(shard$warned, conditionMessage(condition))
          warning(shard_condition(condition, shard, "warning"))
        }
        tryInvokeRestart("muffleWarning")
      },
      message = function(condition) if (!is.null(job$plan)) tryInvokeRestart("muffleMessage")
    )
  })
}

shard_condition <- function(condition, shard, kind) {
  own <- grep("^epreg_", class(condition), value = TRUE)
  class <- unique(c(paste0("epreg_shards_", kind), own, paste0("epreg_", kind), kind, "condition"))
  structure(list(message = paste0(shard$label, ": ", conditionMessage(condition))), class = class)
}

frame_checksum <- function(evaluated) {
  columns <- c(evaluated$frame, if (!is.null(evaluated$bundle)) bundle_columns(evaluated))
  text <- function(values) as.double(charToRaw(paste(values, collapse = "\n")))
  sums <- vapply(columns, function(column) {
    if (is.character(column)) column <- factor(column, unique(column))
    values <- if (is.double(column)) column else as.double(unclass(column))
    cpp_checksum(values) + cpp_checksum(text(levels(column)))
  }, 0)
  sort(sums)
}

# Reads a shard again, as list(evaluated, design, response).
load_shard <- function(job, shard) {
  data <- read_shard(job, shard)
  changed <- function() abort("shards", "it has changed since it was first read.")
  if (!setequal(names(data), job$plan$columns)) changed()
  evaluated <- evaluate_formula(job$formula, data[job$plan$columns], job$extras, job$contrasts)
  if (!identical(frame_checksum(evaluated), shard$checksum)) changed()
  levels <- job$plan$response_levels
  if (!is.null(levels)) evaluated$frame[[1]] <- factor(evaluated$frame[[1]], levels, exclude = NULL)
  if (length(levels) > 2) binary_levels(factor(levels, levels, exclude = NULL), NULL)
  list(
    evaluated = evaluated, response = response_from_frame(evaluated$frame, job$family),
    design = design_from_formula(evaluated, job$contrasts, job$plan$survey)$design
  )
}

summarise_shard <- function(job, shard) {
  loaded <- load_shard(job, shard)
  x <- loaded$design$x
  response <- loaded$response
  if (job$control$moments == "closed_form") check_closed_form(job$family, response)
  shard$sites <- new_sites(nrow(x), c("precision", "shift"))
  if (job$plan$stride > 1) {
    rows <- seq(1, nrow(x), job$plan$stride)
    shard$sample <- list(
      x = unname(x[rows, , drop = FALSE]),
      response = lapply(response[names(response) != "levels"], `[`, rows)
    )
  }
  design <- loaded$design[c("intercept", "terms", "blueprint")]
  blueprint <- formula_blueprint(loaded$evaluated, job$extras$offset)
  list(
    shard = shard$number, design = c(design, list(names = colnames(x))),
    summary = summarise_rows(x, response, job$family, machine(job$control$threads)),
    blueprint = blueprint[c("terms", "offset", "row_variables", "matrices")],
    response = list(
      levels = response$levels, trials = if (!is.null(response$trials)) numeric(),
      precision = if (!is.null(response$precision)) numeric()
    ),
    has_offset = !is.null(response$offset),
    observed = vapply(weighted_response(response), cpp_checksum, 0)
  )
}

pass_shard <- function(job, shard, request) {
  if (request$sampled) {
    x <- shard$sample$x
    response <- shard$sample$response
    sites <- new_sites(nrow(x), c("precision", "shift"))
  } else {
    loaded <- load_shard(job, shard)
    x <- loaded$design$x
    response <- loaded$response
    sites <- shard$sites
  }
  cpp_pass(
    engine_design(x, FALSE, request$centre), shard_likelihood(job, request, response),
    finite_offset(response$offset), sites, request, machine(job$control$threads)
  )
}

shape_shard <- function(job, shard, request) {
  loaded <- load_shard(job, shard)
  shard_shape_sums(
    request, engine_design(loaded$design$x, FALSE, request$centre),
    shard_likelihood(job, request, loaded$response), finite_offset(loaded$response$offset) %||% 0,
    shard$sites, machine(job$control$threads)
  )
}

shard_likelihood <- function(job, request, response) {
  likelihood <- request$likelihood
  likelihood[c("y", "trials", "weights")] <- list(response$y, response$trials, response$weights)
  likelihood$parameter <- row_parameter(job$family, response$precision, likelihood$parameter)
  likelihood
}
