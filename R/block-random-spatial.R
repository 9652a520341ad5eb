# bym2(), of Riebler, Sorbye, Simpson and Rue (2016): see R/block-random-kinds.R and
# src/structures/spatial.cpp. A region's effects are its whole one and the spatial part of that.

term_kinds$spatial <- new_term_kind(
  takes = function(written) operator_of(written) == "bym2", head = "bym2", title = "BYM2",
  read = function(written) {
    given <- matched_arguments(written, function(region, graph) NULL)
    if (length(given) != 2) refuse_bar(written, "must be `bym2(region, graph)`")
    list(bars = split_bar(call("|", 1, given$region)), options = given["graph"])
  },
  code = function(variables, group, given) {
    what <- paste("The graph of", list_names(group))
    graph <- read_graph(given$graph, what)
    c(named_levels(variables, graph$names, what), list(structure = spatial_structure(graph)))
  },
  effects = function(slopes, rows) {
    columns <- c("(Intercept)", "spatial")
    revise(slopes, columns = columns, z = intercept_only(columns, rows), centre = c(0, 0))
  },
  parameters = function(term) new_term_parameters(sprintf("spatial[%s]", term$group)),
  hyperparameters = function(term, sds, lkj) {
    share <- correlation_hyperparameters(1, scale = "logit", text = "uniform", floor = 1)
    patterned_hyperparameters("spatial", term, sds, share)
  },
  correlation = function(term, values) diag(1),
  place = function(term, columns, choice) place_among_names(term, columns, choice)
)

# Returns list(names, row, column, value), with each edge once.
read_graph <- function(graph, what) {
  if (inherits(graph, "listw")) graph <- graph$neighbours
  if (is.list(graph) && !is.data.frame(graph)) {
    edges <- listed_edges(graph, what)
  } else {
    matrix <- named_square(graph, what, ". If the rows of `W` are standardised, give `W > 0`")
    edges <- lower_entries(matrix)
    edges <- c(lapply(edges, `[`, edges$row != edges$column), list(names = rownames(matrix)))
  }
  if (length(edges$value) == 0 || any(edges$value < 0)) {
    abort("design", what, " must have some neighbours, with weights that are not negative.")
  }
  if (length(edges$names) > 4 && length(edges$value) == choose(length(edges$names), 2)) {
    warn(
      "design", what, " makes all regions neighbours, and the more so for a larger entry. If it ",
      "holds distances, give a matrix such as `D < 50`."
    )
  }
  edges
}

# A list has each region's neighbours, by name or else by position. spdep has positions, and gives
# an island a zero.
listed_edges <- function(graph, what) {
  refuse <- function(...) abort("design", what, " ", ..., ".")
  names <- attr(graph, "region.id") %||% names(graph)
  if (length(names) != length(graph) || anyNA(names) || anyDuplicated(names)) {
    refuse("needs a different name for each region, as its names or its attribute \"region.id\"")
  }
  names <- as.character(names)
  listed <- unlist(lapply(graph, function(one) if (is.factor(one)) as.character(one) else one))
  from <- rep(seq_along(graph), lengths(graph))
  to <- match_values(listed, names)
  if (is.numeric(listed) && (anyNA(to) || !is.null(attr(graph, "region.id")))) {
    to <- match(listed, 0:length(names)) - 1L
  }
  if (anyNA(to)) {
    odd <- c(listed[is.na(to) & !listed %in% names], listed[is.na(to)])[1]
    refuse("has a neighbour that is no region's name or position: ", describe(odd))
  }
  pair <- function(a, b) a + as.double(length(names)) * b
  kept <- to > 0 & to != from & !duplicated(pair(from, to))
  lone <- which(kept & !pair(to, from) %in% pair(from, to))[1]
  if (!is.na(lone)) refuse("is not symmetric, as for ", list_names(names[c(from[lone], to[lone])]))
  kept <- kept & from > to
  list(names = names, row = from[kept], column = to[kept], value = rep(1, sum(kept)))
}

# Each connected part sums to zero, and is scaled so that its variances have a geometric mean of one
# (Freni-Sterrantino, Ventrucci and Rue, 2018). An island is standard normal.
spatial_structure <- function(graph) {
  count <- length(graph$names)
  all <- seq_len(count)
  weight <- graph$value / max(graph$value)
  degree <- c(rowsum(c(weight, weight, 0 * all), c(graph$row, graph$column, all)))
  part <- cpp_connected_parts(graph$row, graph$column, count)
  set <- match(part, unique(part[degree > 0]), 0L)
  # So slight a precision at one region of each part lets it be factored before it is constrained.
  pin <- ifelse(degree > 0, 1e-8 * (part == all), 1)
  scaled <- function(by) {
    value <- c(by * degree + pin, -by[graph$row] * weight)
    entries <- list(row = c(all, graph$row), column = c(all, graph$column), value = value)
    known_structure(entries, count, set, covered = 1L)
  }
  var <- cpp_structure_variances(scaled(rep(1, count)), count, machine(1))
  if (is.null(var)) refuse_precision("the weights of the graph differ too much")
  scaled(exp(ave(log(var), part)))
}
