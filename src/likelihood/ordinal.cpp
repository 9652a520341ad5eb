// An ordered response: y is one more than the count of cutpoints that eta + error exceeds.
#include "likelihood/interval_curve.h"

namespace epreg {
namespace {

template <class Error>
Tilted tilt_ordinal(const Observation& row, Normal cavity) {
  const Shared& shared = *row.shared;
  const auto level = std::clamp<Index>(static_cast<Index>(row.y) - 1, 0, shared.cutpoint_count);
  const double from = level > 0 ? shared.cutpoints[level - 1] : -HUGE_VAL;
  const double to = level < shared.cutpoint_count ? shared.cutpoints[level] : HUGE_VAL;
  Tilted out = tilt_interval<Error>({from, to, 1, false}, row, cavity);
  if (row.learning) {
    out.information = row.weight;
    out.level = static_cast<std::int16_t>(level);
    out.levels = static_cast<std::int16_t>(shared.cutpoint_count + 1);
  }
  return out;
}

const Registration kLogit("ordinal_logit", {tilt_ordinal<LogisticError>});
const Registration kProbit("ordinal_probit", {tilt_ordinal<NormalError>});
const Registration kCloglog("ordinal_cloglog", {tilt_ordinal<ExtremeError>});

}  // namespace
}  // namespace epreg
