#include "bridge.h"

#include <chrono>
#include <cstring>
#include <stdexcept>

namespace epreg {
namespace {

void require_double(SEXP values) {
  if (TYPEOF(values) != REALSXP) throw std::invalid_argument("expected a double vector");
}

// See R/design-columns.R.
std::vector<Entries> columns_apart(SEXP x) {
  static constexpr int kNoRows = 0;  // an empty vector may have no address
  const Rcpp::List values = entry(x, "values");
  const Rcpp::List rows = entry(x, "rows");
  const Rcpp::IntegerVector store = entry(x, "store");
  const Rcpp::NumericVector first = entry(x, "first");
  const Rcpp::IntegerVector size = entry(x, "size");
  std::vector<Entries> out;
  for (R_xlen_t j = 0; j < store.size(); ++j) {
    SEXP own_values = values[store[j] - 1];
    SEXP own_rows = rows[store[j] - 1];
    const auto start = static_cast<Index>(first[j]);
    if (start + size[j] > Rf_xlength(own_values)) throw std::invalid_argument("a column is short");
    const int* row = nullptr;
    if (own_rows != R_NilValue) row = size[j] == 0 ? &kNoRows : INTEGER_RO(own_rows) + start;
    out.push_back({row, readable(own_values) + start, size[j]});
  }
  return out;
}

Shared shared_from(SEXP likelihood) {
  Shared out;
  if (field(likelihood, "link") != R_NilValue) {
    SEXP link = entry(likelihood, "link");
    out.link = {Rcpp::as<std::string>(entry(link, "name")), Rcpp::as<double>(entry(link, "power"))};
  }
  out.cutpoints = readable(field(likelihood, "cutpoints"));
  out.cutpoint_count = Rf_xlength(field(likelihood, "cutpoints"));
  if (SEXP unit = field(likelihood, "unit"); unit != R_NilValue) out.unit = Rcpp::as<double>(unit);
  out.clamped = Rf_asLogical(field(likelihood, "clamped")) == TRUE;
  return out;
}

// A column for each level, with its score, information and slope.
Rcpp::RObject levels_to_r(const std::vector<LevelSums>& levels) {
  Matrix out(3, static_cast<Index>(levels.size()));
  for (Index k = 0; k < out.cols(); ++k) {
    out.col(k) << levels[k].score, levels[k].information, levels[k].slope;
  }
  return copy_to_r(out);
}

std::vector<LevelSums> levels_from(SEXP values) {
  const auto sums = matrix_from(values);
  std::vector<LevelSums> out(sums.cols());
  for (Index k = 0; k < sums.cols(); ++k) out[k] = {sums(0, k), sums(1, k), sums(2, k)};
  return out;
}

// -1 if the list has no entry of this name.
R_xlen_t position_of(SEXP list, const char* name) {
  if (TYPEOF(list) != VECSXP) return -1;
  SEXP names = Rf_getAttrib(list, R_NamesSymbol);
  for (R_xlen_t k = 0; k < Rf_xlength(names); ++k) {
    if (std::strcmp(CHAR(STRING_ELT(names, k)), name) == 0) return k;
  }
  return -1;
}

}  // namespace

SEXP field(SEXP list, const char* name) {
  const R_xlen_t position = position_of(list, name);
  return position < 0 ? R_NilValue : VECTOR_ELT(list, position);
}

bool has_entry(SEXP list, const char* name) { return position_of(list, name) >= 0; }

SEXP entry(SEXP list, const char* name) {
  const R_xlen_t position = position_of(list, name);
  if (position < 0) throw std::invalid_argument(std::string("expected a list that has ") + name);
  return VECTOR_ELT(list, position);
}

Entry::Entry(const char* label, SEXP given) : name(label), value(given) {}
Entry::Entry(const char* label, double given) : Entry(label, Rf_ScalarReal(given)) {}
Entry::Entry(const char* label, int given) : Entry(label, Rf_ScalarInteger(given)) {}
Entry::Entry(const char* label, bool given) : Entry(label, Rf_ScalarLogical(given ? 1 : 0)) {}
Entry::~Entry() = default;

Rcpp::List record(std::initializer_list<Entry> entries) {
  Rcpp::List out(entries.size());
  Rcpp::CharacterVector names(entries.size());
  R_xlen_t k = 0;
  for (const Entry& one : entries) {
    names[k] = one.name;
    out[k++] = one.value;
  }
  out.names() = names;
  return out;
}

void set_entry(Rcpp::List& list, const Entry& given) {
  const R_xlen_t position = position_of(list, given.name);
  if (position < 0) {
    list.push_back(given.value, given.name);
  } else {
    list[position] = given.value;
  }
}

double* writable(SEXP values) {
  if (values == R_NilValue) return nullptr;
  require_double(values);
  return REAL(values);
}

const double* readable(SEXP values) {
  if (values == R_NilValue) return nullptr;
  require_double(values);
  return REAL_RO(values);
}

Eigen::Map<const Matrix> matrix_from(SEXP values) {
  return {readable(values), Rf_nrows(values), Rf_ncols(values)};
}

// An allocation that fails must unwind the C++ stack, not jump over it.
Rcpp::RObject new_vector(Index size) {
  Rcpp::RObject out = Rcpp::unwindProtect([&] { return Rf_allocVector(REALSXP, size); });
  prepare_pages(REAL(out), size * sizeof(double));
  return out;
}

Rcpp::RObject new_matrix(Index rows, Index cols) {
  Rcpp::RObject out = new_vector(rows * cols);
  out.attr("dim") = Rcpp::IntegerVector{static_cast<int>(rows), static_cast<int>(cols)};
  return out;
}

Rcpp::RObject copy_to_r(const ConstMatrixRef& matrix) {
  Rcpp::RObject out = new_matrix(matrix.rows(), matrix.cols());
  Eigen::Map<Matrix>(REAL(out), matrix.rows(), matrix.cols()) = matrix;
  return out;
}

Rcpp::RObject to_r(const Vector& vector) {
  Rcpp::RObject out = new_vector(vector.size());
  VectorMap(REAL(out), vector.size()) = vector;
  return out;
}

Fields fields_from(SEXP list) {
  return {[list](const char* name) { return vector_from(field(list, name)); },
          [list](const char* name) {
            SEXP values = field(list, name);
            return values == R_NilValue ? nullptr : INTEGER_RO(values);
          }};
}

Rcpp::List list_of(const std::vector<Matrix>& matrices) {
  Rcpp::List out(matrices.size());
  for (R_xlen_t k = 0; k < out.size(); ++k) out[k] = to_r(matrices[k]);
  return out;
}

std::unique_ptr<Team> team_from(SEXP machine, const std::function<void()>& tick) {
  using Clock = std::chrono::steady_clock;
  constexpr std::chrono::milliseconds kPollEvery{50};
  const auto wanted = Rcpp::as<std::string>(entry(machine, "instructions"));
  for (const InstructionSet& set : instruction_sets()) {
    if (set.name != wanted) continue;
    const auto poll = [kPollEvery, tick, due = Clock::now() + kPollEvery]() mutable {
      if (Clock::now() < due) return;
      due = Clock::now() + kPollEvery;
      Rcpp::unwindProtect([] {
        R_CheckUserInterrupt();
        return R_NilValue;
      });
      if (tick) tick();
    };
    return std::make_unique<Team>(Rcpp::as<int>(entry(machine, "threads")), set.kernels, poll);
  }
  throw std::invalid_argument("this CPU lacks the instruction set " + wanted);
}

Design design_from(SEXP design) {
  Design out;
  SEXP x = entry(design, "x");
  out.add_ones = Rcpp::as<bool>(entry(design, "add_ones"));
  out.centre = readable(field(design, "centre"));
  if (TYPEOF(x) == S4SXP) {
    const auto slot = [x](const char* name) { return R_do_slot(x, Rf_install(name)); };
    out.rows = INTEGER(slot("Dim"))[0];
    out.cols = INTEGER(slot("Dim"))[1];
    out.values = readable(slot("x"));
    out.column_start = INTEGER(slot("p"));
    out.row_index = INTEGER(slot("i"));
  } else if (TYPEOF(x) == VECSXP) {
    out.apart = columns_apart(x);
    out.rows = Rcpp::as<int>(entry(x, "count"));
    out.cols = static_cast<Index>(out.apart.size());
  } else {
    out.rows = Rf_nrows(x);
    out.cols = Rf_ncols(x);
    out.values = readable(x);
  }
  out.cols += out.add_ones ? 1 : 0;
  return out;
}

Likelihood likelihood_from(SEXP likelihood) {
  Observations data;
  data.y = readable(entry(likelihood, "y"));
  data.trials = readable(field(likelihood, "trials"));
  data.weights = readable(field(likelihood, "weights"));
  data.parameter = readable(field(likelihood, "parameter"));
  data.parameter_by_row = Rf_xlength(field(likelihood, "parameter")) > 1;
  data.closed_form = Rf_asLogical(field(likelihood, "closed_form")) == TRUE;
  const bool rough = Rf_asLogical(field(likelihood, "rough")) == TRUE;
  data.accuracy = rough ? Accuracy::kRough : Accuracy::kFull;
  data.learning = Rf_asLogical(field(likelihood, "learning")) == TRUE;
  data.until = readable(field(likelihood, "until"));
  data.shared = shared_from(likelihood);
  return {Rcpp::as<std::string>(entry(likelihood, "family")), data};
}

SiteTable sites_from(SEXP sites) {
  const auto column = [&](const char* name) { return writable(field(sites, name)); };
  return {column("precision"),   column("shift"),      column("mean"), column("var"),
          column("cavity_mean"), column("cavity_var"), column("log_z")};
}

Columns columns_from(const Rcpp::IntegerVector& positions) {
  Columns out(positions.begin(), positions.end());
  for (Index& col : out) --col;
  return out;
}

Rcpp::IntegerVector positions_to_r(const Columns& positions) {
  Rcpp::IntegerVector out(positions.size());
  for (Index i = 0; i < out.size(); ++i) out[i] = static_cast<int>(positions[i] + 1);
  return out;
}

Rcpp::List to_r(const Tally& tally) {
  return record({{"evidence", tally.evidence},
                 {"score", tally.score},
                 {"information", tally.information},
                 {"substituted", tally.substituted},
                 {"gap", tally.gap},
                 {"widest", tally.widest},
                 {"strain", tally.strain},
                 {"levels", levels_to_r(tally.levels)}});
}

Rcpp::List to_r(const PassRequest& request) {
  return record({{"task", static_cast<int>(request.task)},
                 {"damping", request.damping},
                 {"sampled", request.stride > 1},
                 {"mean", to_r(request.law.mean)},
                 {"root", to_r(request.law.root)},
                 {"rounding", request.law.rounding}});
}

Tally tally_from(SEXP tally) {
  const auto number = [&](const char* name) { return Rcpp::as<double>(entry(tally, name)); };
  return {number("evidence"),    number("score"),
          number("information"), number("substituted"),
          number("gap"),         number("widest"),
          number("strain"),      levels_from(entry(tally, "levels"))};
}

PassSums sums_from(SEXP sums) {
  return {{matrix_from(entry(sums, "outer")), vector_from(entry(sums, "linear"))},
          tally_from(sums)};
}

}  // namespace epreg
