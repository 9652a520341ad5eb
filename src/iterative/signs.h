// The random signs of the probes. They are the same in every fit, and owe nothing to R's random
// numbers.
#ifndef EPREG_ITERATIVE_SIGNS_H
#define EPREG_ITERATIVE_SIGNS_H

#include <cstdint>

#include "linalg/sparse_rows.h"

namespace epreg {

// Each use has independent signs.
enum class Signs : std::uint8_t { rows, prior, trace };

// Fills a batch with the probes from `first_probe` on, which is a multiple of kBatchStep, at the
// places from `first_place` on.
void fill_signs(Signs use, Index first_probe, Index first_place, MatrixRef batch);

// Probes are taken this many at a time, which keeps two threads busy.
constexpr Index kProbeStep = 6 * kBatchStep;

// As many steps of probes as the `budget` buys, if each costs this `work`: at least one step.
Index affordable_probes(double budget, double work, Index most);

}  // namespace epreg

#endif
