// The law of one level of the eliminated factor, beyond EP's normal one.
//
// The posterior is EP's normal law times each row's likelihood over its site, f_i. EP takes those
// ratios to be independent, but a level's rows move together, and with a few binary rows and a
// large sd their ratios do too. Let t be the level's weighted mean of Z b, standardised. Taking the
// rows as independent only given t, that has the density
//   normal(t) * prod of E(f_i | t) / E(f_i),
// whose integral is a factor that the evidence lacks. For a random intercept with the rest known,
// both are exact.
#ifndef EPREG_GROUPED_LEVEL_LAW_H
#define EPREG_GROUPED_LEVEL_LAW_H

#include <utility>

#include "ep/site.h"
#include "grouped/effects.h"

namespace epreg {

// The log of E(f) under a normal law of the row's linear predictor, less half the log of its
// cavity's share; and the slope of that in the mean.
std::pair<double, double> expected_ratio(const Rows& rows, Index row, Normal law);

class LevelLaw {
 public:
  // The `rows` have their marginals, and `effects` is factored with their sites.
  LevelLaw(const Effects& effects, const Rows& rows, Index level);

  // The largest covariance of t with one of the level's rows, of which it may have none.
  double reach() const { return largest_size(loadings_); }
  // By the trapezoid rule. A `fine` one also serves for quantiles.
  void integrate(bool fine);

  // These are of the last integral.
  double log_factor() const { return std::log(mass_); }
  // Of that, in the mean of each of the level's rows.
  Vector slopes() const { return mean_slopes_ / mass_ - alone_slopes_; }
  // A row for each bin of the density of t, in order: its middle, its width and its mass.
  Matrix bins() const;

 private:
  Normal given(Index i, double t) const;
  double add(double t);

  const Rows& rows_;
  const int* members_;
  Vector loadings_;
  Vector alone_slopes_;
  double constant_ = 0;
  // Rows of high leverage are far from independent given t, and their product may have no integral.
  // This much more precision gives it one.
  double restraint_ = 0;
  double step_ = 0;
  double mass_ = 0;
  Vector slopes_;
  Vector mean_slopes_;
  std::vector<std::pair<double, double>> points_;  // t, and its mass
};

// Across a law of less reach, the likelihoods are as good as normal.
constexpr double kLeastReach = 0.2;

}  // namespace epreg

#endif
