# Fits seeded, hostile problems and audits each against an independent calculation.
# Usage, from the package's root: Rscript tools/fuzz.R [last seed] [first seed]
library(epreg)
source("inst/studies/report.R")
source("tests/testthat/helper-reference.R")
source("tests/testthat/helper-wider.R")
source("tools/fuzz-plain.R")
source("tools/fuzz-mixed.R")
source("tools/fuzz-wider.R")
source("tools/fuzz-structured.R")

# Each kind of problem has the seeds up to its own.
last_seeds <- c(plain = 20000, mixed = 22000, wider = 23500, structured = 25500)
kind_of_seed <- function(seed) names(last_seeds)[pmin(findInterval(seed - 1, last_seeds) + 1, 4)]

# These priors have only coefficient-wise EP, which is known not to settle on some wide data.
unsettled_tails <- "long tails not settled, warned"

try_problem <- function(seed) {
  warned <- FALSE
  kind <- kind_of_seed(seed)
  make <- list(
    plain = random_problem, mixed = random_mixed_problem, wider = random_wider_problem,
    structured = random_structured_problem
  )
  problem <- make[[kind]](seed)
  unsettled <- c("epreg_convergence_warning", "epreg_search_warning")
  fit <- tryCatch(
    withCallingHandlers(do.call(ep_glm, problem), epreg_warning = function(warning) {
      warned <<- warned || inherits(warning, unsettled)
      invokeRestart("muffleWarning")
    }),
    error = identity
  )
  if (inherits(fit, "error")) {
    return(paste("error:", conditionMessage(fit)))
  }
  summary <- summary(fit)
  # A search that was given up leaves a family's parameter plugged in.
  quasi <- is_quasi(family(fit)$family)
  integrated <- fit$converged && !quasi
  learned <- summary$hyper[integrated | !is.na(summary$hyper[, "sd"]), , drop = FALSE]
  table <- rbind(summary$coefficients[, 1:4, drop = FALSE], learned)
  inclusion <- if (ncol(summary$coefficients) > 4) ep_inclusion(fit)
  rows <- suppressWarnings(switch(kind,
    plain = predict(
      fit, epreg:::design_of(fit)$x[1, , drop = FALSE], "link", TRUE, "credible",
      offset = 0
    ),
    mixed = mixed_numbers(fit, problem$data),
    wider = wider_numbers(fit, problem$data),
    structured = structured_numbers(fit, problem$data)
  ))
  evidence <- if (!quasi) ep_evidence(fit)
  if (!all(is.finite(c(table, inclusion, evidence, unlist(rows), ep_draws(fit, 2))))) {
    return("not finite")
  }
  # A spike can hold a whole interval.
  spiked <- rownames(table) %in% names(which(inclusion < 0.05))
  wide <- table[, "upper"] > table[, "lower"] | (spiked & table[, "upper"] == 0)
  if (!all(wide & table[, "sd"] > 0)) {
    return("an interval without width")
  }
  if (!fit$converged) {
    sites_only <- inherits(problem$prior, c("ep_horseshoe", "ep_student", "ep_laplace"))
    if (!warned) {
      return("not converged, silent")
    }
    return(if (sites_only) unsettled_tails else "not converged, warned")
  }
  # The first, the last and the heaviest of its components.
  weight <- fit$posterior$weight
  audited <- unique(c(1, which.max(weight), length(weight)))
  fit$posterior$components <- fit$posterior$components[audited]
  # Twice `tol`, which leaves the audit room for its own rounding.
  gaps <- audit_fit(fit, attr(problem, "tilts"))
  if (isTRUE(all(gaps < 2e-4))) "converged, audit passed" else "converged, audit FAILED"
}

if (sys.nframe() == 0) {
  given <- as.integer(commandArgs(TRUE))
  limits <- c(given, c(max(last_seeds), 1)[seq_len(2) > length(given)])
  seeds <- limits[2]:limits[1]
  attempt <- function(seed) {
    tryCatch(try_problem(seed), error = function(error) {
      paste("a method failed:", conditionMessage(error))
    })
  }
  attempt_batch <- function(batch) {
    seconds <- system.time(found <- on_cores(batch, attempt))[["elapsed"]]
    message(sprintf("Seeds %d to %d took %.0f s.", min(batch), max(batch), seconds))
    found
  }
  found <- do.call(c, unname(lapply(split(seeds, (seeds - 1) %/% 2000), attempt_batch)))
  outcomes <- vapply(found, function(outcome) if (is.null(outcome)) "crashed" else outcome, "")
  print(table(outcomes))
  good <- outcomes == "converged, audit passed"
  print(split(seeds[!good], outcomes[!good]))
  allowed <- good | outcomes %in% c("not converged, warned", unsettled_tails)
  # Likelihoods with long tails can leave a posterior of several modes, and EP no fixed point.
  # So can a structure that hostile data leave undetermined.
  wider <- kind_of_seed(seeds) %in% c("wider", "structured")
  settles <- outcomes[!wider] != unsettled_tails
  shares <- c(mean(good[!wider][settles]), mean(settles), mean(good[wider]))
  quit(status = !(all(allowed) && all(shares >= c(0.995, 0.985, 0.95), na.rm = TRUE)))
}
