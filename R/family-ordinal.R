# Ordered responses: `y` is the number of a level, and P(y <= k) is F(cutpoint[k] - eta).
#
# The design keeps its intercept, which stands for minus the cutpoint nearest the median, and is not
# reported. The parameter is a list of one vector: the cutpoints less that one.
# R/family-ordinal-gaps.R learns it, and R/posterior-ordinal.R reports it.

#' @rdname ep_families
#' @export
ep_ordinal <- function(link = "logit", ...) {
  check_no_dots(...)
  # As MASS::polr() calls it.
  if (identical(link, "logistic")) link <- "logit"
  if (isTRUE(link %in% c("loglog", "cauchit", "Aranda-Ordaz", "log-gamma"))) {
    abort(
      c("argument", "unsupported"), "The ", link, " link is not supported for an ordinal ",
      "response. Use one of ", list_names(names(ordinal_errors)), "."
    )
  }
  new_family("ordinal", link = choose_one(link, names(ordinal_errors), "link"))
}

ordinal_errors <- c(logit = "logistic", probit = "normal", cloglog = "extreme")

most_levels <- 50

families$ordinal <- list(link = "logit", glm_name = "ordinal", derive = function(link) {
  link <- choose_one(link, names(ordinal_errors), "link")
  error <- errors[[ordinal_errors[[link]]]]
  chances <- function(eta, theta) level_chances(error, eta, theta)
  core <- list(family = paste0("ordinal_", link))
  family_entry(
    label = "ordinal", link = link, core = core, discrete = TRUE, error = ordinal_errors[[link]],
    for_core = function(likelihood) {
      cutpoints <- c(cutpoint_columns(likelihood$parameter))
      c(likelihood[names(likelihood) != "parameter"], list(cutpoints = cutpoints))
    },
    log_density = function(y, eta, theta) log(chances(eta, theta)[cbind(seq_along(eta), y)]),
    saturated = function(response, theta) 0,
    pearson = function(response, eta, theta) {
      moments <- level_moments(chances(eta, theta))
      (response$y - moments$mean) / sqrt(pmax(moments$var, 1e-300))
    },
    random = function(eta, theta) {
      latent <- eta + error$quantile(runif(length(eta)))
      cutpoints <- cutpoint_columns(theta)
      1 + colSums(cutpoints < rep(latent, each = nrow(cutpoints)))
    },
    read = function(y, weights, row_names) ordinal_response(y, weights, row_names),
    # Text has no order, which reading it says.
    with_levels = function(y, levels) if (is.factor(y)) factor(y, levels, exclude = NULL) else y,
    without_empty = without_empty_levels, tell_empty = report_empty_levels, check = check_ordinal,
    lacks_scale = function(response) TRUE, counts = level_counts,
    unit = function(summary) list(mean = 0, sd = 1), intercept_sign = -1,
    fixed_effects = function(rows_each, summary) FALSE,
    curvature = function(mean, theta) 1, widest_scale = 100, parameter = "cutpoints",
    parameter_text = "the gaps between cutpoints", role = "cutpoint", orthogonal = FALSE,
    hyperparameters = function(moments) gap_hyperparameters(moments$counts, error$quantile),
    reported = function(count, intercept) seq_len(count)[-intercept], describe = describe_levels,
    as_factor = function(y, levels) factor(y, seq_along(levels), levels, ordered = TRUE),
    ratio_links = "logit", coefficient_scale = if (link == "logit") "log odds of a higher level",
    intercept_prior = describe_cutpoint_prior,
    chances_around = function(family, response, mean, var, theta) {
      chances_around_level(families[[link]]$mean, response$y, mean, var, theta)
    },
    types = list(response = predict_probs, probs = predict_probs, class = predict_class),
    expected = function(family, eta, parameters) {
      level_moments(class_chances(core, eta, parameters))$mean
    },
    interval = function(family, eta, theta, level) {
      abort("family", "An ordinal response has no prediction interval. Use `type = \"probs\"`.")
    },
    draws_of_mean = function(...) class_draws(chances, ...),
    as_glm = function(parameter, link) new_glm_family("ordinal", link)
  )
})

# A column for each entry of `theta`. Two levels have one cutpoint, and so no parameter.
cutpoint_columns <- function(theta) {
  count <- max(length(theta), 1)
  matrix(if (is.list(theta)) unlist(theta) else 0, ncol = count)
}

# A row for each `eta`, and a column for each level.
level_chances <- function(error, eta, theta) {
  z <- cbind(-Inf, t(cutpoint_columns(theta)) - c(eta), Inf)
  chance_between(error, z[, -ncol(z), drop = FALSE], z[, -1, drop = FALSE])
}

chance_between <- function(error, from, to) {
  ifelse(from > 0, error$cdf(from, FALSE) - error$cdf(to, FALSE), error$cdf(to) - error$cdf(from))
}

# P(level <= k) is the binomial `chance` at the linear predictor cutpoint[k] - eta.
chances_around_level <- function(chance, y, mean, var, theta) {
  ends <- rbind(-Inf, cutpoint_columns(theta), Inf)
  at_most <- function(level) {
    end <- ends[cbind(level + 1, seq_len(ncol(ends)))]
    inner <- is.finite(end)
    replace(as.double(end > 0), inner, chance((end - mean)[inner], var[inner]))
  }
  cbind(at_most(y - 1), at_most(y))
}

# Of the level's number.
level_moments <- function(chances) {
  mean <- c(chances %*% seq_len(ncol(chances)))
  list(mean = mean, var = rowSums(chances * (col(chances) - mean)^2))
}

ordinal_response <- function(y, weights, row_names) {
  if (!is.factor(y)) {
    abort(
      "response", "An ordinal response must be a factor, whose levels give the order, not ",
      describe(y), ". Use `factor(y, levels = )`."
    )
  }
  check_rows(!is.na(as.character(y)), y, "response", "The response must not be missing", row_names)
  check_level_order(y)
  list(y = as.double(y), trials = NULL, weights = weights, levels = levels(y))
}

# factor() sorts text, which puts "high" before "low", and "10" before "2".
check_level_order <- function(y) {
  levels <- levels(y)
  if (length(levels) < 3 || !all(validEnc(levels)) || !isFALSE(is.unsorted(levels))) {
    return(invisible())
  }
  numbers <- suppressWarnings(as.double(sub("^\\D*?(-?[0-9]+([.][0-9]+)?).*", "\\1", levels)))
  by_numbers <- !anyNA(numbers) && !anyDuplicated(numbers)
  # Grades such as A, B and D are in order, unlike H, L and M.
  lettered <- all(tolower(levels) %in% utils::head(letters, length(levels) + 3))
  # Stages such as I, II and IV are too, up to VIII.
  roman <- all(grepl("^(.*[ _])?(I{1,3}|IV|VI{0,3})$", levels))
  if (if (by_numbers) is.unsorted(numbers) else !is.ordered(y) && !lettered && !roman) {
    warn(
      "response", "The levels of the ordinal response are in alphabetical order, which the fit ",
      "takes as their rank: ", list_names(levels), ". Give their true order with ",
      "`factor(y, levels = , ordered = TRUE)`."
    )
  }
}

level_counts <- function(response) {
  level <- structure(as.integer(response$y), levels = response$levels, class = "factor")
  weights <- response$weights %||% rep(1, length(level))
  setNames(vapply(split(weights, level), sum, 0), response$levels)
}

describe_levels <- function(response) {
  levels <- response$levels
  ends <- encodeString(levels[c(1, length(levels))], quote = "\"")
  paste0(length(levels), " levels, from ", ends[1], " to ", ends[2])
}

# A row of no weight in such a level takes a neighbouring one.
without_empty_levels <- function(response) {
  used <- level_counts(response) > 0
  if (sum(used) < 2 || all(used)) {
    return(response)
  }
  report_empty_levels(response$levels[!used])
  revise(response, y = pmax(cumsum(as.double(used)), 1)[response$y], levels = response$levels[used])
}

report_empty_levels <- function(levels) {
  if (length(levels) > 0) {
    inform(
      "levels", "The response has no rows at ", list_names(levels), ", so ",
      if (length(levels) == 1) "that level is" else "those levels are", " dropped."
    )
  }
}

check_ordinal <- function(summary, intercept) {
  counts <- summary$counts
  if (sum(counts > 0) < 2 || length(counts) > most_levels) {
    abort(
      "response", "An ordinal response needs from 2 to ", most_levels, " levels that have rows, ",
      "but this has ", sum(counts > 0), ": ", list_names(names(counts)[counts > 0]), ".",
      if (length(counts) > most_levels) " Merge some, or use a family for numbers."
    )
  }
  if (any(counts == 0)) {
    abort(
      "response", "Every row at ", list_names(names(counts)[counts == 0]), " has the weight zero. ",
      "Leave those rows out of the shards."
    )
  }
  if (intercept == 0) {
    abort("design", "An ordinal model's intercept cannot be removed: its cutpoints stand for it.")
  }
}
