# The kinds of prediction that only some families have. Each takes the fit, its prediction_rows()
# and a `request`, list(type, times, p, se.fit, interval, level), and gives what predict() does.

predict_type <- function(type) {
  switch(type,
    link = predict_mean, response = predict_mean,
    probs = predict_probs, class = predict_class, latent = predict_latent,
    survival = predict_survival, quantile = predict_quantile
  )
}
