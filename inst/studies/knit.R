# Knits the study vignettes ahead, since they need long runs or outside data. Run from the package's
# root by `make vignettes`; name some of them to knit only those.
library(epreg)
for (file in c("designs", "baseline", "rivals", "mixed-models")) {
  source(file.path("inst/studies", paste0(file, ".R")))
}
source("inst/bench/measure.R")

samplers <- readRDS("inst/studies/results/samplers.rds")
colours <- c(EP = "#1B5E8C", rival = "#C8611B", noise = "grey50")
data <- Sys.getenv("EPREG_STUDY_DATA")
if (nzchar(data)) Sys.setenv(EPREG_STUDY_DATA = normalizePath(data))

chosen <- commandArgs(TRUE)
knitr::opts_knit$set(base.dir = normalizePath("vignettes"), root.dir = getwd())
# A palette makes the figures a third of the size.
knitr::knit_hooks$set(pngquant = knitr::hook_pngquant)
if (length(chosen) == 0) chosen <- sub("[.]Rmd$", "", dir("inst/studies/vignettes"))
for (name in chosen) {
  knitr::opts_chunk$set(
    collapse = TRUE, comment = "#>", error = FALSE, fig.path = paste0("figures/", name, "-"),
    fig.width = 7.5, fig.height = 3.1, dpi = 110, fig.cap = "", out.width = "97%",
    pngquant = "--nofs --speed 1 --strip 16"
  )
  knitr::knit(
    file.path("inst/studies/vignettes", paste0(name, ".Rmd")),
    file.path("vignettes", paste0(name, ".Rmd")),
    envir = new.env(), quiet = TRUE
  )
}
