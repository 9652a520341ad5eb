#include "prior/prior.h"

namespace epreg {

void Prior::set_scales(const Vector& given) {
  scales = given;
  for (Index j = 0; j < whitener.rows(); ++j) {
    if (group[j] > 0) whitener(j, j) = 1 / (unit_sd(j) * scales(group[j]));
  }
}

Vector Prior::sd() const {
  Vector out(unit_sd.size());
  for (Index j = 0; j < out.size(); ++j) out(j) = unit_sd(j) * scales(group[j]);
  if (extra.size() > 0) out = (out.cwiseAbs2() + extra).cwiseSqrt();
  return out;
}

}  // namespace epreg
