# The rows of a model: in memory, in shards, or trimmed away. They have
#   kind                their entry in `rows_kinds`
#   response            see new_response(); of shards, only its levels and which fields it has
#   n, copies           the rows that have weight, and the observations that they stand for
#   total, missing      the rows that were kept, and those dropped for missing values
#   has_offset, type    `type` is how the response was stored, if that is known
#   variables           the columns of data that were never all in memory
#   own                 what else their kind keeps
# and while a model is fitted
#   summary             see summarise_rows()
#   probe               for the questions that need another look at the columns
#   live                what else their kind needs
#
# A probe is list(cross, bulk, most_crossed, on), where `on` is the machine for what is computed
# from its answers.
#   cross(columns, centre, scale, directions)   see src/design/cross.h
#   most_crossed            the most columns for which that is worth its cost
#   bulk(columns, enough)   see src/design/medians.h: a row of medians and one of distances. A
#                           distance of at least `enough` may be given as that.
#
# A kind has
#   takes(data)                whether it reads this `data` argument
#   open(data, request)        the data, checked and ready for the formula's terms
#   read(data, request, use)   calls use(source) with a new_source(), while the rows are at hand
#   sum(rows, action, family, marginals, law)   adds up what the function named `action` gives for
#                              each part of the rows: see sum_over_rows(). It evaluates only one of
#                              its last two arguments.
#   observed(rows)             what two fits must share to be compared
#   changes(rows, design, family, on)   see typical_changes()
#   place(rows)                where a summary says that they came from
#   outline(data)              enough to know data again that a fit keeps no column of
#   for_posterior(rows, design)   list(x, response): the rows that the posterior's sites are of
#   recall(rows, name, value)  see recalled()
#   is_whole                   FALSE if the fit has lost what fitting gave it. Such a kind takes no
#                              data, and so lacks `open`, `read`, `sum`, `observed` and `outline`.
#   absence                    why a fit has no rows: list(kind, text), and any `advice` that
#                              stands for a method's own

rows_kinds <- list()

new_rows <- function(kind, response, summary, probe, total, missing = 0L, type = NULL,
                     has_offset = !is.null(response$offset), variables = NULL, own = NULL,
                     live = NULL) {
  list(
    kind = kind, response = response, n = summary$rows, copies = summary$weights[["copies"]],
    total = total, missing = missing, has_offset = has_offset, type = type, variables = variables,
    own = own, summary = summary, probe = probe, live = live
  )
}

# The part that a fit keeps.
settled_rows <- function(rows) revise(rows, summary = NULL, probe = NULL, live = NULL)

# What to read, for a formula that is `parsed` by parse_formula(). evaluate_formula() describes the
# `extras`. Once the `other` terms are evaluated, it has their `columns` and the rows where they are
# `complete`.
new_request <- function(formula, parsed, extras, contrasts, family, control, knots = NULL) {
  if (!is.null(knots) && is.null(parsed$bases)) {
    abort("argument", "`knots` is given, but the formula has no smooth, such as `s(x)`.")
  }
  list(
    formula = formula, fixed = parsed$fixed, bases = parsed$bases, other = parsed$variables,
    extras = extras, contrasts = contrasts, family = family, control = control, knots = knots,
    columns = NULL, complete = NULL
  )
}

# What reading gives. The `family` has any parameter of each row for the rows that were kept.
new_source <- function(rows, design, family, frame = NULL) {
  list(rows = rows, design = design, family = family, frame = frame)
}

rows_kind <- function(rows) rows_kinds[[rows$kind]]

rows_kind_for <- function(data) Find(function(kind) kind$takes(data), rev(rows_kinds))

refuse_absent <- function(rows, what, advice = NULL) {
  absence <- rows_kind(rows)$absence
  abort(
    absence$kind, what, " needs the training rows, ", absence$text, ".", absence$advice %||% advice
  )
}

# For what shards allow too, since they can be read again or keep enough of their rows.
check_whole <- function(rows, what) if (!rows_kind(rows)$is_whole) refuse_absent(rows, what)

# A `value` that may depend on the rows. If they are gone it is not evaluated, and is what the entry
# of `row_questions` with this name gave.
recalled <- function(rows, name, value) rows_kind(rows)$recall(rows, name, value)

# The search for the mode of tall data starts on one row in this many.
sampling_stride <- function(n, p) {
  stride <- floor(n / max(200 * p, 1e4, 25 * sqrt(n)))
  if (stride >= 4) stride else 1
}

new_sites <- function(n, names, start = NULL) {
  lapply(setNames(nm = names), function(name) start[[name]] %||% cpp_zeros(n))
}
