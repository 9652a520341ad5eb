# A panel for each smooth. Its first two numeric variables are the axes, and any others are at the
# middle of their range.

most_smooth_panels <- 9

# The bases that have these `labels`, or all of them.
chosen_smooths <- function(fit, labels) {
  bases <- bases_of(fit)
  if (is.null(bases)) abort("formula", "The plot of smooths needs a fit with one, such as `s(x)`.")
  all <- vapply(bases, `[[`, "", "label")
  check_argument(all(labels %in% all), labels, "parm", paste("some of", list_names(all, 20)))
  bases[match(labels %||% all, all)]
}

plot_smooths <- function(fit, bases, level, style) {
  inputs <- if (!is.null(fit$model)) basis_inputs(fit$model, blueprint_of(fit)$terms)
  for (page in split(bases, (seq_along(bases) - 1) %/% most_smooth_panels)) {
    shape <- rev(grDevices::n2mfrow(length(page)))
    cells <- replace(numeric(prod(shape)), seq_along(page), seq_along(page))
    on_page(matrix(cells, shape[1], byrow = TRUE), style, function(style) {
      for (basis in page) {
        set_margins(style)
        numbers <- names(Filter(is.numeric, basis$ranges))
        draw <- list(draw_smooth_levels, draw_curves, draw_surface)[[min(length(numbers), 2) + 1]]
        draw(fit, basis, numbers, rows_of_smooth(basis, inputs), level, style)
      }
    })
  }
}

# The values of its variables in some of the rows that it is for.
rows_of_smooth <- function(basis, inputs) {
  levels <- lapply(Filter(is.factor, basis$by), as.character)
  own <- if (!is.null(inputs)) Map(`==`, inputs[names(levels)], levels)
  lapply(inputs[basis$axes], function(column) {
    values <- c(if (length(own) > 0) column[own[[1]]] else column)
    values[unique(round(seq(1, length(values), length.out = min(length(values), 2000))))]
  })
}

# Returns the `grid` that these values of its variables span, with the smooth's `mean` there, and
# with its interval if a `level` is given.
smooth_on_grid <- function(fit, basis, values, level = NULL) {
  middles <- lapply(without(basis$ranges, names(values)), function(range) {
    if (is.factor(range)) range[1] else mean(range)
  })
  grid <- expand.grid(c(values, middles, basis$by), KEEP.OUT.ATTRS = FALSE)
  x <- basis_columns(basis, as.list(grid))
  ends <- if (!is.null(level)) law_interval(part_law(fit, x, basis$positions, "quantiles"), level)
  list(grid = grid, mean = c(x %*% fit$coefficients[basis$positions]), ends = ends)
}

spanning <- function(ranges, count) {
  lapply(ranges, function(range) seq(range[1], range[2], length.out = count))
}

# With a factor there is a curve for each level, and no band.
draw_curves <- function(fit, basis, numbers, rows, level, style) {
  along <- spanning(basis$ranges[numbers], 200)
  factors <- without(basis$ranges, numbers)
  found <- smooth_on_grid(fit, basis, c(along, factors), if (length(factors) == 0) level)
  x <- as_kind(found$grid[[numbers]], blueprint_of(fit)$survey$kinds[numbers])
  curve <- if (length(factors) > 0) interaction(found$grid[names(factors)]) else rep(1, length(x))
  plot_curves(x, found$mean, found$ends, curve, style, xlab = numbers, ylab = basis$label)
  if (!is.null(rows[[numbers]])) graphics::rug(rows[[numbers]], col = "grey50", quiet = TRUE)
}

draw_surface <- function(fit, basis, numbers, rows, level, style) {
  along <- spanning(basis$ranges[numbers[1:2]], 50)
  height <- matrix(smooth_on_grid(fit, basis, along)$mean, 50)
  open_panel(
    style,
    xlim = range(along[[1]]), ylim = range(along[[2]]), xlab = numbers[1], ylab = numbers[2],
    main = basis$label, xaxs = "i", yaxs = "i"
  )
  graphics::image(
    along[[1]], along[[2]], height,
    zlim = c(-1, 1) * max(abs(height), 1e-300), col = grDevices::hcl.colors(41, "Blue-Red 2"),
    add = TRUE
  )
  graphics::contour(along[[1]], along[[2]], height, add = TRUE)
  graphics::points(rows[[numbers[1]]], rows[[numbers[2]]], pch = ".", col = "grey20")
  graphics::box()
}

# A smooth of factors alone has an effect for each level.
draw_smooth_levels <- function(fit, basis, numbers, rows, level, style) {
  found <- smooth_on_grid(fit, basis, basis$ranges, level)
  place <- rank(found$mean, ties.method = "first")
  open_panel(
    style,
    xlim = range(place), ylim = range(found$ends), xlab = "Levels, in order of their effects",
    ylab = basis$label
  )
  guide_line(h = 0)
  graphics::segments(place, found$ends[, 1], y1 = found$ends[, 2], col = style$col)
  graphics::points(place, found$mean, col = style$col, pch = style$pch %||% 16)
}
