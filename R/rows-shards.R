#' Data in pieces
#'
#' Describes data that are too large for memory as pieces, or shards, which [ep_glm()] reads one at
#' a time. The result is the posterior of all the data. `vignette("shards")` shows this for CSV
#' files.
#'
#' Factor levels are united across shards, and each column must have the same type in all. A term
#' that depends on other rows, such as `poly(x, 2)` or `scale(x)`, is an error, and so is a `subset`
#' by position. Fix the term's constants instead, as in `poly(x, 2, raw = TRUE)`.
#'
#' Shards take no random terms, and [strong skewness][summary.ep_glm] is not corrected in full. The
#' fit keeps no rows, so it has no `fitted()`, `residuals()`, `logLik()`, `anova()` or [ep_loo()].
#'
#' @param sources A vector or list with an element for each shard, such as file names.
#' @param read A function that takes one source and returns its data frame, the same each time.
#' @param cluster `NULL`, or a cluster from [parallel::makeCluster()] or `mirai::make_cluster()`,
#'   whose workers then read their own shards. They need this version of epreg, and whatever `read`
#'   and the formula use. During the fit they take on your session's locale, time zone and options.
#'   The cluster is left running.
#' @param cache A folder on each machine, where its shards are kept as numbers until the fit ends.
#'   Name another if the temporary folder is small, or held in memory. With `NULL`, or if the folder
#'   is full, the sources are read again in each pass.
#' @return An object of class `ep_shards`.
#' @examples
#' files <- replicate(3, tempfile(fileext = ".rds"))
#' pieces <- split(warpbreaks, warpbreaks$tension)
#' for (i in 1:3) saveRDS(pieces[[i]], files[i])
#' ep_glm(breaks ~ wool + tension, "poisson", data = ep_shards(files))
#' unlink(files)
#' @export
ep_shards <- function(sources, read = readRDS, cluster = NULL, cache = tempdir()) {
  check_argument(
    is.vector(sources) && length(sources) > 0, sources, "sources", "a vector or list of sources"
  )
  check_argument(is.function(read), read, "read", "a function")
  check_argument(
    is.null(cluster) || (inherits(cluster, "cluster") && length(cluster) > 0), cluster, "cluster",
    "NULL or a cluster"
  )
  named <- is.character(cache) && length(cache) == 1 && isTRUE(nzchar(cache, keepNA = TRUE))
  check_argument(is.null(cache) || named, cache, "cache", "NULL or the name of a folder")
  # Each worker, and a later session, has a temporary folder of its own.
  if (identical(cache, tempdir())) cache <- TRUE
  structure(
    list(sources = sources, read = read, cluster = cluster, cache = cache),
    class = "ep_shards"
  )
}

#' @export
print.ep_shards <- function(x, ...) {
  warn_of_dots(...)
  where <- if (is.null(x$cluster)) "this process" else count_of(length(x$cluster), "worker")
  cat(count_of(length(x$sources), "shard"), ", read by ", where, "\n", sep = "")
  invisible(x)
}

shard_labels <- function(sources) {
  vapply(seq_along(sources), function(i) {
    source <- sources[[i]]
    name <- if (is.character(source) && length(source) == 1) source else names(sources)[i]
    paste0("Shard ", i, if (isTRUE(nzchar(name))) paste0(" (", list_names(name), ")"))
  }, "")
}

# See R/rows-base.R.
rows_kinds$shards <- list(
  takes = function(data) inherits(data, "ep_shards"),
  open = function(data, request) checked_shards(data, request),
  read = function(data, request, use) {
    crew <- new_crew(data$cluster)
    on.exit(crew$close())
    use(read_shards(data, crew, request))
  },
  sum = function(rows, action, family, marginals, law) {
    rows$live$sum("marginals_shard", list(action = action, law = law))
  },
  observed = function(rows) rows$own$responses,
  changes = function(rows, design, family, on) rows$own$changes,
  place = function(rows) paste(" from", count_of(rows$own$count, "shard")),
  outline = function(data) list(shard_labels(data$sources), utils::object.size(data$sources)),
  for_posterior = function(rows, design) list(x = NULL, response = rows$response),
  recall = function(rows, name, value) value,
  is_whole = TRUE,
  absence = list(kind = "shards", text = "which a fit of shards does not keep")
)

checked_shards <- function(shards, request) {
  if (length(request$other) > 0) {
    abort(
      "shards", "Shards cannot have random terms, since a group's rows may lie in several. Fit ",
      "the rows in memory."
    )
  }
  algorithm <- request$control$algorithm
  if (algorithm %in% c("dual", "iterative")) {
    abort("shards", "Shards cannot use the ", algorithm, " algorithm.")
  }
  if (length(request$family$parameter) > 1) {
    abort("shards", "Shards cannot have a shape for each row.")
  }
  shards
}

read_shards <- function(shards, crew, request) {
  labels <- shard_labels(shards$sources)
  bases <- if (!is.null(request$bases)) bases_from_knots(request)
  crew$assign(shards, labels, c(
    list(formula = request$fixed, whole = request$formula[[3]], basis_terms = request$bases),
    list(bases = bases), request[c("extras", "contrasts", "family", "control")]
  ))
  in_order <- function(replies) replies[order(vapply(replies, `[[`, 0, "shard"))]

  surveys <- in_order(crew$ask("survey"))
  plan <- unite_surveys(surveys, labels, environment(request$formula))
  traits_of(request$family)$tell_empty(plan$empty_levels)
  check_distinct(surveys, shards$sources, labels)

  parts <- in_order(crew$ask("summarise", plan))
  check_same_design(parts, labels)
  report_uncached(parts, shards$cache)
  summary <- Reduce(pool_summaries, lapply(parts, `[[`, "summary"))
  design <- complete_design(parts[[1]]$design, summary)
  # The first shard's proportions may happen to be all 0 or 1.
  typical <- Find(function(part) !is.null(part$response$trials), parts) %||% parts[[1]]
  add_up <- function(action, argument) {
    Reduce(add_sums, crew$ask("sum", list(action = action, argument = argument)))
  }
  rows <- new_rows(
    "shards", typical$response, summary, shard_probe(crew, machine(request$control$threads)),
    plan$rows, plan$missing,
    has_offset = parts[[1]]$has_offset, variables = plan$columns,
    own = list(
      count = length(labels), responses = lapply(parts, `[[`, "observed"),
      changes = changes_in(summary, design$add_ones)
    ),
    live = list(stride = plan$stride, sum = add_up)
  )
  new_source(rows, design, request$family)
}

report_uncached <- function(parts, cache) {
  count <- sum(!vapply(parts, `[[`, NA, "cached"))
  if (!is.null(cache) && count > 0) {
    folder <- if (isTRUE(cache)) "The temporary folder" else paste("The folder", list_names(cache))
    inform(
      "cache", folder, " is full, absent or not writable, so ", count_of(count, "shard"),
      " will be read again in each pass. For a quicker fit, give `ep_shards()` another `cache`."
    )
  }
}

check_same_design <- function(parts, labels) {
  coding <- function(part) list(part$design$names, part$design$blueprint$contrasts)
  for (part in parts[-1]) {
    if (!identical(coding(part), coding(parts[[1]]))) {
      abort(
        "shards", labels[part$shard], " gives different model columns or contrasts from ",
        labels[parts[[1]]$shard], ". Store its factors and matrices in the same way."
      )
    }
  }
}
