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
# shard_shape_sums(), and returns the sum of the answers.
with_remote_shape <- function(component, place, ask) {
  sums <- ask(list(mean = component$mean, root = component$root, intercept = place$intercept))
  if (is.null(sums$tensor)) {
    revise(component, shape = list(skewness = sums$skewness))
  } else {
    with_cubic(component, sums, component$root, place)
  }
}

shape_shard <- function(job, shard, request) {
  loaded <- load_shard(job, shard)
  shard_shape_sums(
    request, engine_design(loaded$x, FALSE, request$centre),
    shard_likelihood(request, loaded$response), finite_offset(loaded$response$offset) %||% 0,
    shard$sites, machine(job$control$threads)
  )
}

shard_shape_sums <- function(request, design, likelihood, offset, sites, on) {
  root <- request$root
  law <- cpp_row_marginals(design, request$mean, root, on)
  sites <- c(sites, list(mean = law$mean + offset, var = law$var))
  third <- cpp_third_derivatives(likelihood, sites, seq_along(law$var))
  reported <- reported_root(root, request)
  across <- multiply(root, reported, t_left = TRUE, on = on)
  Reduce(add_sums, in_chunks(length(third), 1e4, function(rows) {
    z <- centred_rows(design, some_rows(design$x, rows))
    list(if (nrow(root) <= most_in_cubic) {
      cpp_cubic_sums(z, root, third[rows], rep(1, length(rows)))
    } else {
      covariance <- multiply(z, across, on = on)
      list(skewness = cpp_cubed_sums(covariance, third[rows], sqrt(colSums(reported^2))))
    })
  }))
}
