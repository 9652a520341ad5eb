# Saved fits. Releases must keep reading what new_fit() stores: any change to it needs a new format
# version, a migration here, and a new fixture in the tests.

format_version <- 7L

# Entry k turns a fit of format k into one of a later format.
migrations <- list(
  function(fit) from_format_1(fit), function(fit) from_format_2(fit),
  function(fit) from_format_3(fit), function(fit) from_format_4(fit),
  function(fit) from_format_5(fit), function(fit) from_format_6(fit)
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
  }
  if (isS4(design_of(fit)$x)) check_installed("Matrix", "use a fit of sparse data")
  fit
}
