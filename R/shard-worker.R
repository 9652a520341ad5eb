# What one process does with its shards. `job` is an environment that lasts for one fit. Each step
# returns a list of results, which hold no rows.

shard_steps <- list(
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
    withCallingHandlers(action(job, shard, ...), error = function(error) {
      classes <- unique(
        c("epreg_shards_error", grep("^epreg_", class(error), value = TRUE), "epreg_error")
      )
      stop(errorCondition(paste0(shard$label, ": ", conditionMessage(error)), class = classes))
    })
  })
}

read_shard <- function(job, shard) {
  data <- with_context(job$read(shard$source), "shards", "could not be read")
  if (!is.data.frame(data)) {
    abort("shards", "`read` returned ", describe(data), ", not a data frame.")
  }
  job$cells <- prod(dim(data))
  as_plain_frame(data)
}

survey_shard <- function(job, shard) {
  data <- read_shard(job, shard)
  found <- list(shard = shard$number, columns = names(data), rows = 0, missing = 0)
  shard$rows <- 0
  if (nrow(data) == 0) {
    return(replace(found, "columns", list(NULL)))
  }
  variables <- c(formula_variables(job$formula), job$extras[names(job$extras) != "na.action"])
  dependent <- data_dependent(variables, data, environment(job$formula))
  if (length(dependent) > 0) {
    abort(
      "formula", "the term ", list_names(dependent), " depends on the other rows, so it cannot be ",
      "computed shard by shard. Fix its constants; see `?ep_shards`."
    )
  }
  evaluated <- evaluate_formula(job$formula, data, job$extras, job$contrasts)
  check_own_variables(variables, data, environment(job$formula))
  shard$checksum <- frame_checksum(evaluated)
  found$rows <- shard$rows <- nrow(evaluated$frame)
  found$missing <- length(attr(evaluated$frame, "na.action"))
  columns <- c(evaluated$frame[1], predictor_columns(evaluated))
  survey <- survey_columns(columns)
  levels <- Map(function(column, used) {
    list(
      declared = levels(column) %||% used, used = used, fixed = is.factor(column),
      ordered = is.ordered(column)
    )
  }, columns[names(survey$levels)], survey$levels)
  numeric_calls <- Filter(
    function(call) is.call(call) && is.numeric(columns[[deparse1(call)]]), variables
  )
  coded <- Filter(
    is.factor, .subset(data, intersect(unlist(lapply(numeric_calls, code_users)), names(data)))
  )
  c(found, list(
    kinds = survey$kinds, levels = levels, response = names(columns)[1],
    coded = lapply(coded, levels)
  ))
}

# The variables whose factor codes a call reads.
code_users <- function(call) {
  if (!is.call(call)) {
    return(NULL)
  }
  reads <- deparse1(call[[1]]) %in% c("as.integer", "as.numeric", "as.double", "unclass")
  if (reads && is.name(call[[2]])) {
    as.character(call[[2]])
  } else {
    unlist(lapply(as.list(call)[-1], code_users))
  }
}

# A vector from outside would serve every shard with the same values.
check_own_variables <- function(variables, data, home) {
  outside <- setdiff(unlist(lapply(variables, all.vars)), names(data))
  by_row <- vapply(outside, function(name) NROW(get0(name, home)) == nrow(data), NA)
  if (nrow(data) > 10 && any(by_row)) {
    abort("formula", list_names(outside[by_row]), " is not one of its columns.")
  }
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
  if (!is.null(levels)) evaluated$frame[[1]] <- factor(evaluated$frame[[1]], levels)
  if (length(levels) > 2) binary_levels(factor(levels, levels), NULL)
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
      response = lapply(response[c("y", "trials", "weights", "offset")], `[`, rows)
    )
  }
  design <- loaded$design[c("intercept", "terms", "blueprint")]
  blueprint <- formula_blueprint(loaded$evaluated, job$extras$offset)
  list(
    shard = shard$number, design = c(design, list(names = colnames(x))),
    summary = summarise_rows(x, response, job$family, machine(job$control$threads)),
    blueprint = blueprint[c("terms", "offset", "row_variables")],
    response = list(levels = response$levels, trials = if (!is.null(response$trials)) numeric()),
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
  likelihood <- request$likelihood
  likelihood[c("y", "trials", "weights")] <- list(response$y, response$trials, response$weights)
  cpp_pass(
    engine_design(x, FALSE, request$centre), likelihood, finite_offset(response$offset), sites,
    request, machine(job$control$threads)
  )
}
