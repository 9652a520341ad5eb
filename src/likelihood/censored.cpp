// A response that is eta + sigma * error, or the exponential of that, and is known to lie between
// `y` and `until`.
#include "likelihood/interval_curve.h"

namespace epreg {
namespace {

template <class Error, bool Logarithm>
Tilted tilt_censored(const Observation& row, Normal cavity) {
  const bool exact = row.until == row.y;
  const double y = Logarithm ? std::log(row.y) : row.y;
  double until = exact ? y : row.until;
  if (Logarithm && !exact && std::isfinite(until)) until = std::log(until);
  Tilted out = tilt_interval<Error>({std::min(y, until), std::max(y, until), row.parameter, true},
                                    row, cavity);
  if (Logarithm && exact) out.log_z -= row.weight * y;
  const bool narrow = std::abs(until - y) < row.parameter;
  out.information =
      narrow ? 2 * row.weight : std::min(out.score * out.score / row.weight, 2 * row.weight);
  return out;
}

const Registration kWeibull("weibull", {tilt_censored<ExtremeError, true>});
const Registration kLognormal("lognormal", {tilt_censored<NormalError, true>});
const Registration kLoglogistic("loglogistic", {tilt_censored<LogisticError, true>});
const Registration kTobit("tobit", {tilt_censored<NormalError, false>});

}  // namespace
}  // namespace epreg
