# Carries requests to the nodes of a cluster, and their replies back.

# Some clusters do not tie a node to a process. So every request goes to all nodes, each worker
# signs its reply, and one that gets a request twice repeats its answer. With no `workers`, it waits
# for as many as there are nodes.
hear_from_all <- function(cluster, workers, serve, request) {
  replies <- list()
  answers <- function(reply) {
    is.list(reply) && identical(reply[c("id", "turn")], request[c("id", "turn")])
  }
  for (attempt in 1:4) {
    for (reply in Filter(answers, broadcast(cluster, serve, request))) {
      replies[[reply$worker]] <- reply
    }
    heard <- if (is.null(workers)) {
      length(replies) == length(cluster)
    } else {
      all(workers %in% names(replies))
    }
    if (heard) {
      return(replies[workers %||% sort(names(replies))])
    }
  }
  lost_worker("it no longer answers")
}

broadcast <- function(cluster, ...) {
  if (connected_workers(cluster) < length(cluster)) lost_worker("it is not connected")
  replies <- tryCatch(parallel::clusterCall(cluster, ...), error = function(error) {
    lost_worker(conditionMessage(error))
  })
  if (any(vapply(replies, inherits, NA, "errorValue"))) lost_worker("its connection was reset")
  replies
}

lost_worker <- function(cause) {
  abort(
    "cluster", "A worker has died or been cut off (", cause,
    "), so there is no fit. Start a new cluster."
  )
}

# A mirai cluster would wait for ever for a worker that is gone.
connected_workers <- function(cluster) {
  if (!inherits(cluster, "miraiCluster")) {
    return(length(cluster))
  }
  tryCatch(mirai::status(cluster)$connections, error = function(error) 0)
}

# The workers of a mirai cluster may still be starting, unless they have all been seen before.
await_workers <- function(cluster) {
  id <- attr(cluster, "id")
  if (!inherits(cluster, "miraiCluster") || id %in% process$clusters) {
    return(invisible())
  }
  limit <- getOption("epreg.cluster_timeout", 30)
  check_argument(
    is.numeric(limit) && limit >= 0, limit, "options(epreg.cluster_timeout)", "a number of seconds"
  )
  deadline <- proc.time()[["elapsed"]] + limit
  while ((count <- connected_workers(cluster)) < length(cluster)) {
    if (proc.time()[["elapsed"]] >= deadline) {
      abort(
        "cluster", "Only ", count, " of the cluster's ", count_of(length(cluster), "worker"),
        " connected within ", limit, " seconds. Check that they are running, or raise ",
        "`options(epreg.cluster_timeout = )`."
      )
    }
    Sys.sleep(0.05)
  }
  process$clusters <- c(process$clusters, id)
}

is_socket_cluster <- function(cluster) {
  all(vapply(cluster, inherits, NA, c("SOCKnode", "SOCK0node", "forknode")))
}

# A socket holds its replies in order, including those of calls that were interrupted. So each node
# is asked to echo a token, and is read until it does.
discard_unread <- function(cluster, id, nodes = seq_along(cluster)) {
  if (!is_socket_cluster(cluster)) {
    return(invisible())
  }
  token <- paste(id, basename(tempfile("echo")))
  for (i in nodes) {
    # An unread error is raised here. So is the death of the node, which the next read shows again.
    reply <- tryCatch(parallel::clusterCall(cluster[i], identity, token)[[1]], error = identity)
    while (!identical(reply, token)) {
      reply <- tryCatch(unserialize(cluster[[i]]$con)$value, error = function(error) {
        lost_worker(conditionMessage(error))
      })
    }
  }
}

# Calls `action(id)` on the workers that are left, and leaves no reply unread.
tell_live <- function(cluster, action, id) {
  quietly <- function(expr) tryCatch(suppressWarnings(expr), error = function(error) NULL)
  if (!is_socket_cluster(cluster)) {
    return(quietly(if (connected_workers(cluster) > 0) parallel::clusterCall(cluster, action, id)))
  }
  for (i in seq_along(cluster)) {
    quietly({
      discard_unread(cluster, id, i)
      parallel::clusterCall(cluster[i], action, id)
    })
  }
}
