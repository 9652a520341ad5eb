# Runs the steps of R/rows-shard-worker.R in this process, or on each worker of a cluster.
#
# A crew is list(assign, ask, close). `ask(step, argument)` returns the workers' results, joined.

new_crew <- function(cluster) if (is.null(cluster)) local_crew() else cluster_crew(cluster)

local_crew <- function() {
  job <- list2env(list(worker = 1))
  ask <- function(step, argument = NULL) shard_steps[[step]](job, argument)
  list(
    assign = function(shards, labels, settings) {
      ask("assign", list(
        sources = shards$sources, labels = labels, owners = rep(1, length(labels)),
        cache = shards$cache, settings = c(settings, list(read = shards$read))
      ))
    },
    ask = ask, close = function() close_cache(job$cache)
  )
}

cluster_crew <- function(cluster) {
  id <- paste(basename(tempfile("job")), Sys.getpid(), Sys.info()[["nodename"]])
  session <- session_settings()
  turn <- 0
  workers <- folders <- NULL
  ask <- function(step, argument = NULL) {
    turn <<- turn + 1
    request <- list(
      id = id, turn = turn, step = step, session = session, argument = serialize(argument, NULL)
    )
    replies <- hear_from_all(cluster, workers, relay_request, request)
    replies <- lapply(unname(replies), function(reply) unserialize(reply$content))
    for (reply in replies) {
      for (condition in reply$warnings) warning(condition)
      if (!is.null(reply$error)) stop(reply$error)
    }
    unlist(lapply(replies, `[[`, "value"), recursive = FALSE)
  }
  list(
    assign = function(shards, labels, settings) {
      workers <<- meet_workers(cluster, id)
      check_sessions(ask("session"))
      formula <- settings$formula
      used <- c(all.names(formula), unlist(lapply(Filter(is.language, settings$extras), all.names)))
      environment(settings$formula) <- slim_environment(environment(formula), used)
      folders <<- ask("assign", list(
        sources = shards$sources, labels = labels, owners = rep_len(workers, length(labels)),
        cache = shards$cache, settings = c(settings, list(read = slim_object(shards$read, 0)))
      ))
    },
    ask = ask,
    close = function() {
      # A worker that has died leaves its cache, which can be removed if it is on this machine.
      on.exit(remove_folders(grep("epreg-shards-[0-9a-f]+$", unlist(folders), value = TRUE)))
      if (!is.null(workers)) tell_live(cluster, close_job, id)
    }
  )
}

# Returns the workers' names, once each is known to run this epreg.
meet_workers <- function(cluster, id) {
  await_workers(cluster)
  discard_unread(cluster, id)
  replies <- hear_from_all(cluster, NULL, introduce_worker, list(id = id, turn = 0))
  ours <- unname(getNamespaceVersion("epreg"))
  for (reply in replies) {
    if (is.null(reply$version)) abort("cluster", "A worker cannot load epreg. Install it on each.")
    if (reply$version != ours) {
      abort(
        "cluster", "A worker has epreg ", reply$version, ", and this session has ", ours,
        ". Install the same version on each, and start a new cluster."
      )
    }
  }
  names(replies)
}

# Runs where epreg may be absent or of another version, so it uses base R alone.
introduce_worker <- function(request) {
  list(
    worker = paste(Sys.info()[["nodename"]], Sys.getpid(), basename(tempdir())),
    id = request$id, turn = request$turn,
    version = if (requireNamespace("epreg", quietly = TRUE)) getNamespaceVersion("epreg")
  )
}
environment(introduce_worker) <- baseenv()

jobs <- new.env(parent = emptyenv())

# This travels with every request, in place of the code that it calls. R writes to a socket 4 KB at
# a time, and TCP holds a second piece back for some 40 ms.
relay_request <- function(request) serve_request(request)

serve_request <- function(request) {
  signature <- introduce_worker(request)
  if (request$turn == 1 && is.null(jobs[[request$id]])) {
    # An interrupted fit may have left its job behind.
    close_job(names(jobs))
    jobs[[request$id]] <- list2env(signature["worker"])
  }
  job <- jobs[[request$id]]
  if (is.null(job)) {
    return(NULL)
  }
  if (!identical(job$turn, request$turn)) {
    # Text is packed and unpacked in the caller's locale too.
    job$reply <- with_session(request$session, {
      serialize(run_step(job, request$step, unserialize(request$argument)), NULL)
    })
    job$turn <- request$turn
  }
  c(signature, list(content = job$reply))
}

# Returns list(value, warnings, error).
run_step <- function(job, step, argument) {
  # A condition's call can hold rows, which must stay here.
  bare <- function(condition) {
    structure(list(message = conditionMessage(condition)), class = class(condition))
  }
  warnings <- list()
  keep_warning <- function(condition) {
    warnings <<- c(warnings, list(bare(condition)))
    tryInvokeRestart("muffleWarning")
  }
  outcome <- tryCatch(
    list(value = withCallingHandlers(shard_steps[[step]](job, argument), warning = keep_warning)),
    error = function(error) list(error = bare(error))
  )
  c(outcome, list(warnings = warnings))
}

close_job <- function(ids) {
  for (id in intersect(ids, names(jobs))) {
    close_cache(jobs[[id]]$cache)
    rm(list = id, envir = jobs)
  }
}
