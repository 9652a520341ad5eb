# The coded rows of a process's shards, kept on disk until the fit ends. Whatever cannot be written
# or read back is read from its source again.
#
# Two files hold a shard's dense columns as bare doubles, which every pass reads into one buffer. A
# third has the rest of list(x, response), as R serializes it.

# `place` is a folder, TRUE for this process's temporary one, or NULL. Returns an environment.
open_cache <- function(place) {
  cache <- list2env(list(open = FALSE, buffer = numeric()))
  if (!is.null(place)) {
    folder <- tempfile("epreg-shards-", if (isTRUE(place)) tempdir() else path.expand(place))
    cache$folder <- folder
    reg.finalizer(cache, close_cache, onexit = TRUE)
    cache$open <- dir.create(folder, showWarnings = FALSE, mode = "0700")
    cache$owner <- Sys.getpid()
  }
  cache
}

# A forked child inherits the cache, and must leave it alone.
close_cache <- function(cache) {
  if (identical(cache$owner, Sys.getpid())) remove_folders(cache$folder)
}

remove_folders <- function(folders) unlink(folders, recursive = TRUE, expand = FALSE)

cache_files <- function(cache, shard) {
  enc2native(file.path(cache$folder, paste0(shard$number, c(".rest", ".first", ".second"))))
}

forget_shard <- function(cache, shard) {
  if (isTRUE(shard$cached)) unlink(cache_files(cache, shard), expand = FALSE)
  shard$cached <- FALSE
}

# After one failure no more is written, so that a full disk is not kept full.
cache_shard <- function(cache, shard, coded, on) {
  forget_shard(cache, shard)
  if (!cache$open) {
    return(invisible())
  }
  files <- cache_files(cache, shard)
  x <- as_columns(coded$x)
  dense <- is_dense_store(x)
  shard$cached <- TRUE
  written <- cpp_write_doubles(files[-1], x$values[dense], on)
  sizes <- as.double(lengths(x$values)) * dense
  x$first <- x$first + ((cumsum(sizes) - sizes) * dense)[x$store]
  x$values[dense] <- list(NULL)
  x$labels <- NULL
  rest <- list(x = x, response = coded$response, doubles = sum(sizes))
  if (!written || !write_object(rest, files[1])) {
    forget_shard(cache, shard)
    cache$open <- FALSE
  }
}

# Returns list(x, response), or NULL. `x` holds good until the next shard is read.
cached_shard <- function(cache, shard, on) {
  if (!isTRUE(shard$cached)) {
    return(NULL)
  }
  files <- cache_files(cache, shard)
  rest <- read_object(files[1])
  if (isTRUE(rest$doubles > length(cache$buffer))) cache$buffer <- cpp_zeros(rest$doubles)
  if (is.null(rest) || !cpp_read_doubles(files[-1], cache$buffer, rest$doubles, on)) {
    forget_shard(cache, shard)
    return(NULL)
  }
  rest$x$values[is_dense_store(rest$x)] <- list(cache$buffer)
  rest[c("x", "response")]
}

# R reports a full disk by an error, by a warning or not at all, so the file's size decides.
write_object <- function(object, file) {
  bytes <- serialize(object, NULL, xdr = FALSE)
  tryCatch(suppressWarnings(writeBin(bytes, file)), error = function(error) NULL)
  isTRUE(file.size(file) == length(bytes))
}

read_object <- function(file) {
  tryCatch(
    unserialize(suppressWarnings(readBin(file, "raw", file.size(file)))),
    error = function(error) NULL
  )
}
