# The data that a fit was made from, for a variable that its model does not use. A fit keeps only
# the model's own, and those show whether data that are found later are still the same.

# Returns list(data, home): the value of the call's `data`, and the environment that gave it. That
# is the function that made the fit if it is still running, or `near`, or the workspace. NULL if
# none has the same data.
found_data <- function(fit, near) {
  blueprint <- blueprint_of(fit)
  marks <- mark_of(fit$origin$arguments$data$local, fit)
  running <- Filter(function(frame) any(marks %in% attr(frame, "epreg_marks")), sys.frames())
  for (home in c(running, near, environment(blueprint$terms))) {
    data <- tryCatch(eval(fit$call$data, home), error = function(error) NULL)
    if (is.environment(data)) data <- as.list(data)
    if (!is_tabular(data)) next
    plain <- as_plain_frame(with_exact_labels(data, plain_formula(fit)))
    shared <- intersect(names(blueprint$data), names(plain))
    if (length(shared) > 0 && identical(.subset(plain, shared), blueprint$data[shared])) {
      return(list(data = data, home = home))
    }
  }
  NULL
}

refuse_lost_data <- function(argument) {
  abort(
    "data", "The `data` of this fit cannot be found from here, or have changed since. Give `",
    argument, "` as a vector, with a value for each row."
  )
}

# The number of rows before `subset` and `na.action`.
given_row_count <- function(fit) {
  blueprint <- blueprint_of(fit)
  max(vapply(blueprint$data, NROW, 0), blueprint$rows, row_count(fit))
}

# For `cluster = ~g`, sandwich calls expand.model.frame(), which evaluates the call's `data` in the
# environment of formula(fit). A fit that was made in a function does not keep that one. This gives
# one that has the data. `extras` is the formula of the clusters.
expansion_home <- function(fit, extras) {
  if (is.null(fit$call$data)) {
    return(environment(blueprint_of(fit)$terms))
  }
  (found_data(fit, environment(extras) %||% globalenv()) %||% refuse_lost_data("cluster"))$home
}
