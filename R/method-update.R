#' Change a fit's call and fit again
#'
#' Works as [update()] does for [glm()]. A fit that was made inside a function keeps the variables
#' and settings that it used, and `update()` uses those. To add another column to such a fit, pass
#' `data` again. If the new formula drops a term, its values in the priors are dropped too.
#'
#' @param object A fit from [ep_glm()].
#' @param formula. A change to the formula, as in [update.formula()].
#' @param ... The arguments of [ep_glm()] to change, by name.
#' @param evaluate Whether to run the updated call.
#' @return The new fit, or its call.
#' @examples
#' fit <- ep_glm(am ~ wt + hp, "logit", mtcars)
#' coef(update(fit, . ~ . - hp, family = "probit"))
#' @export
update.ep_glm <- function(object, formula., ..., evaluate = TRUE) { # nolint: object_name_linter.
  fit <- current_fit(object)
  check_whole(fit$rows, "`update()`")
  caller <- parent.frame()
  changes <- match.call(expand.dots = FALSE)$...
  if (sum(nzchar(names(changes))) < length(changes)) {
    abort("argument", "Name each argument that `update()` should change.")
  }
  call <- fit$call
  if (!missing(formula.)) call$formula <- updated_formula(fit, formula.)
  priors <- if (!missing(formula.)) without(remaining_priors(fit, call$formula), names(changes))
  for (name in names(priors)) {
    call[[name]] <- prior_argument(priors[[name]], call[[name]], fit$given_priors$slopes)
  }
  for (name in names(changes)) {
    if (name %in% names(call) || !is.null(changes[[name]])) call[[name]] <- changes[[name]]
  }
  restored <- restored_arguments(fit, call, names(changes), caller)
  runnable <- call
  pruned <- intersect(names(restored), names(priors))
  restored[pruned] <- priors[pruned]
  runnable[names(restored)] <- restored
  variables <- list()
  if (inherits(call$formula, "formula")) {
    variables <- restored_variables(fit, call, names(changes), !missing(formula.), caller)
    environment(runnable$formula) <-
      if (length(variables) > 0) list2env(variables, parent = caller) else caller
  }
  if (!evaluate) {
    return(runnable)
  }
  runnable[[1]] <- quote(epreg::ep_glm)
  kept <- setdiff(names(restored), pruned)
  pass_on_origin(eval(runnable, caller), fit, kept, c(variables, restored$data))
}

updated_formula <- function(fit, change) {
  old <- plain_formula(fit)
  if (is.null(blueprint_of(fit)$bundle)) {
    return(update.formula(old, change))
  }
  # update.formula() would expand the dot.
  change <- as.formula(change)
  put <- function(into, part) do.call(substitute, list(into, list(. = part)))
  if (length(change) == 3) old[[2]] <- put(change[[2]], old[[2]])
  old[[3]] <- put(change[[length(change)]], old[[3]])
  old
}

# A fit saved without an origin still shows whether its formula was written inside a function.
origin_of <- function(fit) {
  terms <- blueprint_of(fit)$terms
  if (!is.null(fit$origin) || is.null(terms) || length(local_frames(environment(terms))) == 0) {
    return(fit$origin)
  }
  variables <- if (is.null(fit$call$data)) names(blueprint_of(fit)$data)
  list(local = c(names(environment(terms)), variables))
}

kept_values <- function(fit) {
  home <- environment(blueprint_of(fit)$terms)
  constants <- if (length(local_frames(home)) > 0) as.list(home, all.names = TRUE)
  c(blueprint_of(fit)$data, constants, fit$origin$spare)
}

# The values that must stand in for arguments whose function has returned.
restored_arguments <- function(fit, call, changed, caller) {
  restored <- list()
  entries <- fit$origin$arguments
  for (name in setdiff(names(entries), changed)) {
    frames <- lapply(entries[[name]]$local, marked_frame, fit, caller)
    if (!any(vapply(frames, is.null, NA))) next
    if (name %in% c("data", "X", "y", "weights", "offset")) {
      here <- tryCatch(eval(call[[name]], caller), error = function(error) NULL)
      if (is.function(here) || (is.atomic(here) && length(here) == 1)) here <- NULL
      if (is_original(here, name, fit)) next
      value <- original_rows(name, fit, call)
      if (!is.null(here)) {
        warn(
          "update", "The fit was made inside a function, and `", deparse1(call[[name]]),
          "` here is not the `", name, "` that it used. Its own was used again. To use this one, ",
          "pass it as `", name, "`."
        )
      }
    } else {
      value <- entries[[name]]$value
    }
    restored[name] <- list(value)
  }
  restored
}

is_original <- function(here, name, fit) {
  kept <- fit$origin$arguments[[name]]$value
  if (is.null(here)) {
    FALSE
  } else if (name == "X" && is.null(kept)) {
    identical(tryCatch(as_design_matrix(here, "X"), error = function(error) NULL), design_of(fit)$x)
  } else if (name != "data") {
    identical(here, kept)
  } else if (!is.null(kept$outline)) {
    identical(rows_kind_for(here)$outline(here), kept$outline)
  } else {
    columns <- kept_columns(fit)
    if (is.environment(here)) here <- as.list(here)
    here <- with_exact_labels(here, blueprint_of(fit)$formula)
    length(columns) > 0 && is_tabular(here) &&
      identical(.subset(as_plain_frame(here), names(columns)), columns)
  }
}

kept_columns <- function(fit) {
  values <- c(blueprint_of(fit)$data, fit$origin$spare)
  values[intersect(fit$origin$arguments$data$value$columns, names(values))]
}

original_rows <- function(name, fit, call) {
  kept <- fit$origin$arguments[[name]]$value
  if (name != "data") {
    return(if (name == "X") kept %||% design_of(fit)$x else kept)
  }
  if (isTRUE(kept$absent)) {
    return(NULL)
  }
  columns <- kept_columns(fit)
  named <- names_in(call, c("formula", formula_arguments))
  lacking <- setdiff(intersect(kept$columns, named), names(columns))
  if (!is.null(kept$outline) || !is.null(blueprint_of(fit)$bundle) || length(lacking) > 0) {
    refuse_left_behind(if (length(lacking) > 0) list_names(lacking) else "its data", "`data`")
  }
  structure(columns, class = if (!is.null(kept$rows)) "data.frame", row.names = kept$rows)
}

refuse_left_behind <- function(what, argument) {
  abort(
    "update", "The fit was made inside a function that has returned, and did not keep ", what,
    ". Pass ", argument, " to `update()`."
  )
}

# The local objects of these names as the formula sees them: current if `caller` can see their
# frame, and otherwise as they were kept.
original_variables <- function(fit, names, caller) {
  kept <- kept_values(fit)
  values <- lapply(setNames(nm = names), function(name) {
    frame <- marked_frame(name, fit, caller)
    if (is.null(frame)) kept[[name]] else get0(name, frame)
  })
  values[!vapply(values, is.null, NA)]
}

# The variables that `caller` would get wrong. As with glm(), a formula that is not `rewritten` is
# read again where update() is called, if that is within the place where it was written.
restored_variables <- function(fit, call, changed, rewritten, caller) {
  origin <- origin_of(fit)
  in_arguments <- names_in(call, setdiff(formula_arguments, changed))
  named <- union(all.names(call$formula), in_arguments)
  old <- c(names_in(fit$call, c("formula", formula_arguments)), names(origin$spare))
  homes <- lapply(setNames(nm = origin$local), marked_frame, fit, caller)
  gone <- vapply(homes, is.null, NA)
  # A name in a changed argument is the caller's, unless the formula has it too.
  afresh <- setdiff(names_in(call, intersect(formula_arguments, changed)), named)
  variables <- original_variables(fit, setdiff(names(homes)[gone], afresh), caller)
  lacking <- setdiff(intersect(in_arguments, names(homes)[gone]), names(variables))
  if (length(lacking) > 0) refuse_left_behind(list_names(lacking), "the argument that uses it")
  if (any(gone)) check_new_names(setdiff(named, old), origin, variables, call, caller)
  if (rewritten || any(gone)) {
    for (name in intersect(setdiff(named, names(variables)), old)) {
      home <- homes[[name]] %||% topenv(environment(blueprint_of(fit)$terms), NULL)
      if (!identical(get0(name, home), get0(name, caller))) variables[[name]] <- get0(name, home)
    }
  }
  variables
}

# A new name that the function had too is in doubt, unless the caller has the same other variables.
check_new_names <- function(names, origin, variables, call, caller) {
  same <- vapply(names(variables), function(name) {
    identical(get0(name, caller), variables[[name]])
  }, NA)
  doubtful <- Filter(function(name) exists(name, caller), intersect(names, origin$others))
  if (length(doubtful) > 0 && !all(same) && is.null(call$data)) {
    warn(
      "update", "The function that made the fit had its own ", list_names(doubtful), ", which the ",
      "fit did not keep. The one here was used. If it is another, pass the variables as `data`."
    )
  }
}

# The new fit shows the call as it was written, and can itself be updated.
pass_on_origin <- function(new, fit, restored, values) {
  for (name in restored) {
    new$call[[name]] <- fit$call[[name]]
    new$origin$arguments[[name]] <- fit$origin$arguments[[name]]
  }
  if (length(values) > 0) {
    lost <- setdiff(names(values), names(kept_values(new)))
    new$origin$spare <- c(new$origin$spare, values[lost])
    new$origin$local <- union(new$origin$local, intersect(lost, fit$origin$local))
    new$origin$others <- union(new$origin$others, fit$origin$others)
  }
  new
}
