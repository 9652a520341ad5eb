# A shard's rows under the coding of the whole: its columns, survey and response levels, which
# come from R/rows-shard-survey.R.

coding_of <- function(plan) plan[c("columns", "survey", "response_levels")]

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

evaluate_again <- function(job, shard) {
  data <- read_shard(job, shard)
  changed <- function() abort("shards", "it has changed since it was first read.")
  if (!setequal(names(data), job$plan$columns)) changed()
  evaluated <- evaluate_formula(job$formula, data[job$plan$columns], job$extras, job$contrasts)
  if (!identical(frame_checksum(evaluated), shard$checksum)) changed()
  evaluated
}

# Returns list(x, response, design).
code_shard <- function(job, evaluated, coding) {
  levels <- coding$response_levels
  if (!is.null(levels)) {
    evaluated$frame[[1]] <- traits_of(job$family)$with_levels(evaluated$frame[[1]], levels)
  }
  response <- response_from_frame(evaluated$frame, job$family)
  made <- design_from_formula(evaluated, job$contrasts, coding$survey)
  design <- made$design
  if (!is.null(job$bases)) design <- design_with_known_bases(design, made$frame, job)
  list(x = design$x, response = response, design = design)
}

# Returns list(x, response).
load_shard <- function(job, shard) {
  coded <- cached_shard(job$cache, shard, machine(job$control$threads)) %||%
    code_shard(job, evaluate_again(job, shard), job$plan)
  keep_sample(job, shard, coded)
  coded
}

load_sample <- function(job, shard) {
  if (is.null(shard$sample)) load_shard(job, shard)
  shard$sample
}

# The rows on which the search for the mode begins. Their stride depends on all the shards, so they
# are taken the first time that the shard is at hand after the survey.
keep_sample <- function(job, shard, coded) {
  if (job$plan$stride > 1 && is.null(shard$sample)) {
    rows <- seq(1, shard$rows, job$plan$stride)
    dimnames(coded$x) <- NULL
    shard$sample <- list(
      x = coded$x[rows, , drop = FALSE], response = response_at(coded$response, rows)
    )
  }
}

# Codes a shard, describes it and keeps its rows. Returns them.
settle_shard <- function(job, shard, evaluated, coding) {
  coded <- code_shard(job, evaluated, coding)
  shard$description <- describe_shard(job, shard, evaluated, coded)
  cache_shard(job$cache, shard, coded, machine(job$control$threads))
  shard$coding <- coding
  coded
}

# Most shards hold every level, so that their own `report` gives the coding of the whole, and one
# reading is enough. Any complaint is left for the second, when that coding is known.
settle_early <- function(job, shard, evaluated, report) {
  if (!job$cache$open || isTRUE(job$codings_differ) || report$rows == 0) {
    return(invisible())
  }
  attempt <- function() {
    own <- suppressWarnings(unite_surveys(list(report), NULL, environment(job$formula)))
    coding <- coding_of(own)
    job$first_coding <- job$first_coding %||% coding
    job$codings_differ <- !identical(coding, job$first_coding)
    if (!job$codings_differ) suppressMessages(settle_shard(job, shard, evaluated, coding))
  }
  tryCatch(attempt(), warning = function(condition) NULL, error = function(error) NULL)
}

# What the caller needs of a shard, which holds no rows.
describe_shard <- function(job, shard, evaluated, coded) {
  response <- coded$response
  if (job$control$moments == "closed_form") check_closed_form(job$family, response)
  blueprint <- without_data(
    with_formula(coded$design$blueprint, evaluated, job$extras$offset, whole = job$whole)
  )
  list(
    shard = shard$number,
    design = revise(coded$design, x = NULL, names = colnames(coded$x), blueprint = blueprint),
    summary = summarise_rows(coded$x, response, job$family, machine(job$control$threads)),
    response = new_response(
      levels = response$levels, trials = if (!is.null(response$trials)) numeric(),
      precision = if (!is.null(response$precision)) numeric()
    ),
    has_offset = !is.null(response$offset),
    observed = vapply(weighted_response(response), cpp_checksum, 0)
  )
}
