# The user's graphical arguments, and what all panels share.

plot_colour <- "#1B5E8C"

frame_arguments <- c("main", "sub", "xlab", "ylab", "xlim", "ylim")

# Returns list(frame, col, pch, par): what replaces a panel's own titles and limits, how its points
# are drawn, and the rest.
as_style <- function(...) {
  given <- list(...)
  names <- names(given) %||% character(length(given))
  unknown <- setdiff(names, c(frame_arguments, names(graphics::par(no.readonly = TRUE))))
  if (length(unknown) > 0) abort("argument", list_names(unknown), " is not a graphical parameter.")
  for (name in intersect(c("xlim", "ylim"), names)) {
    ends <- given[[name]]
    ok <- is.null(ends) || (is.numeric(ends) && length(ends) == 2 && all(is.finite(ends)))
    check_argument(ok, ends, name, "two finite numbers")
  }
  list(
    frame = given[names %in% frame_arguments & lengths(given) > 0],
    col = given[["col"]] %||% plot_colour, pch = given[["pch"]],
    par = given[!names %in% c(frame_arguments, "col", "pch")]
  )
}

# Calls `draw(style)` with the page laid out in these `cells`, and then restores the parameters.
# Over several panels, `main` is the title of the page.
on_page <- function(cells, style, draw) {
  several <- length(cells) > 1
  before <- graphics::par(
    c(if (several) c("mfrow", "cex", "oma"), "mar", "mgp", "las", names(style$par))
  )
  on.exit(graphics::par(before))
  main <- if (several) style$frame$main
  if (several) {
    graphics::layout(cells)
    graphics::par(cex = 0.8, oma = c(0, 0, if (is.null(main)) 0 else 2, 0))
    style$frame$main <- NULL
  }
  graphics::par(mgp = c(2.6, 0.7, 0), las = 0)
  if (length(style$par) > 0) graphics::par(style$par)
  draw(style)
  if (!is.null(main)) graphics::title(main, outer = TRUE)
}

# Room for the axes and a title, and at the left for these `labels` in place of an axis.
set_margins <- function(style, labels = NULL, right = NULL, below = 4) {
  if (any(c("mar", "mai") %in% names(style$par))) {
    return(invisible())
  }
  graphics::par(mar = c(below + !is.null(style$frame$sub), 4, 2.5, 1))
  margins <- graphics::par("mai")
  width <- function(text) max(graphics::strwidth(text, "inches"))
  if (!is.null(labels)) margins[2] <- width(labels) + if (is.null(style$frame$ylab)) 0.25 else 0.5
  if (!is.null(right)) margins[4] <- width(right) + 0.15
  graphics::par(mai = margins)
}

# An empty panel with these arguments of plot.default(), but for those that the user gave. One
# that is `labelled` has names in place of its vertical axis.
open_panel <- function(style, ..., labelled = FALSE) {
  frame <- list(x = NULL, xlab = "", cex.main = style$par$cex.main %||% 1)
  given <- c(list(...), style$frame, if (labelled) list(ylab = "", yaxt = "n"))
  frame[names(given)] <- given
  do.call(graphics::plot, frame[names(frame) != "sub"], quote = TRUE)
  if (!is.null(frame$sub)) graphics::title(sub = frame$sub, line = graphics::par("mar")[1] - 1.2)
  if (labelled) graphics::title(ylab = style$frame$ylab, line = graphics::par("mar")[2] - 1.2)
}

# A panel with a line through the points of each `curve`. One alone has a band between its `ends`.
plot_curves <- function(x, y, ends, curve, style, ...) {
  rows <- split(order(x), curve[order(x)])
  if (length(rows) > 1) ends <- NULL
  open_panel(style, x = range(x), y = range(y, ends), type = "n", ...)
  if (!is.null(ends)) {
    own <- rows[[1]]
    shade <- grDevices::adjustcolor(style$col[1], 0.25)
    outline <- c(ends[own, 1], rev(ends[own, 2]))
    graphics::polygon(x[c(own, rev(own))], outline, col = shade, border = NA)
  }
  guide_line(h = 0)
  own_colours <- length(rows) > 1 && identical(style$col, plot_colour)
  colours <- if (own_colours) grDevices::hcl.colors(length(rows), "Dark 3") else style$col
  colours <- rep_len(colours, length(rows))
  for (j in seq_along(rows)) graphics::lines(x[rows[[j]]], y[rows[[j]]], col = colours[j])
  if (is.factor(curve) && length(rows) %in% 2:8) {
    graphics::legend("topleft", names(rows), col = colours, lty = 1, bty = "n", cex = 0.8)
  }
}

guide_line <- function(...) graphics::abline(..., col = "grey60", lty = 2)

# Cuts the middle out of labels, whose ends tend to tell them apart, until they fit.
shorten <- function(labels, inches) {
  vapply(labels, function(label) {
    short <- label
    keep <- min(nchar(label) %/% 2, 100)
    while (graphics::strwidth(short, "inches") > inches && keep > 2) {
      keep <- keep - 1
      short <- paste0(substr(label, 1, keep), "...", substring(label, nchar(label) - keep + 1))
    }
    short
  }, "")
}
