# An ordinal fit, as emmeans takes it.

# The modes are those that emmeans has for MASS::polr().
ordinal_basis <- function(fit, x, ..., mode = "latent", rescale = c(0, 1)) {
  modes <- c("latent", "linear.predictor", "cum.prob", "exc.prob", "prob", "mean.class")
  mode <- choose_one(mode, modes, "mode")
  joint <- joint_with_cutpoints(fit)
  cutpoints <- hyper_names(fit, "cutpoint")
  count <- length(cutpoints)
  if (mode == "latent") {
    # The latent response has its origin at the mean of the cutpoints.
    return(list(
      X = rescale[2] * cbind(x, matrix(-1 / count, nrow(x), count)), V = joint$covariance,
      bhat = joint$mean - rep(0:1, c(ncol(x), count)) * rescale[1] / rescale[2],
      misc = list(offset.mult = rescale[2])
    ))
  }
  misc <- list(
    ylevs = list(cut = cutpoints), tran = family_traits(fit)$link, inv.lbl = "cumprob",
    offset.mult = -1, respName = c(all.vars(blueprint_of(fit)$terms[[2]]), "class")[1]
  )
  if (mode != "linear.predictor") misc[c("mode", "postGridHook")] <- list(mode, ".clm.postGrid")
  cut <- rep(seq_len(count), each = nrow(x))
  list(
    X = cbind(-x[rep(seq_len(nrow(x)), count), , drop = FALSE], diag(count)[cut, , drop = FALSE]),
    bhat = joint$mean, V = joint$covariance, misc = misc
  )
}

emmeans_bases$cutpoint <- ordinal_basis
