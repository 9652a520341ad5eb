# ar1() and ou(): see R/block-random-kinds.R and src/structures/series.cpp. Such a term is
# `(1 | g:time)`, with a Markov chain through the times of each `g`.
#
# Its structure has the `series` and the `time` of each level, and the `steps` that a factor's
# levels stand for. It is `signed` if a correlation may be negative, which shows only where two
# times are one step apart. Otherwise the prior is uniform on the correlation across the `typical`
# gap.

series_kind <- function(head, title, parameter) {
  new_term_kind(
    takes = function(written) operator_of(written) == head, head = head, title = title,
    read = function(written) list(bars = series_bars(written)),
    code = function(variables, group, given) code_series(variables, group, head == "ar1"),
    parameters = function(term) new_term_parameters(sprintf("%s[%s]", parameter, term$group)),
    hyperparameters = function(term, sds, lkj) series_hyperparameters(term, sds),
    correlation = function(term, values) diag(1),
    place = function(term, columns, choice) place_in_series(term, columns, choice),
    along = function(term) {
      own <- term$structure
      list(curve = own$series, x = as_kind(own$time, own$column_kind), name = own$name)
    },
    extended = function(term) {
      old <- term$structure
      chain_of(c(old$series, old$new$series), c(old$time, old$new$time), old)
    },
    bridge = function(term, dependence, fitted) {
      bridged(term$structure, dependence, fitted(series_anchors(term$structure)))
    },
    departures = function(term, dependence, draw) series_departures(term, dependence, draw)
  )
}

term_kinds$ar1 <- series_kind("ar1", "AR(1)", "cor")

term_kinds$ou <- series_kind("ou", "Ornstein-Uhlenbeck", "range")

series_bars <- function(written) {
  bar <- inner_bar(written)
  time <- if (length(written) == 2) (bar %||% written)[[2]]
  found <- if (is.language(time) && !"." %in% all.names(time)) terms(eval(call("~", time)))
  plain <- is.null(bar) || (operator_of(bar) == "|" && attr(found, "intercept") %in% 0)
  if (!isTRUE(plain) || length(labels(found)) != 1 || length(attr(found, "variables")) != 2) {
    head <- operator_of(written)
    refuse_bar(written, "must be `", head, "(0 + time | g)`, or `", head, "(time)` for one series")
  }
  time <- attr(found, "variables")[[2]]
  if (is.null(bar)) {
    return(list(call("|", 1, time)))
  }
  lapply(split_bar(call("|", 1, bar[[3]])), function(own) call("|", 1, call(":", own[[3]], time)))
}

code_series <- function(variables, group, stepped) {
  last <- length(variables)
  column <- variables[[last]]
  scale <- list(name = names(variables)[last], stepped = stepped, steps = levels(column))
  check_time_levels(scale)
  time <- as_times(column, scale, "design")
  if (stepped && is.double(column)) variables[[last]][] <- round(column)
  coded <- code_levels(variables, group)
  keys <- coded$grouping$keys[-last]
  series <- cumsum(c(TRUE, Reduce(`|`, lapply(keys, function(key) diff(key) != 0), FALSE)))
  series <- rep_len(series, coded$count)
  time <- time[match(seq_len(coded$count), coded$level)]
  apart <- diff(time[order(series, time)])[diff(series) == 0]
  if (!any(apart > 0)) {
    abort(
      "design", "The times of ", list_names(group), " only repeat: no series has two different ",
      "ones, so there is no correlation to learn. Check the grouping, or use `(1 | g)`."
    )
  }
  # Times that differ only by rounding are all but one time.
  least <- if (stepped) 1 else 1e-8 * mean(apart)
  scale <- c(scale, list(
    signed = stepped && min(apart) == 1, least = least,
    typical = if (stepped) min(apart) else median(apart[apart > least]),
    span = max(rowsum(apart, series[-1][diff(series) == 0])), column_kind = column_kind(column),
    neighbours = length(apart), sd = 1, series = series, time = time
  ))
  c(coded, list(structure = chain_of(series, time, scale)))
}

# The `structure`, for levels of these `series` and times.
chain_of <- function(series, time, structure) {
  order <- order(series, time)
  before <- c(NA, order[-length(order)])
  previous <- integer(length(order))
  previous[order] <- ifelse((series[before] == series[order]) %in% TRUE, before, 0L)
  gap <- pmax(time - time[pmax(previous, 1)], structure$least)
  replace(structure, c("kind", "previous", "gap"), list("series", previous, gap))
}

# glmmTMB's numFactor() writes numbers in parentheses.
numbers_in <- function(labels) suppressWarnings(as.double(sub("^[(](.*)[)]$", "\\1", labels)))

check_time_levels <- function(scale) {
  numbers <- numbers_in(scale$steps)
  refuse <- function(...) abort("design", "The levels of the time ", list_names(scale$name), ...)
  if (anyNA(numbers)) {
    if (!scale$stepped) refuse(" are not numbers, as `ou()` needs. For steps, use `ar1()`.")
  } else if (anyDuplicated(numbers)) {
    refuse(" repeat the time ", numbers[anyDuplicated(numbers)], ". Give it as numbers.")
  } else if (scale$stepped && is.unsorted(numbers) && !is.unsorted(scale$steps)) {
    refuse(" are sorted as text: ", list_names(scale$steps), ". Give it as numbers.")
  }
}

# `kind` is that of the errors.
as_times <- function(column, scale, kind) {
  what <- paste("The time", list_names(scale$name))
  if (!is.null(scale$steps)) {
    time <- step_times(column, scale)
    requirement <- paste(what, "must have the levels that it had in the fit, or carry them on")
    check_rows(!is.na(time) | is.na(column), as.character(column), kind, requirement)
    return(time)
  }
  given <- column_kind(column)
  if (all(is.na(column))) {
    return(as.double(rep(NA, length(column))))
  }
  if (is_categorical(given) || given != scale$column_kind %||% given) {
    wanted <- scale$column_kind %||% "numbers, dates, or a factor whose levels are in order"
    abort(kind, what, " is ", given, ", but must be ", wanted, ". Convert it.")
  }
  time <- as.double(column)
  check_rows(is.na(time) | abs(time) <= largest_size, time, kind, paste(what, "must be finite"))
  whole <- !scale$stepped | is.na(time) | abs(time - round(time)) < 1e-8
  advice <- paste0(
    "For continuous time, use `ou()`.",
    if (kind == "newdata") " To leave the series out, use `re.form = NA`."
  )
  check_rows(whole, time, kind, paste(what, "must be whole numbers"), advice = advice)
  if (scale$stepped) round(time) else time
}

# A new factor may carry on the levels of the fit's, and so may numbers if those are evenly spaced.
step_times <- function(column, scale) {
  steps <- scale$steps
  numbers <- numbers_in(steps)
  if (!scale$stepped) {
    return(numbers_in(as.character(column)))
  }
  time <- as.double(match_values(column, steps))
  known <- match(steps, levels(column))
  carried <- if (!anyNA(numbers) && length(unique(diff(numbers))) == 1) {
    1 + (numbers_in(as.character(column)) - numbers[1]) / diff(numbers)[1]
  } else if (!anyNA(known) && all(diff(known) == 1) && is.ordered(column)) {
    as.integer(column) - known[1] + 1
  }
  carried <- carried %||% NA
  ifelse(is.na(time) & carried == round(carried), carried, time)
}

# As the correlation nears one, its spread falls until a whole series is one effect.
series_hyperparameters <- function(term, sds) {
  own <- term$structure
  floor <- 0.5 * sqrt(own$typical / own$span)
  dependence <- if (own$signed) {
    start <- atanh(0.5^(1 / median(own$gap[own$previous > 0])))
    block <- correlation_hyperparameters(1, start, exponent = -1, floor = floor, text = "uniform")
    replace(block, "prior_exponent", 1)
  } else {
    block <- new_hyperparameters(
      "", 1.5 * median(own$gap[own$previous > 0]) + own$typical, own$typical / 100, 1e4 * own$span,
      power = 100, exponent = -0.5, unit = own$typical, floor = floor, nodes = 2, influence = 0.5,
      scale = if (own$stepped) "atanh" else "log",
      text = paste("uniform correlation at a lag of", signif(own$typical, 3))
    )
    with_hyperprior(block, new_hyperprior("exponential", own$typical, exponent = -1))
  }
  patterned_hyperparameters(
    "series", term, sds, dependence,
    signed = own$signed, stepped = own$stepped
  )
}

place_in_series <- function(term, columns, choice) {
  own <- term$structure
  last <- length(columns)
  time <- as_times(columns[[last]], own, "newdata")
  series <- rep(if (choice$redrawn) 2L else 1L, length(time))
  if (last > 1) {
    first <- !duplicated(own$series)
    groups <- term$grouping
    groups <- list(values = groups$values[-last], keys = lapply(groups$keys[-last], `[`, first))
    group <- paste(names(columns)[-last], collapse = ":")
    found <- with_new_labels(revise(term, group = group, grouping = groups), columns[-last], choice)
    series <- found$level + ifelse(found$fresh > 0, sum(first) + found$fresh, 0L)
  }
  key <- function(series, time) complex(real = series, imaginary = time + 0)
  level <- match(key(series, time), key(own$series, own$time), 0L)
  level[is.na(series + time)] <- NA
  new <- which(level == 0)
  new <- new[!duplicated(key(series, time)[new])]
  own$new <- list(series = series[new], time = time[new])
  fresh <- match(key(series, time), key(series, time)[new], 0L)
  revise(term, level = level, fresh = fresh, structure = own)
}

# The fitted levels just before each new one, and then those just after. Zero stands for none.
series_anchors <- function(structure) {
  count <- length(structure$time)
  series <- c(structure$series, structure$new$series)
  order <- order(series, c(structure$time, structure$new$time))
  nearest <- function(order) {
    found <- c(0L, order)[cummax(seq_along(order) * (order <= count)) + 1]
    found[found > 0][series[found] != series[order[found > 0]]] <- 0L
    found[order(order)][-seq_len(count)]
  }
  c(nearest(order), nearest(rev(order)))
}

# With the correlations a and b of a new level with its two anchors, whose `values` are x and y, its
# mean is (a (1 - b^2) x + b (1 - a^2) y) / (1 - a^2 b^2).
bridged <- function(structure, dependence, values) {
  anchors <- series_anchors(structure)
  gap <- pmax(abs(structure$new$time - structure$time[pmax(anchors, 1)]), structure$least)
  linked <- outer(gap, rep_len(dependence, ncol(values)), function(gap, theta) {
    if (structure$signed) tanh(theta)^gap else exp(-gap / exp(theta))
  }) * (anchors > 0)
  before <- seq_along(structure$new$time)
  part <- function(matrix, rows) matrix[rows, , drop = FALSE]
  a <- part(linked, before)
  b <- part(linked, -before)
  (a * (1 - b^2) * part(values, before) + b * (1 - a^2) * part(values, -before)) / (1 - (a * b)^2)
}

# A path from the prior through the new levels and their anchors, less its own bridge.
series_departures <- function(term, dependence, draw) {
  own <- term$structure
  anchors <- series_anchors(own)
  used <- unique(anchors[anchors > 0])
  series <- c(own$new$series, own$series[used])
  time <- c(own$new$time, own$time[used])
  path <- draw(chain_of(series, time, own), sprintf("%d %.17g", series, time))
  new <- seq_along(own$new$time)
  at_anchors <- path[length(new) + match(anchors, used, 0L), , drop = FALSE]
  path[new, , drop = FALSE] - bridged(own, dependence, at_anchors)
}
