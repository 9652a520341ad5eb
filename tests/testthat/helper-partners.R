# The fits that each partner package is tested on, and what plots draw.

partner_data <- function() {
  data <- mixed_frame()
  data$outcome <- factor(data$y, 0:1, c("no", "yes"))
  data$site <- factor(rep_len(1:8, nrow(data)))
  data$w <- rep_len(1:3, nrow(data)) * (1 + 2 * data$flag)
  data$visits <- data$count + 2 * (data$site %in% 1:3)
  data
}

# A plain fit and a mixed one.
partner_fits <- function(data = partner_data()) {
  list(
    plain = ep_glm(outcome ~ x + g, "logit", data),
    mixed = ep_glm(visits ~ x + g + (1 | site), "poisson", data)
  )
}

# The arguments of each graphics call that `expr` makes, named by its routine.
drawing <- function(expr) {
  withr::local_pdf(NULL)
  grDevices::dev.control("enable")
  force(expr)
  steps <- lapply(grDevices::recordPlot()[[1]], function(step) as.list(step[[2]]))
  setNames(lapply(steps, `[`, -1), vapply(steps, function(step) c(step[[1]]$name, "")[1], ""))
}

drawn_text <- function(expr) {
  unlist(lapply(drawing(expr), Filter, f = is.character), use.names = FALSE)
}
