# The random terms of the rows to predict. They are the fit's, with these rows' `level` and `z`. A
# level of zero leaves the term out of a row, unless `fresh` numbers it among the new levels. For
# new rows, its names are those levels' labels.

# Which effects of each of the fit's terms `re.form` asks for, and so which terms are `used`. With
# `redraw`, every level of the other terms is a new one.
term_choice <- function(fit, re.form = NULL, allow.new.levels = FALSE, redraw = FALSE) {
  check_flag(allow.new.levels, "allow.new.levels")
  none <- is.atomic(re.form) && length(re.form) == 1 && is.na(re.form)
  check_argument(
    is.null(re.form) || none || inherits(re.form, "formula"), re.form, "re.form",
    "NULL, NA or a formula of random terms"
  )
  effects <- if (inherits(re.form, "formula")) {
    chosen_effects(fit, re.form)
  } else {
    lapply(random_terms(fit), function(term) rep(!none, length(term$columns)))
  }
  used <- vapply(effects, any, NA)
  if (redraw && !all(unlist(effects[used]))) {
    abort("argument", "Correlated effects are drawn together, so `re.form` must have all or none.")
  }
  list(effects = effects, used = used, redrawn = redraw & !used, allows_new = allow.new.levels)
}

chosen_effects <- function(fit, re.form) {
  parts <- split_random(re.form)
  wanted <- if (length(parts$found) > 0) expand_terms(parts$found)
  keys <- lapply(random_terms(fit), effect_keys)
  lacking <- Filter(function(term) !all(effect_keys(term) %in% unlist(keys)), wanted)
  lacking <- lapply(lacking, `[[`, "bar")
  if (length(lacking) > 0 || length(all.vars(parts$fixed)) > 0) {
    abort(
      "argument", "`re.form` may hold only the fit's random effects, but has ",
      list_names(vapply(c(lacking, all.vars(parts$fixed)), format, "")), "."
    )
  }
  Map(function(t, term, keys) {
    chosen <- keys %in% unlist(lapply(wanted, effect_keys))
    if (all(chosen == chosen[1])) {
      return(rep(chosen[1], length(term$columns)))
    }
    chosen[effect_sources(fit)[[t]]]
  }, seq_along(keys), random_terms(fit), keys)
}

# For each random term that has covariates, the place of each effect among its effect_keys().
effect_sources <- function(fit) {
  recalled(fit$rows, "effect_sources", lapply(random_terms(fit), function(term) {
    if (!is.null(term$blueprint)) {
      # Only the source of each column is read, and not its values.
      row <- training_data(blueprint_of(fit), 1)
      first <- suppressWarnings(replay_formula(term$blueprint, row, TRUE)$x)
      attr(first, "assign") + attr(term$blueprint$terms, "intercept")
    }
  }))
}

# One for the intercept of a term's bar and for each of its covariates; the same for `a:b` and `b:a`
# as groups.
effect_keys <- function(term) {
  terms <- terms(as.formula(call("~", term$bar[[2]])))
  groups <- toString(sort(vapply(grouping_variables(term$bar), deparse1, "")))
  effects <- c(if (attr(terms, "intercept") == 1) "1", attr(terms, "term.labels"))
  paste(effects, "|", groups, term_kind(term)$head %||% "")
}

# The covariates of a term's chosen `effects`. Its intercept is that of their origin.
chosen_covariates <- function(z, centre, effects) {
  if (all(effects) || !any(effects)) {
    return(z)
  }
  z <- less_centre(z, -centre)
  z[, !effects] <- 0
  z - z[, 1] %o% centre
}

# NULL if none is needed.
training_terms <- function(terms, choice) {
  if (any(choice$used | choice$redrawn)) {
    Map(function(term, effects, used, redrawn) {
      z <- chosen_covariates(term$z, term$centre, effects)
      revise(term, level = used * term$level, fresh = if (redrawn) term$level, z = z)
    }, terms, choice$effects, choice$used, choice$redrawn)
  }
}

# NULL if none is needed.
replay_terms <- function(terms, blueprint, newdata, choice) {
  if (!any(choice$used | choice$redrawn)) {
    return(NULL)
  }
  data <- as_new_frame(newdata)
  Map(function(term, effects, used, redrawn) {
    if (!used && !redrawn) {
      z <- if (!is.null(term$z)) matrix(0, nrow(data), ncol(term$z))
      return(revise(term, level = integer(nrow(data)), z = z))
    }
    columns <- replayed_groups(term, data, blueprint, redrawn)
    own <- list(allows_new = choice$allows_new, redrawn = redrawn)
    term <- term_kind(term)$place(term, columns, own)
    if (!is.null(term$blueprint)) {
      z <- less_centre(as.matrix(replay_formula(term$blueprint, data, TRUE)$x), term$centre)
      term$z <- chosen_covariates(z, term$centre, effects)
    } else if (!is.null(term$z)) {
      term$z <- intercept_only(term$columns, nrow(data))
    }
    term
  }, terms, choice$effects, choice$used, choice$redrawn)
}

# Whether each row has every value that these replayed terms need.
known_rows <- function(terms) {
  known <- lapply(terms, function(term) !is.na(term$level) & complete_rows(term$z %||% matrix(0)))
  Reduce(`&`, known, TRUE)
}

# The values of the term's grouping variables.
replayed_groups <- function(term, data, blueprint, redrawn) {
  absent <- setdiff(intersect(all.vars(term$bar[[3]]), blueprint$row_variables), names(data))
  if (length(absent) > 0) {
    abort(
      "newdata", "`newdata` lacks the grouping variable ", list_names(absent), ". Add it, or ",
      if (redrawn) {
        "give it any labels: rows with the same one share a new effect."
      } else {
        "leave the random effects out with `re.form = NA`."
      }
    )
  }
  home <- environment(blueprint$terms)
  data <- with_training_types(data, blueprint$data[all.vars(term$bar[[3]])])
  columns <- grouping_columns(term$bar, data, home, "newdata")
  if (any(lengths(columns) != nrow(data))) {
    abort("newdata", "The grouping factor ", list_names(term$group), " needs a value in each row.")
  }
  warn_if_dependent(grouping_variables(term$bar), data, home)
  columns
}

# The term for rows that have those `columns`. `choice` is list(allows_new, redrawn).
with_new_labels <- function(term, columns, choice) {
  joined <- function(codes) if (length(codes) == 1) codes[[1]] else do.call(paste, unname(codes))
  grouping <- term$grouping
  level <- match(joined(Map(match_values, columns, grouping$values)), joined(grouping$keys), 0L)
  if (choice$redrawn) level[] <- 0L
  level[Reduce(`|`, lapply(columns, is.na))] <- NA
  new <- which(level == 0)
  if (length(new) > 0 && !choice$allows_new && !choice$redrawn) {
    labels <- do.call(paste, c(unname(lapply(columns, `[`, new)), sep = ":"))
    abort(
      "newdata", "The grouping factor ", list_names(term$group), " has the level ",
      list_names(unique(labels)), ", which the fit never saw. Use `allow.new.levels = TRUE` to ",
      "draw it from the population, or `re.form = NA` to leave the random effects out."
    )
  }
  labels <- replace(character(length(level)), new, joined(lapply(columns, distinct_text, new)))
  revise(term, level = level, fresh = setNames(match(labels, unique(labels[new]), 0L), labels))
}

# Text that tells the values in these `rows` apart, even when joined to that of other columns.
distinct_text <- function(column, rows) {
  values <- column[rows]
  labels <- if (is.numeric(values)) sprintf("%.17g", values + 0) else as.character(values)
  sprintf("%d:%s", nchar(enc2utf8(labels), "bytes"), labels)
}
