# The rules of docs/architecture.md.

layer_of <- function(files) {
  layers <- c(
    RcppExports = 0, util = 1, family = 2, design = 3, rows = 4, prior = 5, block = 6, core = 7,
    posterior = 8, fit = 9, method = 10, plot = 10, partner = 10, epreg = 10, data = 10
  )
  unname(layers[sub("[-.].*", "", files)])
}

test_that("no file calls a higher layer, and no cycle of calls has over 15 files", {
  needs("codetools")
  code <- source_code()
  expect_identical(names(code)[is.na(layer_of(names(code)))], character())
  calls <- references(code)
  upward <- calls[which(layer_of(calls$to) > layer_of(calls$from)), ]
  expect_identical(paste(upward$from, upward$name), character())
  expect_lte(largest_cycle(calls$from, calls$to), 15)

  bindings <- "^cpp_(engine|search|coefficient_sites|single_effects|pass|chains)"
  fitting <- calls$from[grepl(bindings, calls$name)]
  expect_identical(unique(sub("-.*", "", fitting)), "core")
})

test_that("cycles are counted in files", {
  expect_equal(largest_cycle(c("a", "b", "c", "c", "d"), c("b", "c", "a", "d", "e")), 3)
})

test_that("no name is defined twice", {
  defined <- definitions(source_code())
  expect_identical(unname(defined[duplicated(defined)]), character())
})

test_that("only a kind's own files and the migrations ask whether a model is of that kind", {
  asked <- function(what) paste0("(is[.]null|length|isTRUE)\\([^,&|)]*?(", what, ")")
  compared <- function(name) paste0("(==|!=|%in%|identical\\(.*,|inherits\\(.*,) *\"", name, "\"")
  questions <- list(
    random = c(
      asked("random_(terms|bars)\\(|[$]random\\b|[$]bars\\b|\"(random|sd)\""), compared("grouped"),
      "[$]kind *[=!]= *\"random\""
    ),
    ordinal = c(asked("cutpoint"), compared("(cutpoint|ordinal)"), "[$]ordered\\b"),
    mixture = c(
      asked("[$]mixture\\b|\"mixture\""), compared("(mixture|single_effect|coefficientwise)")
    ),
    shard = c(asked("[$](shards|remote)\\b"), compared("(ep_)?shards"))
  )
  for (kind in names(questions)) {
    files <- files_matching(paste(questions[[kind]], collapse = "|"))
    expect_true(any(grepl(kind, files)))
    expect_identical(setdiff(files[!grepl(kind, files)], "fit-migrations.R"), character())
  }
})

test_that("only the core and the posterior read how a component is stored", {
  files <- files_matching("[$](solver|site_sd|geometry|cubic)\\b|[$]posterior[$]components")
  expect_true("posterior-base.R" %in% files)
  expect_identical(files[!grepl("^(core|posterior)-", files)], "fit-migrations.R")
})

test_that("only a family's files know its name", {
  names <- paste0("\"(", paste(names(families), collapse = "|"), ")\"")
  tests <- paste0("family[$]name *(==|!=|%in%)|(==|!=) *", names, "|families\\[\\[")
  files <- files_matching(tests)
  expect_true("family-base.R" %in% files)
  expect_true(all(startsWith(files, "family")))
})

# The fields of each record in a fit, by the name that the code gives such a record.
record_fields <- function(fit) {
  fit <- current_fit(fit)
  records <- list(
    fit = fit, rows = fit$rows, response = fit$rows$response, predictor = predictor_of(fit),
    design = design_of(fit), blueprint = blueprint_of(fit), posterior = fit$posterior,
    component = first_component(fit), parameters = fit$parameters
  )
  lapply(records, names)
}

test_that("fits of every kind and format have the same fields", {
  needs("Matrix")
  expected <- record_fields(ep_glm(cars["speed"], cars$dist, "gaussian"))
  files <- dir(test_path("fixtures"), "^format-.*rds$", full.names = TRUE)
  for (case in unlist(lapply(files, readRDS), recursive = FALSE)) {
    kept <- setdiff(names(expected), if (is_prior_only(current_fit(case$fit))) "component")
    expect_identical(record_fields(case$fit)[kept], expected[kept])
  }
})

test_that("no record gains a field after its constructor", {
  fit <- ep_glm(dist ~ speed, "gaussian", cars)
  fields <- c(record_fields(fit), lapply(list(
    model = new_model(NULL, NULL, NULL, NULL), task = new_task(NULL, NULL),
    attempt = new_attempt(NULL, NULL), targets = training_targets(fit), view = central_view(fit),
    law = new_law(1, 0, 1), draws = new_draws(NULL, NULL)
  ), names))
  is_record <- function(expr) is.name(expr) && as.character(expr) %in% names(fields)
  gains <- function(call) {
    if (is_call_to(call, "c") && length(call) == 3) {
      return(is_record(call[[2]]) && is_call_to(call[[3]], "list"))
    }
    target <- if (is_call_to(call, c("<-", "<<-"))) call[[2]]
    named <- is_call_to(target, "$") ||
      (is_call_to(target, c("[", "[[")) && is.character(target[[3]]))
    named && is_record(target[[2]]) &&
      !as.character(target[[3]]) %in% fields[[as.character(target[[2]])]]
  }
  expect_true(gains(quote(fit$shards <- 1)) && gains(quote(c(model, list(held = TRUE)))))

  code <- source_code()
  calls <- unlist(lapply(code[names(code) != "fit-migrations.R"], calls_in), recursive = FALSE)
  expect_identical(unname(vapply(Filter(gains, calls), deparse1, "")), character())
  expect_error(revise(fit, shards = 1), "no field shards")
})

test_that("every file that a comment names is there", {
  root <- testthat::test_path("..", "..")
  files <- c(source_files(), dir(file.path(root, "src"), "[.](h|cpp)$", FALSE, TRUE, TRUE))
  lines <- unlist(lapply(files, readLines))
  named <- unique(unlist(regmatches(lines, gregexpr("\\b(R|src)/[a-zA-Z_/-]+[.](R|h|cpp)", lines))))
  expect_gt(length(named), 20)
  expect_identical(named[!file.exists(file.path(root, named))], character())
})
