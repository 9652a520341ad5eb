# R's stream of random numbers.

random_state <- function() {
  if (!exists(".Random.seed", globalenv())) runif(1)
  get(".Random.seed", globalenv())
}

# With a seed, the user's own stream of random numbers is left as it was.
from_seed <- function(seed, expr) {
  if (!is.null(seed)) {
    check_argument(
      is_number(seed) && abs(seed) <= .Machine$integer.max, seed, "seed", "NULL or a whole number"
    )
    before <- random_state()
    on.exit(assign(".Random.seed", before, globalenv())) # nolint: object_name_linter.
    set.seed(seed)
  }
  expr
}

# Takes the random numbers of `expr` from a stream that depends only on the `label`. The state is
# written directly, since set.seed() would also drop a normal that Box-Muller has in hand.
from_own_stream <- function(label, expr) {
  before <- get0(".Random.seed", globalenv(), inherits = FALSE)
  kinds <- RNGkind()
  on.exit(restore_stream(before, kinds))
  # The Mersenne Twister with R's default normals and samples, and the place in its state.
  head <- c(10403L, 624L)
  state <- as.integer((2 * cpp_labelled_uniforms(label, 624) - 1) * .Machine$integer.max)
  assign(".Random.seed", c(head, state), globalenv()) # nolint: object_name_linter.
  expr
}

restore_stream <- function(state, kinds) {
  if (is.null(state)) {
    # R warns again of any outdated kind that the user chose.
    suppressWarnings(RNGkind(kinds[1], kinds[2], kinds[3]))
    rm(".Random.seed", envir = globalenv())
  } else {
    assign(".Random.seed", state, globalenv()) # nolint: object_name_linter.
    # This makes R read its kinds from the state.
    RNGkind()
  }
}

standard_normals <- function(rows, cols) {
  values <- rnorm(as.double(rows) * cols)
  dim(values) <- c(rows, cols)
  values
}

normal_draws <- function(ndraws, root, mean, on) {
  draws <- multiply(standard_normals(ndraws, nrow(root)), root, on = on)
  cpp_rescale_columns(draws, rep(1, length(mean)), mean)
  draws
}

# The symmetric root of the correlations, unlike their eigenvectors, does not jump with rounding.
covariance_root <- function(covariance) {
  if (nrow(covariance) == 0) {
    return(covariance)
  }
  sd <- sqrt(pmax(diag(covariance), 1e-300))
  found <- eigen(covariance / tcrossprod(sd), symmetric = TRUE)
  found$vectors %*% (t(found$vectors * sd) * sqrt(pmax(found$values, 0)))
}
