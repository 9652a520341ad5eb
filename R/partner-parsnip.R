# See ?`epreg-partners`.

register_parsnip_engines <- function() {
  register_engine("logistic_reg", "classification", "logit", list(
    class = parsnip_method(function(chance, object) object$lvl[1 + (chance > 0.5)]),
    prob = parsnip_method(function(chance, object) {
      setNames(data.frame(unname(1 - chance), unname(chance)), object$lvl)
    }),
    conf_int = parsnip_interval("conf_int", "credible"),
    pred_int = parsnip_interval("pred_int", "prediction")
  ))
  for (model in c("linear_reg", "poisson_reg")) {
    register_engine(model, "regression", if (model == "linear_reg") "gaussian" else "poisson", list(
      numeric = parsnip_method(function(mean, object) unname(mean)),
      conf_int = parsnip_interval("conf_int", "credible"),
      pred_int = parsnip_interval("pred_int", "prediction")
    ))
  }
}

register_engine <- function(model, mode, family, methods) {
  if ("epreg" %in% parsnip::get_from_env(model)$engine) {
    return(invisible())
  }
  parsnip::set_model_engine(model, mode, "epreg")
  parsnip::set_dependency(model, "epreg", "epreg", mode)
  parsnip::set_fit(model, mode, "epreg", list(
    interface = "formula", protect = c("formula", "data", "weights"),
    func = c(pkg = "epreg", fun = "ep_glm"), defaults = list(family = family)
  ))
  # A workflow must leave factors whole, since priors treat a factor as one term.
  parsnip::set_encoding(model, mode, "epreg", list(
    predictor_indicators = "none", compute_intercept = FALSE, remove_intercept = FALSE,
    allow_sparse_x = FALSE
  ))
  methods$raw <- parsnip_method(NULL, type = NULL)
  for (type in names(methods)) parsnip::set_pred(model, mode, "epreg", type, methods[[type]])
}

parsnip_method <- function(post, type = "response", ...) {
  # A grouped fold holds only levels that its fit never saw.
  arguments <- list(
    object = quote(object$fit), newdata = quote(new_data), allow.new.levels = TRUE, ...
  )
  arguments$type <- type
  list(pre = NULL, post = post, func = c(fun = "predict"), args = arguments)
}

parsnip_interval <- function(name, interval) {
  post <- function(result, object) {
    lower <- unname(result$fit[, "lwr"])
    upper <- unname(result$fit[, "upr"])
    out <- list(.pred_lower = lower, .pred_upper = upper)
    if (object$spec$mode == "classification") {
      out <- list(1 - upper, 1 - lower, lower, upper)
      names(out) <- paste0(c(".pred_lower_", ".pred_upper_"), rep(object$lvl, each = 2))
    }
    if (object$spec$method$pred[[name]]$extras$std_error) out$.std_error <- unname(result$se.fit)
    tibble::as_tibble(out)
  }
  parsnip_method(post, interval = interval, se.fit = TRUE, level = quote(level))
}
