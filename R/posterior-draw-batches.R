# Joint draws of all parameters, a batch at a time.
#
# A fit's `own` draws are the same in every call, so results of different calls pair, and yet none
# is stored. They come from a stream that the fit itself seeds. Their batches have a size that
# depends only on the fit, and the last is cut short, so fewer draws are the first of more. Other
# draws come from R's stream.

# A list of what `action` gives for each batch: the joint_draws() of all coefficients, and their
# `numbers` among all the draws. It must take no random numbers.
over_draws <- function(fit, ndraws, own, action) {
  sizes <- posterior_kind(fit)$batch_sizes(fit, ndraws, own)
  each_batch <- function() {
    Map(function(size, before) {
      draws <- joint_draws(fit, size, seq_len(coefficient_count(fit)), for_rows = TRUE)
      kept <- seq_len(min(size, ndraws - before))
      action(draws_at(draws, kept), before + kept)
    }, sizes, cumsum(sizes) - sizes)
  }
  if (own) from_own_stream(stream_label(fit), each_batch()) else each_batch()
}

posterior_kinds$components$batch_sizes <- function(fit, ndraws, own) {
  most <- max(1, floor(2e7 / coefficient_count(fit)))
  if (!own) {
    return(in_chunks(ndraws, most, length))
  }
  size <- min(most, usual_draws)
  rep(size, ceiling(ndraws / size))
}

# Two fits that shared their noise would give too narrow a difference between their draws, so the
# label tells posteriors apart. It is rounded, so that fitting again gives the same one.
stream_label <- function(fit) {
  toString(sprintf("%.5e", c(sum(abs(fit$coefficients + fit$sd)), sum(fit$sd), sum(fit$hyper))))
}

# Of the coefficients at these `positions`, which include the unreported ones, and of the
# hyperparameters. Any effects follow from those, by effect_draws().
joint_draws <- function(fit, ndraws, positions, for_rows = FALSE) {
  draws <- coefficient_draws(fit, ndraws, positions, for_rows)
  with_effect_keys(with_hyper_draws(draws, fit, positions), fit)
}
