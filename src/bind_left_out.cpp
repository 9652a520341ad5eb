// Groups of training rows, left out of one component: see src/posterior/left_out_groups.h.
#include "bind_posterior.h"
#include "posterior/stale_sites.h"

// `grouping` has the fields of a Grouping. Returns a row for each group, with what its log density
// has beyond the sum over its rows. If `stale`, two more columns have its StaleCorrections.
// [[Rcpp::export(rng = false)]]
SEXP cpp_leave_groups_out(const Rcpp::List& view, const Rcpp::List& grouping, bool stale) {
  using epreg::field;
  const epreg::PosteriorReader reader(view);
  const auto component = reader.component(view);
  const epreg::Grouping groups{INTEGER_RO(field(grouping, "of")),
                               Rf_asInteger(field(grouping, "count")),
                               epreg::vector_from(field(grouping, "slope")),
                               Rf_asLogical(field(grouping, "corrected")) != 0};
  const epreg::Vector log_inverse = log_inverse_sites(*component, groups);
  epreg::Matrix out(groups.count, stale ? 3 : 1);
  out.col(0) = -log_inverse;
  if (has_level_factors(*component, groups)) {
    out.col(0) += level_factors(*component, groups, false).tail(groups.count);
  }
  if (stale) {
    const epreg::Vector influence = log_inverse - own_log_inverse_sites(*component, groups);
    const epreg::StaleCorrections found = correct_stale_sites(*component, groups, influence);
    out.rightCols(2) << found.value, found.error;
  }
  return epreg::to_r(out);
}
