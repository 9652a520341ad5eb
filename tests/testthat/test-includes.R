# The folders of the C++ source, from the ground up. The bindings lie in src itself.
cpp_layers <- list(
  "linalg", c("design", "likelihood"), "prior", "ep", "iterative", c("grouped", "sparsity"),
  c("learn", "posterior"), c("sampling", "structures"), "surrogate", "integrate",
  c("mcmc", "model"), "."
)

# A row for each line that includes a header. The source is at hand only in a checkout.
cpp_includes <- function() {
  root <- testthat::test_path("..", "..", "src")
  files <- dir(root, "[.](h|cpp)$", recursive = TRUE)
  testthat::skip_if(length(files) == 0, "the source is not here")
  lines <- lapply(file.path(root, files), function(file) {
    grep("^ *# *include", readLines(file), value = TRUE)
  })
  data.frame(
    file = rep(files, lengths(lines)), ours = grepl("\"", unlist(lines)),
    header = sub("^[^\"<]*[\"<]([^\">]*).*", "\\1", unlist(lines))
  )
}

test_that("no C++ file includes a header of a higher layer", {
  includes <- cpp_includes()
  includes <- includes[includes$ours, ]
  layer_of <- function(paths) {
    rep(seq_along(cpp_layers), lengths(cpp_layers))[match(dirname(paths), unlist(cpp_layers))]
  }
  # A folder that has no layer fails too.
  allowed <- (layer_of(includes$header) <= layer_of(includes$file)) %in% TRUE
  expect_identical(paste(includes$file, "includes", includes$header)[!allowed], character())
})

test_that("only the bindings include R's headers", {
  includes <- cpp_includes()
  files <- includes$file[grepl("^R", includes$header)]
  expect_true("bridge.h" %in% files)
  expect_identical(files[dirname(files) != "."], character())
})
