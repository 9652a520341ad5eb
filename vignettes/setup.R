# The settings of the vignettes that are run when the package is built.
knitr::opts_chunk$set(collapse = TRUE, comment = "#>", fig.width = 7)

# A palette makes the figures a quarter of the size.
if (nzchar(Sys.which("pngquant"))) {
  knitr::knit_hooks$set(pngquant = knitr::hook_pngquant)
  knitr::opts_chunk$set(pngquant = "--nofs --speed 1 --strip 16")
}
