# The random terms of a design. Each has
#   bar, group    its expression, and the name of its grouping factor
#   name          that name, made unique among the terms
#   grouping      how the factor's variables are coded: see code_levels()
#   level, count  the level of each row, and the number of levels
#   columns       the names of the effects of one level
#   z             their covariates less `centre`, or NULL for an intercept alone
#   spread        that of each covariate that has an sd, and 1 for the intercept, times a level's
#                 prior sd under any structure
#   blueprint     for the covariates, as R/design-replay-formula.R takes it; NULL where `z` is
#   eliminated    whether it is of the factor that the engine eliminates. These come first.
#   fresh         for rows to predict: see R/block-random-replay.R
#   kind, structure   its entry in `term_kinds`, and NULL if its levels are independent

# Evaluates the terms' variables on all rows. Returns list(terms, columns, complete, bars): for each
# what expand_terms() gives, its grouping `variables`, its evaluated `slopes` and its `given`
# options; all of those variables; and the rows that lack none of them, or NULL if all do.
evaluate_random <- function(bars, formula, data) {
  terms <- lapply(expand_terms(bars), function(term) {
    bar <- term$bar
    slopes <- if (!identical(bar[[2]], 1)) {
      own <- new_formula(formula, bar[[2]])
      check_specials(own)
      evaluate_formula(own, data, list(na.action = na.pass))
    }
    variables <- grouping_columns(bar, data, environment(formula), "formula")
    given <- lapply(term$options, function(option) {
      what <- list_names(strtrim(deparse1(option), 60))
      with_context(eval(option, data, environment(formula)), "formula", "Could not evaluate ", what)
    })
    c(term, list(variables = variables, slopes = slopes, given = given))
  })
  columns <- random_columns(terms)
  rows <- vapply(columns, NROW, 0)
  total <- count_rows(formula, data)
  if (any(rows != total)) {
    odd <- which(rows != total)[1]
    abort(
      "formula", "The variable ", list_names(names(columns)[odd]), " has ",
      count_of(rows[odd], "value"), ", but the response has ", count_of(total, "row"), "."
    )
  }
  complete <- if (anyNA(columns, TRUE)) do.call(complete.cases, unname(columns))
  list(terms = terms, columns = columns, complete = complete, bars = bars)
}

# The distinct variables of some evaluated terms, by name.
random_columns <- function(terms) {
  columns <- do.call(c, lapply(terms, function(term) {
    c(if (!is.null(term$slopes)) predictor_columns(term$slopes), term$variables)
  }))
  columns[!duplicated(names(columns))]
}

# `kind` is that of the errors.
grouping_columns <- function(bar, data, home, kind) {
  variables <- grouping_variables(bar)
  names(variables) <- vapply(variables, deparse1, "")
  Map(function(variable, name) {
    value <- with_context(
      unwrap_column(exact_labels(eval(variable, data, home))),
      kind, "Could not evaluate the grouping variable ", list_names(name)
    )
    if (is.function(value)) {
      abort(kind, "The grouping variable ", list_names(name), " is not in the data.")
    }
    if (!is.atomic(value) || NCOL(value) != 1 || is.complex(value) || is.raw(value)) {
      abort(kind, "The grouping variable ", list_names(name), " must be one column of labels.")
    }
    value
  }, variables, names(variables))
}

# `evaluated` is from evaluate_random(), `rows` are those that the model frame kept, and `counts` is
# their row_counts(). The `given` priors are from sd_priors().
random_design <- function(evaluated, rows, counts, contrasts, given) {
  groups <- vapply(evaluated$terms, `[[`, "", "group")
  first <- match(groups, groups)
  coded <- list()
  for (t in unique(first)) {
    term <- evaluated$terms[[t]]
    variables <- lapply(term$variables, kept_rows, rows)
    coded[[t]] <- term_kind(term)$code(variables, groups[t], term$given)
  }
  terms <- Map(function(term, group, coded) {
    stated <- !is.na(match_sd_priors(given, group, "(Intercept)"))
    kind <- term_kind(term)
    reach <- if (!kind$centred) Inf else if (stated) far_from_origin else 0
    slopes <- code_slopes(term, coded$count, rows, counts, contrasts, reach)
    slopes <- kind$effects(slopes, length(coded$level))
    slopes$spread <- slopes$spread * coded$structure$sd %||% 1
    c(
      list(bar = term$bar, group = group), coded[c("grouping", "level", "count")], slopes,
      list(kind = term$kind, structure = coded$structure)
    )
  }, evaluated$terms, groups, coded[first])
  count <- vapply(terms, `[[`, 0L, "count")
  effects <- ave(count * lengths(lapply(terms, `[[`, "columns")), groups, FUN = sum)
  eliminated <- groups == groups[which.max(effects)]
  order <- order(!eliminated, -count, first)
  Map(function(term, name, eliminated) {
    c(term, list(name = name, eliminated = eliminated, fresh = NULL))
  }, terms[order], make.unique(groups[order]), eliminated[order])
}

# Returns list(grouping, level, count). The first has the distinct `values` of each variable, and
# `keys`: for each variable, the position among those of each level.
code_levels <- function(variables, group) {
  values <- Map(distinct_values, variables, names(variables))
  codes <- Map(match_values, variables, values)
  if (anyNA(codes, TRUE)) refuse_missing_levels(group)
  level <- Reduce(function(before, code) {
    pair <- (before - 1) * max(code) + code
    match(pair, sort(unique(pair)))
  }, codes)
  count <- max(level)
  if (count == 1) {
    abort(
      "design", "The grouping factor ", list_names(group), " has only one level in the rows that ",
      "are used, so it has no variance to learn. Leave its term out."
    )
  }
  row <- integer(count)
  row[level] <- seq_along(level)
  keys <- lapply(codes, `[`, row)
  list(grouping = list(values = values, keys = keys), level = level, count = count)
}

refuse_missing_levels <- function(group) {
  abort("design", "The grouping factor ", list_names(group), " has missing values. Drop them.")
}

distinct_values <- function(column, name) {
  if (!is.factor(column) && !is.character(column)) {
    return(sort(unique(c(column))))
  }
  values <- used_levels(column, name)
  check_text(values[!is.na(values)], name)
  values
}

# Numbers are matched as numbers, since 1e5 and 100000L have different text.
match_values <- function(column, values) {
  if (is.factor(column)) {
    return(replace(match_values(levels(column), values)[column], is.na(column), NA))
  }
  if (column_kind(column) == column_kind(values)) {
    text <- is.character(values)
    return(if (text) match_labels(column, values) else match(column, values, incomparables = NA))
  }
  found <- match(as.character(column), as.character(values))
  as_number <- function(text) suppressWarnings(as.double(text))
  ifelse(is.na(found), match(as_number(column), as_number(values), incomparables = NA), found)
}

level_labels <- function(term) {
  labels <- Map(function(values, keys) {
    text <- as.character(values)
    if (anyDuplicated(text)) text <- sprintf("%.17g", unclass(values))
    text[keys]
  }, term$grouping$values, term$grouping$keys)
  make.unique(do.call(paste, c(unname(labels), sep = ":")))
}

# A covariate this many spreads from zero, such as a year, makes the intercept an extrapolation: its
# sd is huge and its correlation all but -1. So even a stated prior is at the covariate's mean.
far_from_origin <- 3

# Covariates whose mean is over `reach` spreads from zero are centred.
code_slopes <- function(term, levels, rows, counts, contrasts, reach) {
  evaluated <- term$slopes
  if (is.null(evaluated)) {
    return(list(columns = "(Intercept)", z = NULL, centre = 0, spread = 1, blueprint = NULL))
  }
  terms <- attr(evaluated$frame, "terms")
  evaluated$frame <- structure(kept_rows(evaluated$frame, rows), terms = terms)
  survey <- survey_columns(predictor_columns(evaluated))
  own <- contrasts[names(contrasts) %in% names(evaluated$frame)]
  design <- design_from_formula(evaluated, if (length(own) > 0) own, survey)$design
  if (ncol(design$x) > 1) check_random_width(term$bar, ncol(design$x), levels, nrow(design$x))
  z <- as.matrix(design$x)
  if (ncol(z) == 0) refuse_bar(term$bar, "has no effects")
  mass <- if (is.null(counts)) nrow(z) else sum(counts)
  columns <- finite_moments(z, counts, machine(1))
  design <- complete_design(design, list(rows = nrow(z), mass = mass, columns = columns))
  spread <- ifelse(is.na(design$step), spread_or_size(design$sd, design$mean), design$step)
  far <- design$intercept > 0 & design$sd > 0 & abs(design$mean) > reach * spread
  centre <- far * design$mean
  list(
    columns = design$names, z = less_centre(z, centre), centre = centre, spread = spread,
    blueprint = without_data(with_formula(design$blueprint, evaluated))
  )
}

# The covariates of so many `rows`, where only the intercept among these `columns` is in them.
intercept_only <- function(columns, rows) rep(1, rows) %o% (columns == "(Intercept)")

is_structured <- function(terms) any(lengths(lapply(terms, `[[`, "structure")) > 0)

term_widths <- function(terms) vapply(terms, function(term) length(term$columns), 0L)

term_counts <- function(terms) vapply(terms, `[[`, 0L, "count")

count_effects <- function(terms) sum(as.double(term_widths(terms)) * term_counts(terms))

# Where a term's effects lie among all of them: a row for each level, and a column for each effect.
effect_positions <- function(terms, t) {
  matrix(count_effects(terms[seq_len(t - 1)]) + seq_len(count_effects(terms[t])), terms[[t]]$count)
}

terms_at <- function(terms, rows) {
  lapply(terms, function(term) {
    revise(term, level = term$level[rows], fresh = term$fresh[rows], z = take_rows(term$z, rows))
  })
}
