# Timing, memory, and the rows of the benchmark's tables.

seconds <- function(action) {
  started <- Sys.time()
  action()
  as.double(Sys.time() - started, units = "secs")
}

# Median times of several actions. They take turns, so that a change in the machine's load meets
# them all; one that is quick runs for at `least` so long a turn, and one that takes 40 s only once.
median_times <- function(..., turns = 3, least = 0.5) {
  actions <- list(...)
  times <- lapply(actions, function(action) numeric())
  for (turn in seq_len(turns)) {
    for (i in seq_along(actions)) {
      if (any(times[[i]] > 40)) next
      gc()
      spent <- numeric()
      while (sum(spent) < least) spent <- c(spent, seconds(actions[[i]]))
      times[[i]] <- c(times[[i]], spent)
    }
  }
  vapply(times, median, 0)
}

resident_mb <- function(field) {
  status <- if (file.exists("/proc/self/status")) readLines("/proc/self/status")
  c(as.double(gsub("\\D", "", grep(field, status, value = TRUE))) * 1024 / 1e6, NA)[1]
}

# The time of one run, and the most memory that it adds, in MB. Resident memory misses what is taken
# from freed space, and R's count misses the engine's own, so this is the larger of the two.
measure_once <- function(action) {
  heap <- gc(reset = TRUE)["Vcells", "used"]
  if (file.exists("/proc/self/clear_refs")) cat("5", file = "/proc/self/clear_refs")
  before <- resident_mb("VmRSS")
  time <- seconds(action)
  resident <- resident_mb("VmHWM") - before
  counted <- 8e-6 * (gc()["Vcells", "max used"] - heap)
  list(time = time, memory = max(resident, counted, na.rm = TRUE))
}

figure <- function(value) format(signif(value, 3), big.mark = ",", scientific = FALSE)

as_time <- function(time) {
  if (time < 1) paste(figure(1000 * time), "ms") else paste(figure(time), "s")
}

# `target` is a lower bound, or with `at_most` an upper one. An infinite one stands for none.
result <- function(case, measured, value, unit, target, at_most = FALSE, memory = NA) {
  met <- if (at_most) value <= target else value >= target
  bound <- paste0(if (at_most) "at most " else "at least ", figure(target), unit)
  if (unit == " x faster" && isTRUE(value < 1)) unit <- " x its speed"
  judged <- !is.infinite(target)
  data.frame(
    Case = case, Measured = measured, Result = paste0(figure(value), unit),
    Target = if (judged) bound else "",
    Met = if (!judged) "" else if (isTRUE(met)) "yes" else "**no**",
    "Peak MB" = if (is.na(memory)) "" else figure(round(memory)),
    check.names = FALSE
  )
}

race <- function(case, ours, peer_name, peer, target, turns = 3) {
  memory <- measure_once(ours)$memory
  times <- median_times(ours, peer, turns = turns)
  measured <- paste0(as_time(times[1]), "; ", peer_name, " ", as_time(times[2]))
  result(case, measured, times[2] / times[1], " x faster", target, memory = memory)
}

describe_machine <- function() {
  cpu <- if (file.exists("/proc/cpuinfo")) {
    grep("model name", readLines("/proc/cpuinfo"), value = TRUE)
  }
  on <- epreg:::machine()
  reference <- grepl("/blas/libblas|libRblas", extSoftVersion()[["BLAS"]])
  paste0(
    sub(".*: ", "", c(cpu, Sys.info()[["machine"]])[1]), ", ", on$threads, " threads with ",
    toupper(on$instructions), ", R ", getRversion(), " and ",
    if (reference) "its reference" else "an optimised", " BLAS"
  )
}
