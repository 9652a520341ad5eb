// The marginal laws of some linear functions, within one component. Each is normal with its mean
// and variance, unless it has a table, or else a shape.
#ifndef EPREG_POSTERIOR_MARGINALS_H
#define EPREG_POSTERIOR_MARGINALS_H

#include <cmath>
#include <vector>

#include "linalg/matrix.h"

namespace epreg {

// To the lowest order in how far each row is from its normal site. Either is empty if not known.
struct Shapes {
  Vector skewness;
  Vector stretch;  // the share by which the variance exceeds EP's

  // Above 1, a shape no longer describes the marginal to 0.05 sd.
  double strength(Index k) const {
    const double skewed = std::abs(skewness(k)) / kStrongSkewness;
    return stretch.size() == 0 ? skewed : std::max(skewed, stretch(k) / 0.05);
  }

  Vector strengths() const {
    Vector out(skewness.size());
    for (Index k = 0; k < out.size(); ++k) out(k) = strength(k);
    return out;
  }

  static constexpr double kStrongSkewness = 0.2;
};

// A table has a row for each bin of a density: its middle, its width and its mass. It is empty for
// a function that has none, and so is the whole list if none was tried.
using Tables = std::vector<Matrix>;

struct Marginals {
  Vector mean;
  Vector var;
  Shapes shapes{};
  Tables tables{};
  Vector unshaped{};         // the part of each variance whose shape is not known; empty if none is
  bool over_budget = false;  // tables were left out because there were too many
};

// From the table of a standardised function.
inline Matrix scaled_table(Matrix table, double mean, double sd) {
  table.leftCols(2) *= sd;
  table.col(0).array() += mean;
  return table;
}

}  // namespace epreg

#endif
