# The settings of the caller's session that change how data are read and coded. A worker takes them
# on for each step, and then returns to its own.

shared_options <- c("contrasts", "na.action", "OutDec", "scipen", "digits", "encoding")
shared_locale <- c("LC_COLLATE", "LC_CTYPE", "LC_TIME")

# R looks at these variables as well as the locale when it chooses how to sort.
shared_variables <- c("TZ", "LC_ALL", "LC_COLLATE")

session_settings <- function() {
  list(
    options = lapply(setNames(nm = shared_options), function(name) slim_object(getOption(name), 0)),
    variables = Sys.getenv(shared_variables, NA), locale = vapply(shared_locale, Sys.getlocale, "")
  )
}

with_session <- function(settings, expr) {
  own <- session_settings()
  own$options <- lapply(setNames(nm = shared_options), getOption)
  on.exit(use_settings(own))
  use_settings(settings)
  expr
}

use_settings <- function(settings) {
  options(settings$options)
  unset <- is.na(settings$variables)
  Sys.unsetenv(shared_variables[unset])
  if (!all(unset)) do.call(Sys.setenv, as.list(settings$variables[!unset]))
  # A machine may lack the locale, which check_sessions() reports if it matters.
  suppressWarnings(Map(Sys.setlocale, shared_locale, settings$locale))
}

sorting_sample <- function() {
  order(c("no", "Yes", "a", "B", "A", "_c", "b c", "ba", "10", "9", "z", "ch", "d", "aa"))
}

check_sessions <- function(samples) {
  if (!all(vapply(samples, identical, NA, sorting_sample()))) {
    warn(
      "cluster", "A worker sorts text differently from this session, whose locale is ",
      list_names(Sys.getlocale("LC_COLLATE")), ". A factor that `read` makes may have another ",
      "baseline than it would here, unless `read` gives its levels."
    )
  }
}
