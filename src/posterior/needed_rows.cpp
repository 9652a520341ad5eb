#include "posterior/needed_rows.h"

#include "posterior/fixed_predictions.h"
#include "posterior/row_moves.h"

namespace epreg {

NeededRows needed_rows(const SavedComponent& component, const CorrectionSettings& settings) {
  NeededRows out;
  if (!component.rows.kept()) return out;
  const auto add = [&](const Positions& rows) {
    out.rows.insert(out.rows.end(), rows.begin(), rows.end());
    return !rows.empty();
  };
  const bool tabled = add(rows_for_tables(component, settings));
  const bool skewed = component.source.skewed && add(component.source.skewed->rows);
  const bool bounded = add(component.boundary);
  // The covariance of random effects is factored from all the sites, and their levels' shapes come
  // from the likelihood.
  const bool mixed = component.rows.effects && add(positions_in({0, component.rows.count()}));
  out.design = tabled || skewed;
  out.likelihood = tabled || (mixed && settings.wanted) || !rows_to_move(component).empty();
  out.marginals = out.design || out.likelihood || bounded;
  return out;
}

}  // namespace epreg
