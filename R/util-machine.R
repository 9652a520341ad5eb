# Threads, instruction set and memory: what a computation may use.

process <- new.env(parent = emptyenv())

machine <- function(threads = getOption("epreg.threads", 2)) {
  if (missing(threads)) check_count(threads, "threads")
  wanted <- getOption("epreg.instructions")
  list(
    threads = if (Sys.getpid() == process$id) min(threads, cpp_cores()) else 1,
    instructions = if (is.null(wanted)) {
      process$instructions[1]
    } else {
      choose_one(wanted, process$instructions, "options(epreg.instructions)")
    }
  )
}

fits_in_memory <- function(doubles) 8 * doubles <= memory_limit()

memory_limit <- function() {
  limit <- getOption("epreg.memory_limit", 8e9)
  check_argument(is.numeric(limit) && limit > 0, limit, "options(epreg.memory_limit)", "positive")
  limit
}

check_memory <- function(doubles, what, way_out) {
  if (fits_in_memory(doubles)) {
    return(invisible())
  }
  gigabytes <- function(bytes) paste(format(signif(bytes / 1e9, 3), big.mark = ","), "GB")
  abort(
    "memory", what, " needs ", gigabytes(8 * doubles), ", above the limit of ",
    gigabytes(memory_limit()), ". ", way_out, ", or raise `options(epreg.memory_limit = )`."
  )
}

# Before several large arrays that will all be kept. R's heap grows by a fifth at a time, each time
# after a full garbage collection, and this takes one for all.
make_room <- function(doubles) {
  if (doubles > 1e7 && fits_in_memory(doubles)) cpp_make_room(doubles)
}

# Matrix products on our kernels, which do not depend on the speed of R's BLAS.
multiply <- function(left, right, t_left = FALSE, t_right = FALSE, on = machine()) {
  cpp_product(left, right, t_left, t_right, on)
}

# A `root` R with R'R = (matrix + weight * ridge)^-1, for the least `weight` that rounding allows.
inverse_root <- function(matrix, ridge, on) {
  for (weight in 100^(0:10)) {
    factor <- cpp_cholesky(matrix + weight * ridge, on)
    if (!is.null(factor)) {
      return(list(root = factor$inverse, weight = weight))
    }
  }
  refuse_precision("the predictors' correlations could not be factored")
}
