// A link, as the logarithms of the mean and of one minus the mean along the linear predictor.
#ifndef EPREG_LIKELIHOOD_LINK_H
#define EPREG_LIKELIHOOD_LINK_H

#include <string>
#include <utility>

#include "likelihood/point.h"

namespace epreg {

class Link {
 public:
  enum class Kind { log, power, logit, probit, cloglog, cauchit };

  // The link that a family's own fast code has.
  Link() = default;
  // Under the name "power", the linear predictor is the mean to that `power`.
  Link(const std::string& name, double power);

  bool given() const { return given_; }
  Kind kind() const { return kind_; }

  Point log_mean(double eta) const;
  Point log_complement(double eta) const;
  // The linear predictor of a positive mean, or of the nearest that the link can give.
  double of(double mean) const;
  // The linear predictors whose means are positive and, for a `proportion`, below one.
  std::pair<double, double> domain(bool proportion) const;

 private:
  bool given_ = false;
  Kind kind_ = Kind::log;
  double power_ = 1;
};

}  // namespace epreg

#endif
