# Grouped data, and mixed models written out as dense ones.

# Level 1 of `a` is a singleton, `b` is nested in `a`, and `c` is crossed with both.
clustered_frame <- function(name, n = 60, seed = 1) {
  withr::local_seed(seed)
  data <- data.frame(
    a = c(1, rep_len(2:8, n - 1)), b = sample(2, n, TRUE), c = sample(letters[1:4], n, TRUE),
    x = rnorm(n), u = rnorm(n), f = gl(2, 1, n), row = seq_len(n)
  )
  eta <- 0.5 * data$x + rnorm(8)[data$a] + rnorm(8, sd = 0.5)[data$a] * data$u
  data$y <- test_families[[name]]$draw(eta + 0.5 * (data$c == "a"))
  data
}

# From the logs of up to three sds, and the atanh of their partial correlations.
covariance_of <- function(theta) {
  k <- match(length(theta), c(1, 3, 6))
  r <- tanh(theta[-seq_len(k)])
  if (k == 3) r[3] <- r[3] * sqrt(prod(1 - r[1:2]^2)) + prod(r[1:2])
  lower <- diag(0.5, k)
  lower[lower.tri(lower)] <- r
  (lower + t(lower)) * tcrossprod(exp(theta[seq_len(k)]))
}

block_diagonal <- function(blocks) as.matrix(Matrix::bdiag(blocks))

# Returns list(Z, cov): a column for each effect of the `bars`, and their prior covariance.
dense_effects <- function(bars, data, theta) {
  used <- 0
  parts <- lapply(bars, function(bar) {
    z <- model.matrix(as.formula(call("~", bar[[2]])), data)
    level <- interaction(data[all.vars(bar[[3]])], drop = TRUE, lex.order = TRUE)
    own <- used + seq_len(choose(ncol(z) + 1, 2))
    used <<- max(own)
    list(
      Z = do.call(cbind, lapply(seq_len(ncol(z)), function(j) model.matrix(~ 0 + level) * z[, j])),
      cov = kronecker(covariance_of(theta[own]), diag(nlevels(level)))
    )
  })
  list(
    Z = unname(do.call(cbind, lapply(parts, `[[`, "Z"))),
    cov = block_diagonal(lapply(parts, `[[`, "cov"))
  )
}

bars_of <- function(fit) lapply(random_terms(fit), `[[`, "bar")

# A fit of `y ~ 0 + f + x` with standard normal priors and these random terms, as a dense model.
dense_twin <- function(bars, data, family, theta, algorithm = "primal") {
  effects <- dense_effects(bars, data, theta)
  X <- unname(cbind(model.matrix(~ 0 + f + x, data), effects$Z))
  ep_glm(X, data$y, family, ep_normal(cov = block_diagonal(list(diag(3), effects$cov))),
    intercept = FALSE, control = tight_plain(algorithm)
  )
}

# A stated prior leaves the covariates of random slopes uncentred, as the dense twin has them.
grouped_twin <- function(terms, data, family, control = tight_plain()) {
  formula <- as.formula(paste("y ~ 0 + f + x +", terms))
  suppressWarnings(
    ep_glm(formula, family, data, ep_normal(0, 1), control = control, prior_random = ep_random(1)),
    "epreg_argument_warning"
  )
}

# Returns the function that runs the engine on a fit's model at any `theta`, and gives its point.
grouped_engine <- function(fit, family, control = tight_plain(), envir = parent.frame()) {
  design <- design_from_matrix(model.matrix(fit), FALSE)
  source <- memory_source(design, fit$rows$response, family, control)
  model <- state_model(source, list(slopes = ep_normal(sd = 1)), same_random_terms(fit, source))
  model <- core_model(new_task(model, control))
  hyperparameters <- model_hyperparameters(model)
  problem <- engine_problem(model, "grouped", hyperparameters, NULL, machine())
  handle <- cpp_engine_open(problem, machine())
  withr::defer(cpp_engine_close(handle), envir)
  session <- new_session(handle, problem, model, control)
  new_search(session, hyperparameters)$visit
}
