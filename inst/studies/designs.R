# The designs of the paper's studies, with columns in the order of its authors' published results.

# The authors' files, from the folder in EPREG_STUDY_DATA or else from their repository.
study_file <- function(name) {
  folder <- Sys.getenv("EPREG_STUDY_DATA")
  path <- file.path(if (nzchar(folder)) folder else tempdir(), name)
  if (!nzchar(folder) && !file.exists(path)) {
    source <- "https://github.com/niccoloanceschi/EPglm/raw/6442b71/Data-and-Results/"
    utils::download.file(paste0(source, name), path, mode = "wb", quiet = TRUE)
  }
  stored <- new.env()
  load(path, stored)
  as.list(stored)
}

split_design <- function(X, y, train, test, ...) {
  list(X = X[train, ], y = y[train], X_test = X[test, ], y_test = y[test], ...)
}

alzheimer_design <- function(patients = epreg::alzheimer) {
  set.seed(1)
  train <- sample(333, 300)
  assays <- as.matrix(patients[1:128])
  assays <- scale(assays, colMeans(assays[train, ]), 2 * apply(assays[train, ], 2, sd))
  genotype <- data.frame(genotype = relevel(patients$Genotype, "E3E3"))
  flags <- cbind(male = patients$male, model.matrix(~genotype, genotype)[, -1])
  main <- cbind(assays, scale(flags, colMeans(flags[train, ]), FALSE))
  pairs <- rbind(
    which(upper.tri(diag(128)), arr.ind = TRUE),
    cbind(129, 130:134),
    cbind(rep(1:128, each = 6), 129:134)
  )
  X <- cbind(1, main, main[, pairs[, 1]] * main[, pairs[, 2]])
  name <- colnames(main)
  colnames(X) <- c("(Intercept)", name, paste(name[pairs[, 1]], name[pairs[, 2]], sep = ":"))
  split_design(X, as.integer(patients$Class == "Impaired"), train, -train,
    family = "probit", nu2 = 25, groups = rep(c("main", "2-way"), c(ncol(main), nrow(pairs)))
  )
}

football_design <- function() {
  matches <- study_file("football_large_p.RData")$data2
  colnames(matches) <- sub("^X.*21[.]+(X_team)?", "", colnames(matches))
  set.seed(123)
  test <- sample.int(760, 60)
  split_design(matches[, -1], matches[, 1], -test, test, family = "poisson", nu2 = 250 / 1762)
}

# The paper does not give the probit coefficients; they are drawn here as in its Poisson study.
simulated_design <- function(family, p, n = 500, n_test = 100, seed = p) {
  set.seed(seed)
  counts <- family == "poisson"
  X <- scale(matrix(rnorm((n + n_test) * (p - 1)), ncol = p - 1))
  X <- cbind(1, X / if (counts) 2 * sqrt(p - 1) else 2)
  eta <- drop(X %*% c(if (counts) 5 else runif(1, -5, 5), runif(p - 1, -5, 5)))
  y <- if (counts) rpois(length(eta), exp(eta)) else rbinom(length(eta), 1, pnorm(eta))
  split_design(X, y, seq_len(n), -seq_len(n), family = family, nu2 = if (counts) 250 / p else 25)
}

# The paper's model: X as it stands, and every coefficient N(0, nu2), and plain EP. `...` goes to
# ep_control().
fit_as_paper <- function(design, ...) {
  prior <- epreg::ep_normal(sd = sqrt(design$nu2))
  control <- epreg::ep_control(..., hyper = "maximise", marginals = "normal")
  epreg::ep_glm(design$X, design$y, design$family, prior, intercept = FALSE, control = control)
}
