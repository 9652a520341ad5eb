# A ridge on some slopes and the weak prior on the others, as numbers for a design.

shrunk_by_choice <- function(prior, design, slopes) {
  if (length(slopes) == 0) {
    abort("prior", "`ep_ridge()` is a prior on slopes, and the model has none.")
  }
  if (is.null(prior$keep)) {
    return(slopes)
  }
  slopes[is.na(match_coefficients(prior$keep, design, "`keep`")[slopes])]
}

resolve_ridge <- function(ridge, design, slopes, shrunk, unit, summary, probe) {
  count <- length(design$names)
  sd <- rep(1, count)
  centre <- design$mean
  group <- integer(count)
  labels <- text <- NULL
  if (length(shrunk) > 0) {
    if (ridge$standardize) sd <- 1 / spread_or_size(design$sd, design$mean)
    group[shrunk] <- 1L
    labels <- "scale"
    text <- describe_ridge(ridge)
  }
  if (length(shrunk) > 0 && !is.null(ridge$groups)) {
    members <- ridge_groups(ridge$groups, design, slopes, shrunk)
    levels <- if (is.factor(members)) levels(droplevels(members)) else unique(members)
    group[shrunk] <- match(members, levels)
    labels <- paste0("scale[", levels, "]")
  }
  weak <- slopes[group[slopes] == 0]
  if (length(weak) > 0) {
    found <- weak_prior(weak, design, unit, summary, probe)
    sd[weak] <- found$sd
    centre[weak] <- found$centre
    text <- paste0(text, if (!is.null(text)) "; where not shrunk, ", found$text)
  }
  list(
    mean = numeric(count), sd = sd, group = group, labels = labels, centre = centre, weak = weak,
    text = text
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
