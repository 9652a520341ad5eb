// The marginal law of a linear function, from EP's evidence with that function fixed at each of
// several values.
//
// Under the fit the coefficients are a standard normal vector z, and row i has the linear predictor
// mean_i + y_i' z. The posterior is that normal times each likelihood over its site. The function
// is t = u' z, for a direction u of length one. Rows that t hardly moves keep their sites.
#ifndef EPREG_POSTERIOR_CONDITIONING_H
#define EPREG_POSTERIOR_CONDITIONING_H

#include <cstdint>
#include <utility>
#include <vector>

#include "ep/site.h"
#include "linalg/team.h"
#include "posterior/profile.h"

namespace epreg {

struct WhitenedRows {
  const Likelihood& likelihood;
  const SiteTable& sites;      // with their means; they are not changed
  Eigen::Map<const Matrix> y;  // a column for each row
  double unit;                 // of the linear predictors, or zero if they have none of their own
};

struct Conditioned {
  Matrix bins;  // of the density of t; empty if it was not found, or if t moves no row
  double mean = 0;
  Vector covariance;  // of z with t
};

// About the number of operations that condition_on() takes for each of the `directions`, or
// infinity where that is above its entry of `most`.
Vector conditioning_costs(Team& team, const ConstMatrixRef& y, double unit,
                          const ConstMatrixRef& directions, const Vector& most);

// A fit keeps the tables of its coefficients. The others are made on demand, and must come out the
// same for a saved fit in every release, so their sweeps follow a fixed schedule.
enum class TableUse : std::uint8_t { kept, on_demand };

// The density is zero outside `bounds`, which lie on either side of t = 0.
Conditioned condition_on(Team& team, const WhitenedRows& rows, const Vector& direction,
                         std::pair<double, double> bounds, double tol, TableUse use);

}  // namespace epreg

#endif
