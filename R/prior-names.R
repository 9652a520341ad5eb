# The names by which a prior points to coefficients.

# For each coefficient, which of `labels` names it or else its term; NA if none does.
match_coefficients <- function(labels, design, subject) {
  labels <- respelled(labels, design)
  # A name may be written with or without the backticks that a formula gives it.
  quoted <- term_labels(labels)
  find <- function(targets) {
    found <- match(targets, labels)
    ifelse(is.na(found), match(targets, quoted), found)
  }
  by_name <- find(design$names)
  if (design$intercept > 0 && is.na(by_name[design$intercept])) {
    by_name[design$intercept] <- match("(Intercept)", labels)
  }
  by_term <- if (is.null(design$terms)) {
    NA
  } else {
    c(NA, find(design$terms$labels))[design$terms$assign + 1]
  }
  chosen <- ifelse(is.na(by_name), by_term, by_name)
  in_bases <- basis_positions(design)
  if (!all(is.na(chosen[in_bases]))) {
    abort(
      "prior", subject, " names ", list_names(unique(labels[na.omit(chosen[in_bases])])), ", but ",
      "a smooth has a prior of its own. Choose its flexibility with `k` and `bs`."
    )
  }
  unknown <- labels[-c(length(labels) + 1, na.omit(c(by_name, by_term)))]
  if (length(unknown) > 0) {
    terms <- setdiff(design$terms$labels, design$terms$labels[design$terms$assign[in_bases]])
    abort(
      "prior", subject, " names ", list_names(unknown), ", which is no coefficient or term. ",
      if (!all(terms %in% design$names)) paste0("The terms are ", list_names(terms), ". "),
      "The coefficients are ", list_names(design$names[plain_positions(design)]), "."
    )
  }
  chosen
}

# Puts the model's spelling in place of a label that it lacks, if one name alone fits.
respelled <- function(labels, design) {
  known <- unique(c(design$terms$labels, design$names))
  lacking <- which(!labels %in% known & grepl("[:(]", labels))
  if (length(lacking) == 0) {
    return(labels)
  }
  keys <- term_keys(known)
  keys[keys %in% keys[duplicated(keys)]] <- NA
  found <- known[match(term_keys(labels[lacking]), keys)]
  free <- !is.na(found) & !found %in% labels & !duplicated(found)
  replace(labels, lacking[free], found[free])
}

# R orders the variables of an interaction by the formula, and spaces a call in its own way.
term_keys <- function(labels) {
  labels <- as.character(labels)
  call <- grepl("(", labels, fixed = TRUE)
  labels[call] <- gsub(" ", "", labels[call], fixed = TRUE)
  vapply(strsplit(labels, ":", fixed = TRUE), function(parts) {
    paste(sort(parts, method = "radix"), collapse = ":")
  }, "")
}
