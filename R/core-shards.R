# Rows in shards, as the core takes them.

core_rows$shards <- function(rows) {
  state <- NULL
  ask <- function(action) function(request) rows$live$sum(action, c(request, state))
  list(
    algorithm = "parallel", has_sites = FALSE,
    problem = function(...) list(stride = rows$live$stride, remote = ask("pass_shard")),
    prepare = function(family, options, centre) {
      state <<- list(family = family, options = options, centre = centre)
    },
    finish = function(component, model, control, outcome) {
      place <- list(centre = model$prior$centre, intercept = model$design$intercept)
      skewed <- corrects(control, model$family) && isTRUE(outcome$widest > narrow_var(model$family))
      if (skewed) with_remote_shape(component, place, ask("shape_shard")) else component
    }
  )
}

pass_shard <- function(job, shard, request) {
  loaded <- if (request$sampled) load_sample(job, shard) else load_shard(job, shard)
  sites <- if (request$sampled) new_sites(nrow(loaded$x), c("precision", "shift")) else shard$sites
  cpp_pass(
    engine_design(loaded$x, FALSE, request$centre), shard_likelihood(request, loaded$response),
    finite_offset(loaded$response$offset), sites, request, machine(job$control$threads)
  )
}

shard_likelihood <- function(request, response) {
  do.call(as_likelihood, c(list(request$family, response), request$options))
}

# Shards add up their parts while they hold the component's sites. `ask` takes a request for
# shape_shard(), and returns the sum of the answers.
with_remote_shape <- function(component, place, ask) {
  law <- list(mean = component$mean, root = component$root, intercept = place$intercept)
  with_shapes(component, cpp_summed_shape(c(law, place["centre"]), ask(law), machine(1)))
}

shape_shard <- function(job, shard, request) {
  loaded <- load_shard(job, shard)
  cpp_shape_sums(
    request, loaded$x, shard_likelihood(request, loaded$response),
    finite_offset(loaded$response$offset), shard$sites, machine(job$control$threads)
  )
}
