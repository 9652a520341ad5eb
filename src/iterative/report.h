// How many probes a fit's variances took, and the Monte Carlo standard errors that they leave.
#ifndef EPREG_ITERATIVE_REPORT_H
#define EPREG_ITERATIVE_REPORT_H

#include <algorithm>

#include "ep/component.h"

namespace epreg {

struct ProbeReport {
  Index count = 0;
  double typical_sd_error = 0;  // relative, and the median over the unknowns
  double worst_sd_error = 0;
  double evidence_error = 0;

  void set_sd_errors(Vector errors) {
    double* middle = errors.data() + errors.size() / 2;
    std::nth_element(errors.data(), middle, errors.data() + errors.size());
    typical_sd_error = *middle;
    worst_sd_error = errors.maxCoeff();
  }

  // As `probes`, with the fields in their order.
  void put(ComponentStore& store) const {
    store.add_vector("probes", 4) << static_cast<double>(count), typical_sd_error, worst_sd_error,
        evidence_error;
  }
};

}  // namespace epreg

#endif
