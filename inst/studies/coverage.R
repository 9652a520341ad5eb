# The coverage tables of docs/accuracy.md. Run from the package's root by `make intervals`.
library(epreg)
source("inst/studies/report.R")
source("tests/testthat/helper-data.R")

# The percentage of slopes inside their 95% intervals, and their mean summed squared error. `spread`
# draws the sd of the linear predictor, and `prior` gives the prior of the fit.
coverage <- function(family, n, p, spread, prior, datasets = 1000) {
  one <- function(seed) {
    set.seed(seed)
    X <- matrix(rnorm(n * p), n)
    # Counts and times must stay within the range of doubles, which is a condition on the data.
    repeat {
      beta <- rnorm(p, sd = spread() / sqrt(p))
      y <- suppressWarnings(family$draw(drop(X %*% beta)))
      if (isTRUE(all(abs(y) < 1e15 & (y == 0 | abs(y) > 1e-15)))) break
    }
    fit <- ep_glm(X, y, family$family, prior, intercept = FALSE)
    bounds <- confint(fit)
    c(100 * mean(bounds[, 1] < beta & beta < bounds[, 2]), sum((coef(fit) - beta)^2), fit$converged)
  }
  runs <- vapply(on_cores(seq_len(datasets), one), identity, numeric(3))
  message(sprintf(
    "%d x %d: %.1f%% covered; %d fits did not converge", n, p, mean(runs[1, ]), sum(runs[3, ] == 0)
  ))
  rowMeans(runs)
}

ridge <- ep_ridge(standardize = FALSE)
cells <- list()
for (shape in list(c(200, 20), c(100, 200))) {
  column <- function(spread, prior) {
    vapply(test_families, coverage, numeric(3), shape[1], shape[2], spread, prior)
  }
  size <- paste(shape, collapse = " x ")
  learned <- column(function() 1, ridge)
  cells[[paste("Fixed,", size)]] <- column(function() 1, ep_normal(sd = 1 / sqrt(shape[2])))[1, ]
  cells[[paste("Learned,", size)]] <- learned[1, ]
  cells[[paste("Drawn,", size)]] <- column(function() abs(rt(1, 3)), ridge)[1, ]
}
table <- data.frame(
  Family = names(test_families), lapply(cells[c(1, 4, 2, 5, 3, 6)], sprintf, fmt = "%.1f"),
  "Squared error" = sprintf("%.2f", learned[2, ]),
  check.names = FALSE
)
write_section("docs/accuracy.md", "coverage", markdown_table(table))
