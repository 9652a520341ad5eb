# lintr does not know the generics of a package that is only suggested.
# nolint start: object_name_linter.

# See ?`epreg-partners`.

register_ggeffects <- function() {
  register_methods("ggeffects", list(get_predictions = get_predictions.ep_glm))
}

get_predictions.ep_glm <- function(model, data_grid = NULL, terms = NULL, ci_level = 0.95,
                                   type = "fixed", typical = NULL, vcov = NULL, vcov_args = NULL,
                                   condition = NULL, interval = "confidence",
                                   bias_correction = FALSE, link_inverse = NULL, model_info = NULL,
                                   verbose = TRUE, ...) {
  fit <- fit_with_formula(model, "ggeffects")
  type <- choose_one(type, c("fixed", "random"), "type")
  check_own_uncertainty(vcov = vcov)
  if (!isFALSE(bias_correction)) {
    abort(
      c("argument", "unsupported"), "`bias_correction` is not supported. To average over the ",
      "random effects, give `predict()` a new level, with `allow.new.levels = TRUE`."
    )
  }
  bounded <- isTRUE(ci_level > 0)
  # The grid has a placeholder for each grouping variable that was not asked about.
  asked <- c(trimws(sub("\\[.*", "", terms)), names(condition))
  is_asked <- function(term) {
    all(unlist(lapply(expand_bars(list(term)), function(bar) all.vars(bar[[3]]))) %in% asked)
  }
  bars <- Filter(is_asked, random_bars(fit))
  found <- predict(
    fit, data_grid, "response",
    interval = if (interval == "prediction") interval else "credible",
    level = if (bounded) ci_level else 0.95,
    re.form = if (type == "random") with_bars(y ~ 1, bars) else NA, ...
  )
  # An ordinal fit has a row for each class.
  if (is.list(found)) {
    classes <- rep(colnames(found$fit), each = nrow(data_grid))
    data_grid <- data_grid[rep_len(seq_len(nrow(data_grid)), length(classes)), , drop = FALSE]
    data_grid$response.level <- classes
    found <- do.call(cbind, lapply(found, c))
  }
  if (!bounded) found[, c("lwr", "upr")] <- NA
  data_grid[c("predicted", "conf.low", "conf.high")] <- as.data.frame(unname(found))
  data_grid
}

# nolint end
