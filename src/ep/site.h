// One site of the approximation, exp(shift * eta - precision * eta^2 / 2), and its update.
#ifndef EPREG_EP_SITE_H
#define EPREG_EP_SITE_H

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "likelihood/likelihood.h"

namespace epreg {

// Borrowed columns, a value a row. The columns after `shift` may all be null.
struct SiteTable {
  double* precision = nullptr;
  double* shift = nullptr;
  double* mean = nullptr;
  double* var = nullptr;
  double* cavity_mean = nullptr;
  double* cavity_var = nullptr;
  double* log_z = nullptr;
};

// The rows that EP approximates. Null offsets are all zero.
struct Rows {
  const Likelihood& likelihood;
  const SiteTable& sites;
  const double* offsets;

  double offset(Index row) const { return offsets == nullptr ? 0 : offsets[row]; }
};

// A row's linear predictor under the current posterior, and its own site's part in it.
struct Marginal {
  double mean;
  double var;
  double slope;   // of the log site at the mean
  double share;   // of the precision that is the cavity's: 1 - site precision * var
  bool resolved;  // false when the share is lost in rounding
  bool proper;    // false when the other sites, some of them negative, leave no cavity

  // A site that holds all but 1e-12 of the precision no longer depends on its cavity, so the
  // floor on the share changes nothing but that row's leave-one-out values.
  static Marginal with_share(double mean, double var, double slope, double share, double unit) {
    return {mean, var, slope, std::max(share, 1e-12 * unit), share > 1e-11 * unit, share > -1e-8};
  }

  Normal cavity() const {
    const double cavity_var = var / share;
    return {mean - cavity_var * slope, cavity_var};
  }

  static Marginal of(const SiteTable& sites, Index row, double mean, double var) {
    const double precision = sites.precision[row];
    return with_share(mean, var, sites.shift[row] - precision * mean, 1 - precision * var, 1);
  }
};

// With c the covariance of anything with a row's linear predictor, an update of that row's site
// adds mean * c to its mean and takes gain * c c' from its covariance.
struct Step {
  double mean;
  double gain;
};

// The site that would match a row's tilted moments.
struct Proposal {
  Normal cavity;
  Tilted tilted;
  double precision_change = 0;
  double slope_change = 0;  // at the current mean
  double gap = 0;  // the larger mismatch: of the mean in sds, or of the variance relatively

  Proposal(const Rows& rows, Index row, const Marginal& marginal)
      : cavity(marginal.cavity()), tilted(rows.likelihood.tilt(row, cavity)) {
    compare(marginal, rows.sites.precision[row]);
  }

  // From moments that have been found already, for a site of this `precision`.
  Proposal(const Marginal& marginal, double precision, Normal its_cavity, const Tilted& moments)
      : cavity(its_cavity), tilted(moments) {
    compare(marginal, precision);
  }

  void compare(const Marginal& marginal, double precision) {
    precision_change = tilted.precision - precision;
    slope_change = tilted.slope + tilted.precision * (tilted.mean - marginal.mean) - marginal.slope;
    gap = std::max(std::abs(slope_change) * std::sqrt(marginal.var),
                   std::abs(precision_change) * marginal.var) /
          (marginal.share + tilted.precision * marginal.var);
    // The site then stays as it is, and the infinite gap keeps the fit from converging.
    if (!std::isfinite(gap + slope_change + precision_change) ||
        !(marginal.proper || tilted.concave)) {
      gap = kInfinity;
      precision_change = slope_change = 0;
    }
  }

  void apply(const SiteTable& sites, Index row, double weight) const {
    if (gap == kInfinity) return;
    const double shift = tilted.precision * tilted.mean + tilted.slope;
    sites.precision[row] = (1 - weight) * sites.precision[row] + weight * tilted.precision;
    sites.shift[row] = (1 - weight) * sites.shift[row] + weight * shift;
  }

  // Applies as much of the update as a running covariance can follow without losing its digits.
  Step take(const SiteTable& sites, Index row, const Marginal& marginal, double damping) const {
    // A negative site takes short steps, since it eats into the other rows' cavities.
    const double most_growth = !tilted.concave && tilted.precision < 0 ? 2 : 1e4;
    const double relative = precision_change * marginal.var;
    const double weight =
        relative < 0 ? std::min(damping, (1 / most_growth - 1) / relative) : damping;
    apply(sites, row, weight);
    const double factor = weight / (1 + weight * relative);
    return {factor * slope_change, factor * precision_change};
  }
};

// Sums over the rows of one level of an ordered response.
struct LevelSums {
  double score = 0;
  double information = 0;
  double slope = 0;

  void add(const LevelSums& other) {
    score += other.score;
    information += other.information;
    slope += other.slope;
  }
};

// What a visit to every site adds up.
struct Tally {
  double evidence = 0;
  double score = 0;
  double information = 0;
  double substituted = 0;
  double gap = 0;
  double widest = 0;  // the largest marginal variance
  double strain = 0;  // the sum of the sites' squared slopes
  std::vector<LevelSums> levels = {};

  void record(const SiteTable& sites, Index row, const Marginal& marginal, const Proposal& next) {
    const double own = 1 - marginal.share;
    // The negative sites of a prior's rows only shape a table, which needs fewer digits.
    const bool small = own < 1e-3 && own > (next.tilted.concave ? -0.25 : -1e-3);
    const double log_share =
        small ? -own * (1 + own * (0.5 + own * (1.0 / 3 + own / 4))) : std::log(marginal.share);
    // log Z, plus the log of the marginal over the cavity density at the marginal mean.
    evidence +=
        next.tilted.log_z + 0.5 * (next.cavity.var * marginal.slope * marginal.slope - log_share);
    score += next.tilted.score;
    information += next.tilted.information;
    substituted += next.tilted.substituted ? 1 : 0;
    if (next.tilted.levels > 0) {
      levels.resize(next.tilted.levels);
      levels[next.tilted.level].add(
          {next.tilted.score, next.tilted.information, next.tilted.slope});
    }
    strain += marginal.slope * marginal.slope;
    gap = std::max(gap, next.gap);
    widest = std::max(widest, marginal.var);
    if (sites.mean == nullptr) return;
    const double unknown = marginal.resolved ? 0 : std::numeric_limits<double>::quiet_NaN();
    sites.mean[row] = marginal.mean;
    sites.var[row] = marginal.var;
    sites.cavity_mean[row] = next.cavity.mean + unknown;
    sites.cavity_var[row] = next.cavity.var + unknown;
    sites.log_z[row] = next.tilted.log_z + unknown;
  }

  void merge(const Tally& other) {
    evidence += other.evidence;
    score += other.score;
    information += other.information;
    substituted += other.substituted;
    strain += other.strain;
    levels.resize(std::max(levels.size(), other.levels.size()));
    for (std::size_t k = 0; k < other.levels.size(); ++k) levels[k].add(other.levels[k]);
    gap = std::max(gap, other.gap);
    widest = std::max(widest, other.widest);
  }
};

}  // namespace epreg

#endif
