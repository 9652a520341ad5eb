# What one process does with its shards. `job` is an environment that lasts for one fit. Each step
# returns a list of results, which hold no rows.

shard_steps <- list(
  session = function(job, argument) list(sorting_sample()),
  assign = function(job, assignment) {
    list2env(assignment$settings, job)
    mine <- which(assignment$owners == job$worker)
    job$shards <- lapply(mine, function(i) {
      list2env(list(number = i, source = assignment$sources[[i]], label = assignment$labels[i]))
    })
    job$cache <- open_cache(assignment$cache)
    as.list(job$cache$folder)
  },
  survey = function(job, argument) each_shard(job, survey_shard),
  summarise = function(job, plan) {
    job$plan <- plan
    job$shards <- Filter(function(shard) shard$rows > 0, job$shards)
    each_shard(job, prepare_shard)
    end_writing(job$cache)
    lapply(job$shards, function(shard) c(shard$description, list(cached = shard$cached)))
  },
  cross = function(job, request) sum_over_shards(job, cross_shard, request),
  digest = function(job, request) each_shard(job, digest_shard, request),
  # The `action` is the name of a function of the job, a shard and the `argument`.
  sum = function(job, request) sum_over_shards(job, get(request$action), request$argument)
)

sum_over_shards <- function(job, action, request) {
  total <- NULL
  each_shard(job, function(job, shard) {
    sums <- action(job, shard, request)
    total <<- if (is.null(total)) sums else add_sums(total, sums)
    NULL
  })
  if (is.null(total)) list() else list(total)
}

each_shard <- function(job, action, ...) {
  lapply(job$shards, function(shard) {
    withCallingHandlers(
      action(job, shard, ...),
      error = function(error) stop(shard_condition(error, shard, "error")),
      warning = function(condition) {
        # Every pass would repeat it.
        if (!conditionMessage(condition) %in% shard$warned) {
          shard$warned <- c(shard$warned, conditionMessage(condition))
          warning(shard_condition(condition, shard, "warning"))
        }
        tryInvokeRestart("muffleWarning")
      },
      message = function(condition) if (!is.null(job$plan)) tryInvokeRestart("muffleMessage")
    )
  })
}

shard_condition <- function(condition, shard, kind) {
  own <- grep("^epreg_", class(condition), value = TRUE)
  class <- unique(c(paste0("epreg_shards_", kind), own, paste0("epreg_", kind), kind, "condition"))
  structure(list(message = paste0(shard$label, ": ", conditionMessage(condition))), class = class)
}

prepare_shard <- function(job, shard) {
  coding <- coding_of(job$plan)
  if (!identical(shard$coding, coding)) {
    coded <- settle_shard(job, shard, evaluate_again(job, shard), coding)
    keep_sample(job, shard, coded)
  }
  shard$sites <- new_sites(shard$rows, c("precision", "shift"))
}

# See sum_over_rows().
marginals_shard <- function(job, shard, request) {
  loaded <- load_shard(job, shard)
  law <- request$law
  eta <- cpp_row_marginals(centred(law, loaded$x), law$mean, law$root, machine(job$control$threads))
  marginals <- list(
    law = new_law(1, cbind(eta$mean + (loaded$response$offset %||% 0)), cbind(eta$var)),
    leverages = shard$sites$precision * eta$var
  )
  get(request$action)(job$family, loaded$response, marginals)
}
