if (requireNamespace("testthat", quietly = TRUE) && requireNamespace("withr", quietly = TRUE)) {
  # A part that takes under a minute. `make test` runs them all.
  quick <- c(
    "censored", "design", "draws", "evidence", "fit-object", "formula", "likelihood", "methods",
    "mixed-likelihood", "mixture-predictions", "plot", "predict", "prior", "quasi", "response",
    "update", "weights"
  )
  testthat::test_check("epreg", filter = paste0("^(", paste(quick, collapse = "|"), ")$"))
} else {
  fit <- epreg::ep_glm(am ~ wt, "logit", mtcars)
  print(summary(fit))
  grDevices::pdf(NULL)
  plot(fit)
  stopifnot(fit$converged, coef(fit)[["wt"]] < 0)
}
