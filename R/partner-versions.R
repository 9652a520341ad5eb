# The least version of each partner package that works with a fit, as DESCRIPTION has it.

partners <- c(
  "bayesplot", "bayestestR", "broom.helpers", "DHARMa", "emmeans", "generics", "ggeffects",
  "gtsummary", "insight", "loo", "marginaleffects", "modelsummary", "parameters", "parsnip",
  "performance", "posterior", "rstantools", "workflows"
)

# "0.0" if any will do.
least_version <- function(package) {
  fields <- utils::packageDescription("epreg", fields = c("Suggests", "Enhances"))
  entries <- trimws(unlist(strsplit(unlist(fields), ","), use.names = FALSE))
  entry <- entries[startsWith(entries, paste(package, "("))]
  if (length(entry) == 0) "0.0" else gsub(".*>=\\s*|[)]", "", entry)
}

# NULL unless the version that is loaded is too old.
version_advice <- function(package) {
  found <- getNamespaceVersion(package)
  least <- least_version(package)
  if (package_version(found) < least) {
    paste0(
      "Fits from epreg need ", package, " ", least, " or later, and this is version ", found,
      ". Update it with `install.packages(\"", package, "\")`."
    )
  }
}

check_partner <- function(package) {
  advice <- version_advice(package)
  if (!is.null(advice)) abort("package", advice)
}

# Calls `action` once `package` is loaded, which it may be already.
when_loaded <- function(package, action) {
  force(action)
  setHook(packageEvent(package, "onLoad"), function(...) action())
  if (isNamespaceLoaded(package)) action()
}

# An old version may never reach a method of ours, so it is named as it loads.
welcome_partner <- function(package, register = NULL) {
  when_loaded(package, function() {
    advice <- version_advice(package)
    if (!is.null(advice)) packageStartupMessage(advice)
    if (!is.null(register)) register()
  })
}

# For generics that older versions lack. Those would not load beside an entry in NAMESPACE.
register_methods <- function(package, methods) {
  for (generic in intersect(names(methods), getNamespaceExports(package))) {
    registerS3method(generic, "ep_glm", methods[[generic]], asNamespace(package))
  }
}
