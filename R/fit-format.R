# Saved fits. Releases must keep reading what new_fit() stores: any change but an optional field
# needs a new format version, a migration here, and a new fixture in the tests.

format_version <- 2L

# Entry k turns a fit of format k into one of format k + 1.
migrations <- list(
  function(fit) {
    fit$posterior <- posterior_of_format_1(fit)
    fit$rows <- NULL
    # What the fit was made with, and so what its predictions use.
    fit$control[c("hyper", "marginals")] <- list("maximise", "normal")
    fit
  }
)

# Every method reads a fit through this.
current_fit <- function(fit, name = "fit") {
  check_argument(inherits(fit, "ep_glm"), fit, name, "a fit from `ep_glm()`")
  if (!isTRUE(fit$format_version %in% seq_len(format_version))) {
    abort(
      "format", "This fit has format version ", describe(fit$format_version), ", and this epreg ",
      "reads up to version ", format_version, ". Install a newer epreg."
    )
  }
  while (fit$format_version < format_version) {
    fit <- migrations[[fit$format_version]](fit)
    fit$format_version <- fit$format_version + 1L
  }
  if (isS4(fit$x)) check_installed("Matrix", "use a fit of sparse data")
  fit
}
