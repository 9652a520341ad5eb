# The `group` argument, as a group for each training row.

# Returns list(of, labels). `of` numbers each row's group from one, and is zero for a row of no
# weight. The `fits` have the same rows, and any may have kept the variables.
read_groups <- function(fits, group) {
  fit <- fits[[1]]
  if (inherits(group, "formula")) {
    fit <- Find(function(fit) keeps_variables(fit, group), fits) %||% fit
    variables <- group_variables(fit, group)
  } else {
    ok <- is.atomic(group) && NCOL(group) == 1 && length(group) > 1
    check_argument(ok, group, "group", "a formula such as `~g`, or a label for each row")
    variables <- grouping_columns(quote(1 | group), list(group = group), baseenv(), "argument")
  }
  used <- which(row_weights(fit) > 0)
  variables <- lapply(variables, function(values) at_training_rows(values, fit)[used])
  lacking <- used[Reduce(`|`, lapply(variables, is.na))]
  if (length(lacking) > 0) {
    abort(
      "argument", "`group` is missing in ", list_rows(lacking, row_labels(fit)), ". Give each row ",
      "a group, or fit the model without those that have none."
    )
  }
  if (all(lengths(lapply(variables, unique)) == 1)) {
    abort("argument", "`group` must have at least two groups among the rows that the fit uses.")
  }
  coded <- code_levels(variables, "group")
  list(of = replace(integer(row_count(fit)), used, coded$level), labels = level_labels(coded))
}

keeps_variables <- function(fit, formula) {
  all(all.vars(formula) %in% names(blueprint_of(fit)$data))
}

# They are looked for in the fit, in its data, and then where the formula was written.
group_variables <- function(fit, formula) {
  right <- formula[[length(formula)]]
  if (length(formula) != 2 || !is_grouping(right)) {
    abort("argument", "`group` must be `~g`, or `~g:h` for the combinations of several variables.")
  }
  data <- blueprint_of(fit)$data
  if (!keeps_variables(fit, formula) && !is.null(fit$call$data)) {
    found <- found_data(fit, environment(formula)) %||% refuse_lost_data("group")
    data <- unclass(found$data)
    if (!is.list(data)) data <- as_plain_frame(found$data)
  }
  grouping_columns(call("|", 1, right), data, environment(formula), "argument")
}

is_grouping <- function(term) {
  operator <- operator_of(term)
  if (operator %in% c(":", "(")) {
    return(all(vapply(as.list(term)[-1], is_grouping, NA)))
  }
  is.language(term) && !operator %in% c("+", "-", "*", "/", "^", "|", "||", "%in%")
}

# There may be a value for each row of the data, or only for those that the fit kept.
at_training_rows <- function(values, fit) {
  given <- given_row_count(fit)
  if (length(values) == given) {
    return(values[blueprint_of(fit)$rows %||% TRUE])
  }
  if (length(values) != row_count(fit)) {
    abort(
      "argument", "`group` has ", count_of(length(values), "value"), " for ",
      count_of(given, "row"), ". Give one for each row."
    )
  }
  values
}
