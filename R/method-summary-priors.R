# The priors of a fit, in the numbers that a summary prints.

# Returns list(mean, sd, label) for these coefficients. Those that are shrunk have the sd NA, and
# the intercept has NaN: the heading describes both.
prior_numbers <- function(fit, positions) {
  prior <- core_prior(fit)
  shrunk <- ask_blocks(fit$blocks, "shrunk")
  sd <- replace(replace(stated_sds(fit, prior), shrunk, NA), intercept_of(fit), NaN)
  long_tailed <- !all(find_block(fit, "mixture")$positions %in% c(shrunk, intercept_of(fit)))
  list(
    mean = prior$mean[positions], sd = sd[positions],
    label = if (long_tailed) "prior scale" else "prior sd"
  )
}

stated_sds <- function(fit, prior = core_prior(fit)) replace(prior$sd, improper_positions(fit), Inf)

# Columns of text for the rows that are `shown`, or NULL if none has a number.
prior_columns <- function(prior, shown) {
  sd <- prior$sd[shown]
  if (all(is.na(sd))) {
    return(NULL)
  }
  as_text <- function(values) ifelse(is.na(sd), "", vapply(values, format, "", digits = 3))
  text <- cbind(as_text(prior$mean[shown]), replace(as_text(sd), is.na(sd) & !is.nan(sd), "shrunk"))
  colnames(text) <- c("prior mean", prior$label)
  text[, c(any(prior$mean[shown][!is.na(sd)] != 0), TRUE), drop = FALSE]
}

# Named by hyperparameter. A fit that an earlier release saved has none.
hyperpriors_of <- function(fit) {
  text <- fit$hyperpriors$text
  if (any(names(text) %in% names(fit$hyper))) text[names(text) %in% names(fit$hyper)]
}
