# What a shard reports of itself on the first pass. R/rows-shard-survey.R unites the reports.

survey_shard <- function(job, shard) {
  data <- read_shard(job, shard)
  shard$rows <- 0
  if (nrow(data) == 0) {
    return(list(shard = shard$number, rows = 0, missing = 0))
  }
  evaluated <- evaluate_shard(job, shard, data)
  frame <- evaluated$frame
  shard$rows <- nrow(frame)
  shard$checksum <- frame_checksum(evaluated)
  missing <- length(attr(frame, "na.action"))

  variables <- used_variables(frame)
  sources <- source_columns(c(variables, row_arguments(job)), data)
  if (shard$rows == 0 && missing > 0) warn_of_no_rows(c(sources, .subset(data, evaluated$bundle)))
  columns <- c(frame[1], predictor_columns(evaluated))
  survey <- survey_columns(columns)
  for (j in seq_along(survey$levels)) check_encoding(survey$levels[[j]], names(survey$levels)[j])
  labelled <- variables[intersect(names(variables), names(columns)[is_categorical(survey$kinds)])]
  numeric_calls <- variables[!names(variables) %in% names(labelled)]
  coded <- Filter(is.factor, sources[names(sources) %in% unlist(lapply(numeric_calls, code_users))])
  report <- list(
    shard = shard$number, columns = names(data), rows = shard$rows, missing = missing,
    checksum = shard$checksum, kinds = survey$kinds, response = names(columns)[1],
    source_kinds = source_kinds(sources, c(variables, row_arguments(job)), labelled),
    matrices = matrix_names(sources), coded = lapply(coded, levels),
    levels = Map(
      report_levels, names(survey$levels), columns[names(survey$levels)], survey$levels,
      MoreArgs = list(variables = variables, evaluated = evaluated)
    )
  )
  settle_early(job, shard, evaluated, report)
  report
}

# The expressions of a model frame, by their names there.
used_variables <- function(frame) {
  terms <- attr(frame, "terms")
  variables <- as.list(attr(terms, "variables"))[-1]
  names(variables) <- names(frame)[seq_along(variables)]
  variables[!seq_along(variables) %in% unused_positions(terms)]
}

row_arguments <- function(job) job$extras[names(job$extras) %in% formula_arguments]

source_columns <- function(variables, data) {
  .subset(data, intersect(unlist(lapply(variables, all.vars)), names(data)))
}

# Refuses whatever would not mean in a shard what it does in the whole.
evaluate_shard <- function(job, shard, data) {
  home <- environment(job$formula)
  variables <- c(
    formula_variables(job$formula), unname(attr(job$formula, "basis_variables")), row_arguments(job)
  )
  dependent <- data_dependent(variables, data, home)
  if (length(dependent) > 0) {
    abort(
      "formula", "the term ", list_names(dependent), " depends on the other rows, so it cannot be ",
      "computed shard by shard. Fix its constants; see `?ep_shards`."
    )
  }
  evaluated <- withCallingHandlers(
    evaluate_formula(job$formula, data, job$extras, job$contrasts),
    epreg_formula_error = function(error) {
      hint <- columns_hint(data, unlist(lapply(variables, all.vars)), shard$source)
      if (!is.null(hint)) abort("formula", sub("[.]$", "", conditionMessage(error)), hint)
    }
  )
  chosen <- eval(job$extras$subset, data, home)
  if (!is.null(chosen) && !(is.logical(chosen) && length(chosen) %in% c(1, nrow(data)))) {
    abort(
      "formula", "`subset` must be a condition on the columns. Positions or row names would be ",
      "taken from every shard."
    )
  }
  check_own_variables(variables, data, home)
  evaluated
}

# A vector from outside would serve every shard with the same values.
check_own_variables <- function(variables, data, home) {
  outside <- setdiff(unlist(lapply(variables, all.vars)), names(data))
  by_row <- vapply(outside, function(name) NROW(get0(name, home)) == nrow(data), NA)
  if (nrow(data) > 10 && any(by_row)) {
    abort("formula", list_names(outside[by_row]), " is not one of its columns.")
  }
  for (variable in variables) {
    if (any(all.vars(variable) %in% c(".", names(data)))) next
    if (NROW(unique(tryCatch(eval(variable, home), error = function(error) NULL))) > 1) {
      abort("formula", list_names(strtrim(deparse1(variable), 60)), " uses none of its columns.")
    }
  }
}

# Another shard may hold the same label in another encoding.
check_encoding <- function(levels, name) {
  if (!all(validEnc(levels))) abort("shards", describe_bad_text(levels, name))
}

is_all_missing <- function(column) all(is.na(utils::head(column, 1))) && all(is.na(column))

warn_of_no_rows <- function(sources) {
  empty <- names(sources)[vapply(sources, is_all_missing, NA)]
  warn(
    "shards", "all its rows were dropped for missing values",
    if (length(empty) > 0) paste0(", because the column ", list_names(empty), " is empty"), "."
  )
}

# The types of the columns behind the terms, which `factor(code)` or `as.numeric(time)` would hide.
# Text that is only ever read as a number counts as one, and so does a logical that labels nothing.
source_kinds <- function(sources, variables, labelled) {
  sources <- Filter(Negate(is_all_missing), sources)
  kinds <- vapply(sources, column_kind, "")
  as_written <- unlist(lapply(variables, unconverted_variables))
  converted <- vapply(sources, is.character, NA) & !names(sources) %in% as_written
  counted <- kinds == "logical" & !names(sources) %in% unlist(lapply(labelled, all.vars))
  replace(kinds, converted | counted, "numeric")
}

converts_to_numbers <- function(call) {
  deparse1(call[[1]]) %in% c("as.integer", "as.numeric", "as.double", "unclass")
}

unconverted_variables <- function(term) {
  if (!is.call(term)) {
    all.vars(term)
  } else if (!converts_to_numbers(term)) {
    unlist(lapply(as.list(term)[-1], unconverted_variables))
  }
}

# The variables whose factor codes a call reads.
code_users <- function(call) {
  if (!is.call(call)) {
    NULL
  } else if (converts_to_numbers(call) && is.name(call[[2]])) {
    as.character(call[[2]])
  } else {
    unlist(lapply(as.list(call)[-1], code_users))
  }
}

# A factor that the formula makes from plain columns, as `interaction(a, b)` does, comes with
# `examples` of those columns, one for each level. Their union gives the order of the whole.
report_levels <- function(name, column, used, variables, evaluated) {
  report <- list(
    declared = levels(column) %||% used, used = used, fixed = is.factor(column),
    ordered = is.ordered(column)
  )
  call <- variables[[name]]
  sources <- if (is.call(call) && is.factor(column)) source_columns(list(call), evaluated$data)
  plain <- vapply(sources, function(source) !is.factor(source) && is.null(dim(source)), NA)
  if (length(sources) > 0 && all(plain)) {
    report$call <- call
    report$examples <- lapply(sources, `[`, evaluated$rows[!duplicated(column)])
  }
  report
}
