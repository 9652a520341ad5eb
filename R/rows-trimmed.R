# The rows of a fit from ep_trim(): see R/rows-base.R. Their `response` has only its levels and
# which fields it has, and their `own` has
#   x, response   of the training rows that the posterior still reads, if it reads any
#   answers       what recalled() gives, by name
#   place, changes   as the kind that they had gave them

rows_kinds$trimmed <- list(
  takes = function(data) FALSE,
  changes = function(rows, design, family, on) rows$own$changes,
  place = function(rows) rows$own$place,
  for_posterior = function(rows, design) rows$own[c("x", "response")],
  recall = function(rows, name, value) rows$own$answers[[name]],
  is_whole = FALSE,
  absence = list(
    kind = "trimmed", text = "which `ep_trim()` removed",
    advice = " Use the fit from before it was trimmed."
  )
)

# `needed` is from needed_rows().
trimmed_rows <- function(rows, design, needed, answers, changes) {
  own <- list(
    x = if (needed$design) bare_rows(design$x, needed$rows),
    response = if (needed$likelihood) response_at(rows$response, needed$rows),
    answers = answers, place = rows_kind(rows)$place(rows), changes = changes
  )
  response <- response_at(rows$response, 0)
  if (!has_trials(rows$response)) response <- revise(response, trials = NULL)
  revise(rows, kind = "trimmed", response = response, own = own)
}

bare_rows <- function(x, rows) {
  dimnames(x) <- if (isS4(x)) list(NULL, NULL)
  kept_rows(x, rows)
}
