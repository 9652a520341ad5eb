# Tables of draws. Their `columns` are rows of the table of parameters.

# Those that the arguments of ep_draws() ask for.
draw_columns <- function(fit, parm = NULL, random = FALSE, learned = FALSE) {
  check_flag(random, "random")
  check_flag(learned, "learned")
  positions <- coefficient_positions(fit, parm)
  if (random) fit <- mixed_fit(fit, "`random = TRUE`")
  Map(
    c, new_parameters(as.character(names(fit$coefficients))[positions], "coefficient", positions),
    parameters_in(fit, c(if (random) "effect", if (learned) hyper_roles))
  )
}

# Effects are copied as they are made.
check_draws_memory <- function(ndraws, columns) {
  effects <- sum(columns$role == "effect")
  check_memory(
    as.double(ndraws) * (length(columns$name) + 2 * effects),
    paste0(big(ndraws), " draws", if (effects > 0) " of each random effect"),
    "Take fewer, choose some parameters"
  )
}

# From the joint_draws() of the coefficients at these `positions`.
column_draws <- function(fit, draws, positions, columns) {
  role <- columns$role
  at <- columns$position
  values <- matrix(0, length(draws$component), length(at))
  values[, role == "coefficient"] <- draws$values[, match(at[role == "coefficient"], positions)]
  values[, role %in% hyper_roles] <- draws$hyper[, at[role %in% hyper_roles]]
  if (any(role == "effect")) {
    values[, role == "effect"] <- reported_effect_draws(fit, draws, at[role == "effect"])
  }
  values
}

# The fit's own draws: see R/posterior-draw-batches.R. Each batch is written where it belongs, since
# joining them would double the memory of a wide fit's draws.
own_draws <- function(fit, ndraws, columns) {
  ndraws <- draw_count(fit, ndraws)
  check_draws_memory(ndraws, columns)
  values <- matrix(0, ndraws, length(columns$name), dimnames = list(NULL, columns$name))
  over_draws(fit, ndraws, TRUE, function(draws, numbers) {
    values[numbers, ] <<- column_draws(fit, draws, seq_len(ncol(draws$values)), columns)
    NULL
  })
  values
}
