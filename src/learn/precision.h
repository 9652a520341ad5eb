// Far from a peak the evidence may lose its digits, which says nothing against the fit in hand.
#ifndef EPREG_LEARN_PRECISION_H
#define EPREG_LEARN_PRECISION_H

#include <optional>

#include "ep/geometry.h"

namespace epreg {

// What `action` returns, or nothing if it runs out of precision.
template <class Action>
auto within_precision(const Action& action) -> std::optional<decltype(action())> {
  try {
    return action();
  } catch (const PrecisionLoss&) {
    return {};
  }
}

}  // namespace epreg

#endif
