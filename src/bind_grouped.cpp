// The random terms of a model, as the core takes them.
#include "bind_engine.h"
#include "grouped/sets.h"
#include "grouped/sparse_effects.h"

namespace epreg {

std::unique_ptr<Structure> structure_from(SEXP structure) {
  if (structure == R_NilValue) return nullptr;
  return StructureKind::find(CHAR(Rf_asChar(entry(structure, "kind"))))(fields_from(structure));
}

Terms terms_from(SEXP terms) {
  Terms out;
  for (const Rcpp::List term : Rcpp::List(terms)) {
    SEXP z = entry(term, "z");
    out.push_back({INTEGER(entry(term, "level")), readable(z), z == R_NilValue ? 1 : Rf_ncols(z),
                   Rcpp::as<int>(entry(term, "count")), Rcpp::as<bool>(entry(term, "eliminated")),
                   structure_from(field(term, "structure"))});
  }
  return out;
}

Rcpp::List to_r(const std::vector<TermSlopes>& terms) {
  Rcpp::List out;
  for (const TermSlopes& term : terms) {
    out.push_back(record({{"signal", to_r(term.signal)},
                          {"freedom", to_r(term.freedom)},
                          {"squares", term.squares}}));
  }
  return out;
}

}  // namespace epreg

// The sizes of the dense blocks, or that of one with as many entries as the sparse factor.
// [[Rcpp::export(rng = false)]]
SEXP cpp_random_blocks(const Rcpp::List& terms, int rows) {
  const epreg::Terms all = epreg::terms_from(terms);
  if (has_structure(all)) return Rf_ScalarReal(std::sqrt(sparse_entries(all, rows)));
  const epreg::Order order(all, rows, epreg::Blocks::whole);
  epreg::Vector sizes(order.blocks());
  for (epreg::Index b = 0; b < sizes.size(); ++b) {
    sizes(b) = static_cast<double>(order.block(b).size());
  }
  return epreg::to_r(sizes);
}

// The prior variance of each of the `count` levels of a structure that has no parameter. NULL if
// its precision is not positive definite.
// [[Rcpp::export(rng = false)]]
SEXP cpp_structure_variances(SEXP structure, int count, SEXP machine) {
  const auto team = epreg::team_from(machine);
  const auto own = epreg::structure_from(structure);
  epreg::StructureLaw prior(*own, count);
  prior.set(0);
  epreg::SparseLaw* law = prior.factored(*team);
  if (law == nullptr) return R_NilValue;
  law->find_covariances(*team);
  epreg::Vector out(count);
  for (int a = 0; a < count; ++a) out(a) = law->covariance(law->entry(a, a), a, a);
  return epreg::to_r(out);
}

// Gives a term's standard effects their structure. `normals` has a row for each level, and `width`
// adjacent columns for each value of the `dependence`.
// [[Rcpp::export(rng = false)]]
SEXP cpp_structure_draws(SEXP structure, SEXP dependence, SEXP normals, SEXP machine) {
  const auto team = epreg::team_from(machine);
  const auto own = epreg::structure_from(structure);
  const epreg::ConstVectorMap values = epreg::vector_from(dependence);
  epreg::Matrix out = epreg::matrix_from(normals);
  const epreg::Index width = out.cols() / values.size();
  epreg::StructureLaw prior(*own, out.rows());
  for (epreg::Index k = 0; k < values.size(); ++k) {
    prior.set(values(k));
    const epreg::SparseLaw* law = prior.factored(*team);
    if (law == nullptr) throw epreg::PrecisionLoss("a structure's precision is not positive");
    law->colour(*team, out.middleCols(k * width, own->covered(width)));
  }
  return epreg::to_r(out);
}

// The connected part of each of `count` nodes, named by its least node, from the ends of the edges.
// [[Rcpp::export(rng = false)]]
SEXP cpp_connected_parts(const Rcpp::IntegerVector& from, const Rcpp::IntegerVector& to,
                         int count) {
  epreg::Sets sets(count);
  for (epreg::Index e = 0; e < from.size(); ++e) sets.join(from[e] - 1, to[e] - 1);
  epreg::Columns parts(count);
  for (int node = 0; node < count; ++node) parts[node] = sets.find(node);
  return epreg::positions_to_r(parts);
}
