# What to say of a family that is not supported.

list_families <- function() {
  paste0("The families are ", list_names(names(families), Inf), ".")
}

# What to write instead, by the names that other packages use, in lower case and letters only.
family_synonyms <- list(
  "\"logit\"" = c("logit", "logistic", "bernoulli", "binary"),
  "\"probit\"" = "probit",
  "\"cloglog\"" = "cloglog",
  "\"logit\", \"probit\" or \"cloglog\"" = "binomial",
  "\"poisson\"" = c("poisson", "count", "loglinear"),
  "`ep_negbin()`" = c(
    "nb", "negbin", "negbinom", "nbinom", "negbinomial", "negativebinomial", "quasipoisson"
  ),
  "`ep_negbin(size = 1)`" = "geometric",
  "`Gamma(\"log\")`" = c("gamma", "inversegaussian"),
  "`ep_gamma(shape = 1)`" = "exponential",
  "\"gaussian\"" = c("gaussian", "normal", "linear", "identity"),
  "\"gaussian\", with the log of the response" = "lognormal"
)

refuse_family <- function(shown, name, link = NULL) {
  abort("family", "The family ", shown, " is not supported. ", family_advice(name, link))
}

family_advice <- function(name, link) {
  key <- gsub("[^a-z]", "", tolower(iconv(name, to = "ASCII", sub = "")))
  if (key == "quasibinomial") {
    return("\"logit\" has the same mean, but its intervals allow no overdispersion.")
  }
  if (key == "gaussian" && identical(link, "log")) key <- "gamma"
  known <- unlist(family_synonyms, use.names = FALSE)
  distance <- utils::adist(key, known)
  if (min(distance) > min(nchar(key) %/% 4, 2)) {
    return(list_families())
  }
  advice <- rep(names(family_synonyms), lengths(family_synonyms))[which.min(distance)]
  paste0("The nearest that is: write ", advice, ".")
}

precision_advice <- function(family) {
  paste0(
    "For `glm()`'s reading, as inverse variances, use `family = ep_", family$name,
    "(weights = \"precision\")`."
  )
}
