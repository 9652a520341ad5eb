// What EP asks of a likelihood: the moments of one row's likelihood times a normal cavity.
#ifndef EPREG_LIKELIHOOD_LIKELIHOOD_H
#define EPREG_LIKELIHOOD_LIKELIHOOD_H

#include <cstdint>
#include <functional>
#include <limits>
#include <string>
#include <utility>

#include "likelihood/link.h"
#include "linalg/operand.h"

namespace epreg {

struct Normal {
  double mean;
  double var;
};

// The tilted variance is cavity.var / (1 + precision * cavity.var). Giving the slope and the
// precision keeps their digits however narrow the cavity is, down to a variance of zero.
struct Tilted {
  double log_z = 0;
  double mean = 0;
  double slope = 0;      // of log_z in the cavity mean
  double precision = 0;  // of the site that matches the tilted variance
  // The slope of log_z in the logarithm of the family's parameter, and that parameter's Fisher
  // information. Filled only for a likelihood that is `learning`.
  double score = 0;
  double information = 0;
  // A closed form broke down and these moments are the exact ones, or the precision was `clamped`.
  bool substituted = false;
  bool concave = true;  // if not, this row or another may have a negative precision
  // If there are `levels`, the score is in the cutpoint above the row's own.
  std::int16_t level = 0;
  std::int16_t levels = 0;
};

// Of the moments that quadrature gives.
enum class Accuracy : std::uint8_t {
  kFull,
  kRough,  // about 1e-6, at half the cost
  // The same, but about 1e-4 where the density takes panels. It serves the tables of corrected
  // marginals, which are made on demand and so must stay the same for a saved fit.
  kQuick,
  kLoose,  // that as fits before format 6 had it, with no short cuts
  // Every cavity has no variance, and the likelihood is zero beyond a boundary: see any_curve.h.
  kPoint
};

// What all rows have in common.
struct Shared {
  Link link;
  const double* cutpoints = nullptr;
  Index cutpoint_count = 0;
  double unit = 1;       // of the linear predictor
  bool clamped = false;  // a precision that would be negative is set to zero
};

// Borrowed columns, a value a row. Null trials or weights are all one.
struct Observations {
  const double* y = nullptr;
  const double* trials = nullptr;
  const double* weights = nullptr;
  const double* until = nullptr;  // the other end of a censored response; null if none is
  const double* parameter = nullptr;
  bool parameter_by_row = false;
  bool closed_form = false;
  bool learning = false;
  Accuracy accuracy = Accuracy::kFull;
  Shared shared;
};

struct Observation {
  double y;
  double trials;
  double weight;
  double parameter;
  bool closed_form;
  bool learning;
  Accuracy accuracy;
  double until;
  const Shared* shared;

  bool rough() const { return accuracy != Accuracy::kFull; }
};

// The weight is positive.
using TiltFunction = Tilted (*)(const Observation&, Normal cavity);

// A family may also do the narrow cavities of many rows at once: see block_series.h.
struct Block;
using BlockFunction = void (*)(Block&);

struct FamilyFunctions {
  TiltFunction tilt;
  BlockFunction tilt_block = nullptr;  // for the family's own link
  bool conjugate = false;              // under that link
};

// Each family has a file, in which one of these enters it under its name.
struct Registration {
  Registration(const char* name, FamilyFunctions functions);
};

class Likelihood {
 public:
  Likelihood(const std::string& family, const Observations& data);

  // The rows from `first` on are not data. Their `factor` takes the place of one among them.
  void append(Index first, std::function<Tilted(Index, Normal)> factor) {
    first_appended_ = first;
    appended_ = std::move(factor);
  }

  Tilted tilt(Index row, Normal cavity) const {
    if (row >= first_appended_) return appended_(row - first_appended_, cavity);
    const double weight = data_.weights == nullptr ? 1 : data_.weights[row];
    if (weight == 0) return {0, cavity.mean};
    const double trials = data_.trials == nullptr ? 1 : data_.trials[row];
    const double parameter =
        data_.parameter == nullptr ? 0 : data_.parameter[data_.parameter_by_row ? row : 0];
    const double y = data_.y[row];
    return family_.tilt(
        {y, trials, weight, parameter, data_.closed_form, data_.learning, data_.accuracy,
         data_.until == nullptr ? y : data_.until[row], &data_.shared},
        cavity);
  }

  // The same for the rows of a block, which holds their cavities.
  void tilt(Range rows, Block& block) const;

  // A copy whose blocks give each row exactly the moments that it has alone.
  Likelihood row_by_row() const {
    Likelihood copy = *this;
    copy.family_.tilt_block = nullptr;
    return copy;
  }

  // A copy that sets negative precisions to zero.
  Likelihood clamped() const {
    Likelihood copy = *this;
    copy.data_.shared.clamped = true;
    return copy;
  }

  // A copy for other values, under the same link.
  Likelihood of(const Observations& data) const {
    Likelihood copy = *this;
    copy.data_ = data;
    return copy;
  }

  const Observations& observations() const { return data_; }
  // No site has a negative precision.
  bool concave() const { return !data_.shared.link.given() || data_.shared.clamped; }
  double unit() const { return data_.shared.unit; }

  // Its sites do not depend on their cavities, so one sweep finds them.
  bool conjugate() const { return family_.conjugate; }

 private:
  FamilyFunctions family_;
  Observations data_;
  Index first_appended_ = std::numeric_limits<Index>::max();
  std::function<Tilted(Index, Normal)> appended_;
};

}  // namespace epreg

#endif
