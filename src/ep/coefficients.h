// The posterior of the coefficients in the primal geometry, kept as a mean and a covariance root.
#ifndef EPREG_EP_COEFFICIENTS_H
#define EPREG_EP_COEFFICIENTS_H

#include <functional>

#include "ep/row_pass.h"
#include "prior/prior.h"

namespace epreg {

// Runs a pass over all rows, wherever they are.
using RowSource = std::function<PassSums(const PassRequest&)>;

// How far a set of sums moved the posterior, in its own sds.
struct Movement {
  double mean;        // the largest whitened coordinate of the step
  double length;      // of the step, in the sds before it
  double covariance;  // the largest change in the whitened precision
  double inflation;   // see update_root()
};

class Coefficients {
 public:
  Coefficients(Team& team, const Prior& prior) : team_(team), prior_(prior) { reset(); }

  // To the prior's mean and variances.
  void reset();
  // Moves to the posterior of the prior and the sites whose sums, under the current law, these are.
  Movement absorb(const RowSums& sums);
  // The same for sums that are not whitened, which spares products but keeps fewer digits. Returns
  // whether it kept any.
  bool absorb_plain(RowSums sums);
  // The sums that, with the prior, give the current law.
  RowSums implied_sums() const;
  void rebuild(const RowSource& source);
  // A check pass, with the whole evidence. Its gap covers the step of all sites together.
  Tally check(const RowSource& source) const;

  // The rows' slopes cancel along each column, and what rounding leaves of them moves a coefficient
  // that only its prior holds. These give that move in posterior sds: first as if no two rows
  // rounded alike, from the columns' `sizes` and a tally's `strain`, then by passes over the rows.
  double rounding_bound(const Vector& sizes, double strain) const;
  double measure_rounding(const RowSource& source) const;

  // The log prior density at the mean, up to a constant.
  double log_prior() const;
  // The log of the prior over the posterior density at the mean: the evidence less the sites' part.
  double log_ratio() const { return log_prior() + log_volume(); }
  // The log of the posterior's volume over the prior's.
  double log_volume() const;
  Moments moments() const;
  ScaleSlopes scale_slopes() const;

  Whitening law;

 private:
  Vector standardised() const;
  Vector prior_gradient() const;
  void add_prior_precision(Matrix& whitened, double factor) const;

  Team& team_;
  const Prior& prior_;
};

}  // namespace epreg

#endif
