# Coloured code would add 100 kB, and take the installed package over 5 MB.
rmarkdown::html_vignette:
  highlight: null
