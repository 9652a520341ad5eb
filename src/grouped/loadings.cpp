// How rows move with the common factor t of an eliminated level: see level_law.h.
#include <algorithm>

#include "grouped/effects.h"

namespace epreg {
namespace {

// Of an entry of a row, among its level's eliminated effects and then its links.
Index place_in_level(const Layout& layout, Range links, Index row, Index slot) {
  const Index k = layout.eliminated_width;
  return slot < k ? slot : k + layout.links_in(slot - k)[row] - links.begin;
}

}  // namespace

Vector Effects::common_factor(Index level, const double* weight) const {
  const Index k = layout_.eliminated_width;
  const Range links = layout_.links_of(level);
  const Range own = layout_.rows_of(level);
  Vector sum = Vector::Zero(k + links.size());
  for (Index s = own.begin; s < own.end; ++s) {
    const Index row = layout_.by_level[s];
    for (Index slot = 0; slot < values_.cols(); ++slot) {
      sum(place_in_level(layout_, links, row, slot)) += weight[row] * values_(row, slot);
    }
  }
  const Vector with = level_covariances(level, sum);
  const double var = with.dot(sum);
  return with * (var > 0 ? 1 / std::sqrt(var) : 0);
}

Vector Effects::loadings(Index level, const double* weight) const {
  const Vector with = common_factor(level, weight);
  const Range own = layout_.rows_of(level);
  Vector out = Vector::Zero(own.size());
  for (Index i = 0; i < own.size(); ++i) {
    const Index row = layout_.by_level[own.begin + i];
    for (Index slot = 0; slot < values_.cols(); ++slot) {
      out(i) +=
          values_(row, slot) * with(place_in_level(layout_, layout_.links_of(level), row, slot));
    }
  }
  return out;
}

// A remaining effect that shares no row with the level is taken not to move with it.
Vector Effects::loadings_of(const Terms& terms, const int* level, Index rows,
                            const double* weight) const {
  const Index k = layout_.eliminated_width;
  const Matrix values = whitened(terms, rows);
  std::vector<Vector> factors(layout_.eliminated_levels);
  Vector out = Vector::Zero(rows);
  for (Index i = 0; i < rows; ++i) {
    if (level[i] == 0) continue;
    Vector& with = factors[level[i] - 1];
    if (with.size() == 0) with = common_factor(level[i] - 1, weight);
    const int* first = layout_.linked.data() + layout_.links_of(level[i] - 1).begin;
    const int* last = first + with.size() - k;
    Index slot = 0;
    for (size_t t = 0; t < terms.size(); slot += terms[t++].width) {
      for (Index col = 0; col < terms[t].width && terms[t].level[i] > 0; ++col) {
        const Index remaining =
            layout_.place[t][terms[t].level[i] - 1] + col - layout_.eliminated_count;
        const int* found = std::lower_bound(first, last, remaining);
        if (terms[t].eliminated) {
          out(i) += values(i, slot + col) * with(slot + col);
        } else if (found != last && *found == remaining) {
          out(i) += values(i, slot + col) * with(k + (found - first));
        }
      }
    }
  }
  return out;
}

}  // namespace epreg
