# A prior that shrinks some slopes, and the weak prior on the others, as numbers for a design.

shrunk_by_choice <- function(prior, design, slopes) {
  if (length(slopes) == 0) {
    abort("prior", "`", constructor_of(prior), "()` is a prior on slopes, and the model has none.")
  }
  if (is.null(prior$keep)) {
    return(slopes)
  }
  slopes[is.na(match_coefficients(prior$keep, design, "`keep`")[slopes])]
}

resolve_shrinking <- function(prior, design, slopes, unit, summary, probe,
                              shrunk = shrunk_by_choice(prior, design, slopes)) {
  count <- length(design$names)
  sd <- rep(1, count)
  centre <- design$mean
  group <- integer(count)
  labels <- weak_text <- NULL
  if (length(shrunk) > 0) {
    if (prior$standardize) sd <- 1 / spread_or_size(design$sd, design$mean)
    group[shrunk] <- 1L
    labels <- "scale"
  }
  if (length(shrunk) > 0 && !is.null(prior$groups)) {
    members <- ridge_groups(prior$groups, design, slopes, shrunk)
    levels <- if (is.factor(members)) levels(droplevels(members)) else unique(members)
    group[shrunk] <- match(members, levels)
    labels <- paste0("scale[", levels, "]")
  }
  weak <- slopes[group[slopes] == 0]
  if (length(weak) > 0) {
    found <- weak_prior(weak, design, unit, summary, probe)
    sd[weak] <- found$sd
    centre[weak] <- found$centre
    weak_text <- paste0(if (length(shrunk) > 0) "where not shrunk, ", found$text)
  }
  list(
    mean = numeric(count), sd = sd, group = group, labels = labels, centre = centre, weak = weak,
    shrunk_text = kind_of(prior)$text(prior), text = weak_text, constructor = constructor_of(prior)
  )
}

# The group of each shrunk slope.
ridge_groups <- function(groups, design, slopes, shrunk) {
  if (identical(groups, "terms") || identical(groups, "order")) {
    terms <- design$terms
    if (is.null(terms)) {
      abort("prior", "`groups = \"", groups, "\"` needs a formula. Give a label for each slope.")
    }
    orders <- ifelse(terms$order == 1, "main", paste0(terms$order, "-way"))
    return((if (groups == "terms") terms$labels else orders)[terms$assign[shrunk]])
  }
  if (all(design$names[shrunk] %in% names(groups))) {
    return(groups[design$names[shrunk]])
  }
  if (!length(groups) %in% c(length(slopes), length(shrunk))) {
    abort(
      "prior", "`groups` has ", count_of(length(groups), "label"), " for ",
      count_of(length(slopes), "slope"), ". Give one for each, and none for the intercept."
    )
  }
  if (length(groups) == length(shrunk)) groups else groups[match(shrunk, slopes)]
}
