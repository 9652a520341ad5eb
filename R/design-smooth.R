# mgcv's smooths, as a kind of basis: see R/design-basis.R. mgcv reads the names of variables as
# code, so it sees each under a syntactic name.

basis_kinds$smooth <- list(
  heads = c("s", "te", "ti", "t2"), package = "mgcv",
  variables = function(term) c(smooth_axes(term), smooth_by(term)),
  make = function(terms, columns, knots, home) make_smooths(terms, columns, knots, home),
  columns = function(own, columns) {
    check_installed("mgcv", "predict from a fit that has smooths")
    data <- syntactic(columns)
    with_context(
      mgcv::PredictMat(own, data, NROW(data[[1]])), "newdata", "Could not evaluate a smooth"
    )
  }
)

smooth_axes <- function(term) {
  arguments <- as.list(term)[-1]
  axes <- unname(arguments[!nzchar(names(arguments) %||% character(length(arguments)))])
  if (length(axes) == 0 || !all(vapply(axes, is.language, NA)) || "." %in% all.names(term)) {
    refuse_smooth(term, "must name its variables first, and then its other arguments")
  }
  axes
}

smooth_head <- function(term) sub("mgcv::", "", operator_of(term), fixed = TRUE)

smooth_by <- function(term) if (is.language(term$by)) list(term$by)

refuse_smooth <- function(term, ..., kind = "formula") {
  abort(kind, "The smooth ", list_names(deparse1(term)), " ", ..., ".")
}

syntactic <- function(columns) setNames(columns, make.names(names(columns)))

make_smooths <- function(terms, columns, knots, home) {
  check_installed("mgcv", "fit smooths")
  data <- syntactic(columns)
  rows <- NROW(data[[1]])
  each <- lapply(terms, function(term) {
    specification <- specify_smooth(term, home)
    check_smooth_values(term, specification, columns)
    with_context(
      mgcv::smoothCon(specification, data, syntactic(knots), TRUE, n = rows, modCon = 3),
      "design", "Could not make the basis of ", list_names(deparse1(term))
    )
  })
  # A smooth gives up what one of fewer of its variables has.
  smooths <- mgcv::gam.side(do.call(c, each), matrix(1, rows), with.pen = FALSE)
  terms <- rep(terms, lengths(each))
  labels <- make.unique(unlist(Map(smooth_label, smooths, terms)))
  bases <- Map(smooth_basis, smooths, terms, labels, list(columns))
  # Those that have one `id` take the scales of the first.
  ids <- lapply(smooths, `[[`, "id")
  for (j in which(lengths(ids) > 0)) {
    first <- bases[[match(ids[j], ids)]]
    if (length(first$scales) != length(bases[[j]]$scales)) {
      refuse_smooth(bases[[j]]$term, "shares its `id` with one that has other penalties")
    }
    bases[[j]]$scales <- first$scales
  }
  bases
}

specify_smooth <- function(term, home) {
  constructor <- getExportedValue("mgcv", smooth_head(term))
  arguments <- as.list(term)[-1]
  options <- arguments[nzchar(names(arguments)) & names(arguments) != "by"]
  unknown <- setdiff(names(options), names(formals(constructor)))
  if (length(unknown) > 0) refuse_smooth(term, "has the unknown argument ", list_names(unknown))
  if (!is.null(options[["sp"]])) {
    refuse_smooth(
      term, "states `sp`, but the smoothness is always learned. For no penalty, use `fx = TRUE`",
      kind = c("formula", "unsupported")
    )
  }
  renamed <- function(variable) as.name(make.names(deparse1(variable)))
  variables <- c(lapply(smooth_axes(term), renamed), by = lapply(smooth_by(term), renamed))
  with_context(
    do.call(constructor, c(variables, lapply(options, eval, home)), envir = home),
    "formula", "Could not read the smooth ", list_names(deparse1(term))
  )
}

# mgcv names neither the variable nor the numbers, and lets some bases through.
check_smooth_values <- function(term, specification, columns) {
  home <- asNamespace("mgcv")
  for (margin in specification$margin %||% list(specification)) {
    own <- columns[match(margin$term, make.names(names(columns)))]
    kind <- sub(".smooth.spec", "", class(margin)[1], fixed = TRUE)
    if (is.null(utils::getS3method("smooth.construct", class(margin)[1], TRUE, home))) {
      refuse_smooth(term, "has the unknown basis ", list_names(kind), ". See `?mgcv::smooth.terms`")
    }
    if (kind %in% c("re", "mrf", "fs", "sz")) next
    for (name in names(Filter(is.factor, own))) {
      refuse_smooth(
        term, "needs numbers, but ", list_names(name), " is categorical. For a curve in each of ",
        "its levels, write `s(x, by = f)`",
        kind = "design"
      )
    }
    count <- length(unique(Reduce(function(key, column) {
      match(key, key) + length(key) * (match(column, column) - 1)
    }, lapply(own, c))))
    defaults <- c(tp = 10, ts = 10, cr = 10, cs = 10, cc = 10)
    size <- if (margin$bs.dim > 0) margin$bs.dim else defaults[kind]
    if (count < 3 || (kind %in% names(defaults) && count < size)) {
      refuse_smooth(
        term, "needs more distinct values than the ", count, " of ", list_names(names(own)), ". ",
        if (count >= 3) paste0("Set `k = ", count, "` or less") else "Use a plain term",
        kind = "design"
      )
    }
  }
}

# As mgcv has it, but for the names of the variables.
smooth_label <- function(smooth, term) {
  axes <- paste(vapply(smooth_axes(term), deparse1, ""), collapse = ",")
  by <- sprintf(":%s", vapply(smooth_by(term), deparse1, ""))
  paste0(smooth_head(term), "(", axes, ")", by, smooth$by.level)
}

smooth_basis <- function(smooth, term, label, columns) {
  if (!is.null(attr(smooth$X, "offset"))) refuse_smooth(term, "has an offset, which is not allowed")
  axes <- vapply(smooth_axes(term), deparse1, "")
  by <- vapply(smooth_by(term), deparse1, "")
  penalties <- if (!isTRUE(smooth$fixed)) smooth$S
  scales <- sprintf("smooth[%s%s]", label, if (length(penalties) > 1) seq_along(penalties) else "")
  at <- lapply(columns[by], function(column) {
    if (is.factor(column)) factor(smooth$by.level, levels(column)) else 1
  })
  centred <- length(by) == 0 && isTRUE(attr(smooth, "nCons") > 0) && is.null(smooth$point.con)
  new_basis(
    "smooth", term, label, without_rows(smooth), as.matrix(smooth$X), penalties,
    scales[seq_along(penalties)], axes, at, centred
  )
}

# A formula in a smooth would hold on to the frame that made it.
without_rows <- function(smooth) {
  smooth[c("X", "Xp", "X0", "Xb", "ind", "fac")] <- NULL
  if (inherits(smooth$form, "formula")) environment(smooth$form) <- asNamespace("stats")
  for (j in seq_along(smooth$margin)) smooth$margin[[j]] <- without_rows(smooth$margin[[j]])
  smooth
}
