# The tables of smooths and structured terms in docs/accuracy.md. Run from the package's root by
# `make structured`, or with PARTS=draws or PARTS=curves for one of them.
library(epreg)
source("inst/studies/report.R")
parts <- if (length(commandArgs(TRUE)) > 0) commandArgs(TRUE) else c("draws", "curves")

public <- function(name, package) {
  place <- new.env()
  utils::data(list = name, package = package, envir = place)
  as.list(place)
}

# The additive relationships of lambs and their parents, who are taken as unrelated.
relationships <- function(lambs) {
  parents <- c(paste0("ewe", lambs$ewe), paste0("ram", lambs$ram))
  founders <- unique(parents)
  shares <- 0.5 * outer(parents, founders, "==")
  shares <- rbind(diag(length(founders)), rowsum(shares, rep(seq_len(nrow(lambs)), 2)))
  out <- tcrossprod(shares)
  diag(out) <- 1
  `dimnames<-`(out, rep(list(c(founders, lambs$id)), 2))
}

public_fits <- list(
  "`s()`: mcycle, Gaussian" = function() ep_glm(accel ~ s(times, k = 20), gaussian, MASS::mcycle),
  "`s()`: Pima, logit" = function() {
    ep_glm(type ~ s(glu) + s(bmi) + s(age), binomial, MASS::Pima.tr)
  },
  "`te()`: quakes, negative binomial" = function() {
    ep_glm(stations ~ te(mag, depth), "negbin", quakes)
  },
  "`ti()`: airquality, gamma" = function() {
    ep_glm(Ozone ~ s(Temp) + s(Wind) + ti(Temp, Wind), "gamma", airquality)
  },
  "`t2()`: Pima, logit" = function() ep_glm(type ~ t2(glu, age), binomial, MASS::Pima.tr),
  "`diag()`: epil, Poisson" = function() {
    ep_glm(y ~ trt + period + diag(period | subject), poisson, MASS::epil)
  },
  "`cs()`: Machines, Gaussian" = function() {
    ep_glm(score ~ Machine + cs(0 + Machine | Worker), gaussian, nlme::Machines)
  },
  "`us()`: Orthodont, Gaussian" = function() {
    ep_glm(distance ~ age + us(age | Subject), gaussian, nlme::Orthodont)
  },
  "`ar1()`: discoveries, Poisson" = function() {
    ep_glm(count ~ ar1(year), poisson, data.frame(count = c(discoveries), year = 1860:1959))
  },
  "`ar1()`: epil, Poisson" = function() {
    ep_glm(y ~ trt + lbase + ar1(0 + period | subject), poisson, MASS::epil)
  },
  "`ar1()`: toenail, logit" = function() {
    ep_glm(outcome ~ treatment * time + ar1(0 + visit | patientID), binomial, HSAUR3::toenail)
  },
  "`ou()`: Ovary, Poisson" = function() {
    formula <- follicles ~ sin(2 * pi * Time) + cos(2 * pi * Time) + ou(0 + Time | Mare)
    ep_glm(formula, poisson, nlme::Ovary)
  },
  "`ou()`: bacteria, logit" = function() {
    ep_glm(y ~ trt + ou(0 + week | ID), binomial, MASS::bacteria)
  },
  "`gr()`: ilri.sheep, Gaussian" = function() {
    lambs <- agridat::ilri.sheep[!is.na(agridat::ilri.sheep$birthwt), ]
    lambs$id <- paste0("lamb", seq_len(nrow(lambs)))
    related <- relationships(lambs)
    ep_glm(birthwt ~ sex + gen + (1 | gr(id, cov = related)), gaussian, lambs)
  },
  "`bym2()`: nc.sids, Poisson" = function() {
    given <- public("nc.sids", "spData")
    graph <- given$ncCC89.nb
    formula <- SID74 ~ I(NWBIR74 / BIR74) + bym2(CNTY.ID, graph) + offset(log(BIR74))
    ep_glm(formula, poisson, given$nc.sids)
  }
)

# The worst errors of the means and of the sds. A scale or a range has a long tail, and so counts by
# its logarithm.
beside_draws <- function(name) {
  fit <- public_fits[[name]]()
  exact <- ep_sample(fit, 20000, seed = 1)
  hyper <- lapply(list(fit, exact), function(one) {
    draws <- ep_draws(one, 20000, integer(), learned = TRUE)
    logged <- grepl("^(smooth|range)", colnames(draws))
    draws[, logged] <- log(draws[, logged])
    cbind(colMeans(draws), apply(draws, 2, sd))
  })
  worst <- function(both) {
    means <- (both[[1]][, 1] - both[[2]][, 1]) / both[[2]][, 2]
    sds <- both[[1]][, 2] / both[[2]][, 2] - 1
    sprintf("%.2f / %.0f%%", max(abs(means)), 100 * max(abs(sds)))
  }
  of_both <- function(moments) worst(lapply(list(fit, exact), moments))
  data.frame(
    Model = name, Coefficients = of_both(function(one) cbind(coef(one), sqrt(diag(vcov(one))))),
    Hyperparameters = worst(hyper),
    "Linear predictors" = of_both(function(one) do.call(cbind, predict(one, se.fit = TRUE))),
    check.names = FALSE
  )
}

if ("draws" %in% parts) {
  set.seed(1)
  rows <- on_cores(names(public_fits), beside_draws, mc.preschedule = FALSE)
  write_section("docs/accuracy.md", "structured", markdown_table(do.call(rbind, rows)))
}

curves <- list(
  Gaussian = list(gaussian(), "normal", 2), Poisson = list(poisson(), "poisson", 0.1),
  Binary = list(binomial(), "binary", 0.33)
)

beside_gam <- function(name) {
  case <- curves[[name]]
  formula <- y ~ s(x0) + s(x1) + s(x2) + s(x3)
  runs <- on_cores(1:200, function(seed) {
    set.seed(seed)
    data <- mgcv::gamSim(1, 400, case[[2]], case[[3]], verbose = FALSE)
    ours <- predict(ep_glm(formula, case[[1]], data), interval = "credible")
    peer <- predict(mgcv::gam(formula, case[[1]], data, method = "REML"), se.fit = TRUE)
    c(
      mean(ours[, "lwr"] < data$f & data$f < ours[, "upr"]),
      mean(abs(peer$fit - data$f) < qnorm(0.975) * peer$se.fit),
      sqrt(mean((ours[, "fit"] - data$f)^2)), sqrt(mean((peer$fit - data$f)^2))
    )
  })
  means <- rowMeans(vapply(runs, identity, numeric(4)))
  data.frame(
    Response = name, "Covered, %" = sprintf("%.1f", 100 * means[1]),
    "By `gam()`, %" = sprintf("%.1f", 100 * means[2]),
    "Error over `gam()`'s" = sprintf("%.3f", means[3] / means[4]), check.names = FALSE
  )
}

if ("curves" %in% parts) {
  rows <- lapply(names(curves), beside_gam)
  write_section("docs/accuracy.md", "curves", markdown_table(do.call(rbind, rows)))
}
