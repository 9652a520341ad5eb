# The random terms of the rows to predict. They are the fit's, with these rows' `level` and `z`. A
# level of zero leaves the term out of a row, unless `fresh` numbers it among the new levels.

# Which of the fit's terms `re.form` asks for, and whether new levels are allowed.
term_choice <- function(fit, re.form = NULL, allow.new.levels = FALSE) {
  check_flag(allow.new.levels, "allow.new.levels")
  none <- is.atomic(re.form) && length(re.form) == 1 && is.na(re.form)
  check_argument(
    is.null(re.form) || none || inherits(re.form, "formula"), re.form, "re.form",
    "NULL, NA or a formula of random terms"
  )
  used <- rep(is.null(re.form), length(fit$random))
  if (inherits(re.form, "formula")) {
    right <- re.form[[length(re.form)]]
    parts <- split_sum(right)
    keys <- vapply(fit$random, function(term) bar_key(term$bar), "")
    wanted <- if (length(parts$bars) > 0) expand_bars(parts$bars)
    lacking <- !vapply(wanted, bar_key, "") %in% keys
    if (any(lacking) || length(all.vars(parts$fixed)) > 0) {
      abort(
        "argument", "`re.form` may hold only the fit's random terms, but has ",
        list_names(vapply(c(wanted[lacking], all.vars(parts$fixed)), format, "")), "."
      )
    }
    used <- keys %in% vapply(wanted, bar_key, "")
  }
  list(used = used, allows_new = allow.new.levels)
}

# The same for `(x | a:b)` and `(1 + x | b:a)`.
bar_key <- function(bar) {
  terms <- terms(as.formula(call("~", bar[[2]])))
  groups <- sort(vapply(grouping_variables(bar), deparse1, ""))
  paste(c(attr(terms, "intercept"), sort(attr(terms, "term.labels")), "|", groups), collapse = " ")
}

# NULL if none is used.
training_terms <- function(fit, choice) {
  if (any(choice$used)) {
    Map(function(term, used) {
      replace(term, "level", list(used * term$level))
    }, fit$random, choice$used)
  }
}

# Returns list(terms, known): a row is not known if it lacks a value that they need.
replay_terms <- function(fit, newdata, choice) {
  if (!any(choice$used)) {
    return(list(known = TRUE))
  }
  data <- as_new_frame(newdata)
  terms <- Map(function(term, used) {
    if (!used) {
      z <- if (!is.null(term$z)) matrix(0, nrow(data), ncol(term$z))
      return(replace(term, c("level", "z"), list(integer(nrow(data)), z)))
    }
    term[c("level", "fresh")] <- replay_levels(term, data, fit$blueprint, choice$allows_new)
    if (!is.null(term$z)) {
      term$z <- less_centre(as.matrix(replay_formula(term$blueprint, data, TRUE)$x), term$centre)
    }
    term
  }, fit$random, choice$used)
  known <- lapply(terms, function(term) !is.na(term$level) & complete_rows(term$z %||% matrix(0)))
  list(terms = terms, known = Reduce(`&`, known))
}

replay_levels <- function(term, data, blueprint, allows_new) {
  absent <- setdiff(intersect(all.vars(term$bar[[3]]), blueprint$row_variables), names(data))
  if (length(absent) > 0) {
    abort(
      "newdata", "`newdata` lacks the grouping variable ", list_names(absent), ". Add it, or ",
      "leave the random effects out with `re.form = NA`."
    )
  }
  columns <- grouping_columns(term$bar, data, environment(blueprint$terms), "newdata")
  if (any(lengths(columns) != nrow(data))) {
    abort("newdata", "The grouping factor ", list_names(term$group), " is not of `newdata`'s rows.")
  }
  joined <- function(codes) if (length(codes) == 1) codes[[1]] else do.call(paste, unname(codes))
  grouping <- term$grouping
  level <- match(joined(Map(match_values, columns, grouping$values)), joined(grouping$keys), 0L)
  level[Reduce(`|`, lapply(columns, is.na))] <- NA
  new <- which(level == 0)
  if (length(new) > 0 && !allows_new) {
    labels <- do.call(paste, c(unname(lapply(columns, `[`, new)), sep = ":"))
    abort(
      "newdata", "The grouping factor ", list_names(term$group), " has the level ",
      list_names(unique(labels)), ", which the fit never saw. Use `allow.new.levels = TRUE` to ",
      "draw it from the population, or `re.form = NA` to leave the random effects out."
    )
  }
  keys <- joined(lapply(columns, function(column) match(column[new], column[new])))
  list(level, replace(integer(nrow(data)), new, match(keys, unique(keys))))
}
