# The roots of many rising functions at once.

# Returns list(low, high), between which each function turns from negative to not. f(x, which) gives
# some of them, and may be infinite. Each is done within `tol` of its unit(low, high).
#
# From a `guess`, steps grow until they pass the root. Then they are by the Illinois form of false
# position. They are by bisection where an end has no finite value, and at every fifth step in case
# a function jumps.
narrow_brackets <- function(low, high, f, unit, tol, guess = NULL) {
  at_low <- rep(-Inf, length(low))
  at_high <- rep(Inf, length(low))
  last <- rep(NA, length(low))
  passed <- rep(is.null(guess), length(low))
  step <- 0
  repeat {
    units <- unit(low, high)
    i <- which(high - low > tol * units)
    if (length(i) == 0) {
      return(list(low = low, high = high))
    }
    step <- step + 1
    width <- high[i] - low[i]
    rise <- at_high[i] - at_low[i]
    along <- ifelse(is.finite(rise) & step %% 5 != 0, -at_low[i] / rise, 0.5) * width
    outward <- pmin(0.001 * 4^step * units[i], width / 2)
    along <- ifelse(passed[i], along, ifelse(last[i], width - outward, outward))
    if (step == 1 && !is.null(guess)) along <- guess[i] - low[i]
    margin <- tol * units[i] / 2
    x <- low[i] + pmin(pmax(along, margin), width - margin)
    found <- f(x, i)
    above <- found >= 0
    kept <- ifelse((above == last[i]) %in% TRUE, 0.5, 1)
    at_low[i] <- ifelse(above, kept * at_low[i], found)
    at_high[i] <- ifelse(above, found, kept * at_high[i])
    high[i[above]] <- x[above]
    low[i[!above]] <- x[!above]
    passed[i] <- passed[i] | (above != last[i]) %in% TRUE
    last[i] <- above
  }
}
