# The coded rows of a process's shards, kept on disk until the fit ends. Whatever cannot be written
# or read back is read from its source again.
#
# One file holds a shard's dense columns as bare doubles, which every pass reads into one buffer. A
# second has the rest of list(x, response), as R serializes it. A large shard's columns are written
# by a thread while R reads the next source, so whatever uses the files calls end_writing() first.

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
  if (identical(cache$owner, Sys.getpid())) {
    on.exit(remove_folders(cache$folder))
    end_writing(cache)
  }
}

remove_folders <- function(folders) unlink(folders, recursive = TRUE, expand = FALSE)

cache_files <- function(cache, shard) {
  enc2native(file.path(cache$folder, paste0(shard$number, c(".rest", ".dense"))))
}

forget_shard <- function(cache, shard) {
  if (isTRUE(shard$cached)) unlink(cache_files(cache, shard), expand = FALSE)
  shard$cached <- FALSE
}

cache_shard <- function(cache, shard, coded, on) {
  end_writing(cache)
  forget_shard(cache, shard)
  if (!cache$open) {
    return(invisible())
  }
  files <- cache_files(cache, shard)
  x <- as_columns(coded$x)
  dense <- is_dense_store(x)
  stores <- x$values[dense]
  sizes <- as.double(lengths(x$values)) * dense
  x$first <- x$first + ((cumsum(sizes) - sizes) * dense)[x$store]
  x$values[dense] <- list(NULL)
  x$labels <- NULL
  shard$cached <- TRUE
  if (!write_object(list(x = x, response = coded$response, doubles = sum(sizes)), files[1])) {
    return(stop_caching(cache, shard))
  }
  aside <- on$threads > 1 && sum(sizes) > 1e5
  cache$writing <- list(shard = shard, handle = cpp_begin_writing(files[2], stores, aside))
  if (!aside) end_writing(cache)
}

end_writing <- function(cache) {
  writing <- cache$writing
  cache$writing <- NULL
  if (!is.null(writing) && !cpp_end_writing(writing$handle)) stop_caching(cache, writing$shard)
}

# After one failure no more is written, so that a full disk is not kept full.
stop_caching <- function(cache, shard) {
  forget_shard(cache, shard)
  cache$open <- FALSE
}

# Returns list(x, response), or NULL. `x` holds good until the next shard is read.
cached_shard <- function(cache, shard, on) {
  end_writing(cache)
  if (!isTRUE(shard$cached)) {
    return(NULL)
  }
  files <- cache_files(cache, shard)
  rest <- read_object(files[1])
  if (isTRUE(rest$doubles > length(cache$buffer))) cache$buffer <- cpp_zeros(rest$doubles)
  if (is.null(rest) || !cpp_read_doubles(files[2], cache$buffer, rest$doubles, on)) {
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
