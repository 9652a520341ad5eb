# What update() needs of the function that made a fit.
#
# A fit does not hold on to that function's frame, which may be huge. So it keeps the local values
# that its call used, and leaves a mark on each frame that supplied one. While update() can see a
# marked frame it takes the current values from there, and afterwards it takes the kept ones.

# `method` is the frame of the ep_glm() method, and `caller` the one that called it. Returns those
# of these that apply:
#   arguments  for each that names local objects, list(local, value); see kept_argument()
#   local      the local objects that the formula, weights, subset and offset name
#   others     the names of the other local objects there
#   spare      values that those need and the blueprint lacks
new_origin <- function(fit, method, caller) {
  call <- fit$call
  formula <- if (!is.null(call$formula)) method$formula
  homes <- if (!is.null(formula)) local_frames(environment(formula))
  callers <- local_frames(caller)
  bound <- unlist(lapply(c(homes, callers), names))
  if (!any(c(all.names(call), "...") %in% bound)) {
    return(if (length(bound) > 0) list(others = bound))
  }
  in_formula <- if (!is.null(formula)) c("formula", formula_arguments)
  arguments <- list()
  for (name in names(call)[-1]) {
    named <- if (!name %in% in_formula) all.names(call[[name]])
    local <- if (any(c(named, "...") %in% bound)) mark_frames(callers, named, fit)
    if (length(local) > 0) {
      arguments[[name]] <- list(local = local, value = kept_argument(name, method[[name]], fit))
    }
  }
  if (is.null(formula)) {
    return(list(arguments = arguments))
  }
  columns <- column_names(method$data, fit)
  wanted <- if (any(names(call) %in% formula_arguments)) names_in(call, formula_arguments)
  named <- c(all.names(call$formula), wanted)
  named <- named[!named %in% columns]
  local <- if (any(c(named, "...") %in% bound)) mark_frames(homes, unique(named), fit)
  wanted <- wanted[wanted %in% c(local, columns) & !wanted %in% names(blueprint_of(fit)$data)]
  list(
    arguments = arguments, local = local %||% character(), others = unlist(lapply(homes, names)),
    spare = if (length(wanted) > 0) spare_values(wanted, method$data, environment(formula), fit)
  )
}

column_names <- function(data, fit) {
  if (!is.null(fit$rows$variables)) {
    fit$rows$variables
  } else if (is.table(data) || is.matrix(data)) {
    names(as.data.frame(data))
  } else {
    names(data)
  }
}

# Data are described and not kept, since the fit already has what it used of them.
kept_argument <- function(name, value, fit) {
  switch(name,
    data = if (!has_rows(fit)) {
      list(outline = rows_kind(fit$rows)$outline(value))
    } else {
      rows <- if (is.data.frame(value)) .row_names_info(value, 0L)
      list(columns = column_names(value, fit), rows = rows, absent = is.null(value))
    },
    X = if (is.data.frame(value)) value,
    contrasts = if (!is.null(value)) lapply(value, slim_object, 0),
    slim_object(value, 0)
  )
}

# `weights = big$w` would bring all of `big`, so a value much larger than the design is left out.
spare_values <- function(names, data, home, fit) {
  columns <- if (is_tabular(data) && has_rows(fit)) as_plain_frame(data)
  names <- setdiff(names, fit$rows$variables)
  values <- lapply(setNames(nm = names), function(name) {
    value <- columns[[name]] %||% tryCatch(get(name, home), error = function(error) NULL)
    most <- 1e5 + 2 * as.double(utils::object.size(design_of(fit)$x))
    small <- is.atomic(value) && is.null(dim(value)) || utils::object.size(value) < most
    if (small && !is.environment(value)) slim_object(value, 0)
  })
  values[lengths(values) > 0]
}

# `env` and its parents, up to the workspace or a package.
local_frames <- function(env) {
  top <- topenv(env, NULL)
  frames <- list()
  while (!identical(env, top) && !identical(env, emptyenv())) {
    frames[[length(frames) + 1]] <- env
    env <- parent.env(env)
  }
  frames
}

# Returns those of `names` that the frames bind.
mark_frames <- function(frames, names, fit) {
  local <- character()
  for (frame in frames) {
    if (length(names) == 0) break
    bound <- names(frame)
    found <- names %in% bound | (startsWith(names, "..") & "..." %in% bound)
    if (any(found)) {
      marks <- c(mark_of(names[found], fit), attr(frame, "epreg_marks"))
      attr(frame, "epreg_marks") <- marks[seq_len(min(length(marks), sum(found) + 1000))]
      local <- c(local, names[found])
      names <- names[!found]
    }
  }
  local
}

# The evidence tells fits apart, and leaves equal fits equal.
mark_of <- function(names, fit) sprintf("%a %s", fit$evidence, names)

# The frame that supplied `name` to the fit, if `caller` can see it.
marked_frame <- function(name, fit, caller) {
  Find(function(frame) mark_of(name, fit) %in% attr(frame, "epreg_marks"), local_frames(caller))
}
