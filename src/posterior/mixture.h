// The law of one linear function of the coefficients, as a mixture of normals.
#ifndef EPREG_POSTERIOR_MIXTURE_H
#define EPREG_POSTERIOR_MIXTURE_H

#include <optional>
#include <vector>

#include "linalg/matrix.h"

namespace epreg {

struct Part {
  double weight;
  double mean;
  double sd;
  bool bin;  // of a table: the sd only smooths the quantiles, and a mean should leave it out
};

class Mixture {
 public:
  void clear() { parts_.clear(); }
  // Parts with these three moments between them. A skewness beyond 0.85 is taken as that.
  void add(double weight, double mean, double var, double skewness);
  void add_bin(double weight, double middle, double width) {
    parts_.push_back({weight, middle, 0.35 * width, true});
  }

  const std::vector<Part>& parts() const { return parts_; }
  // The values that standard normal `scores` have in this law, whose weights must sum to one. It is
  // fastest if they rise in small steps.
  Vector quantiles(const ConstVectorMap& scores) const;

 private:
  double quantile(double score, std::optional<double> guess) const;
  bool is_quantile(double point, double score) const;

  std::vector<Part> parts_;
};

}  // namespace epreg

#endif
