// Parallel EP for tall data: every site is updated from one posterior, in a single pass.
#ifndef EPREG_EP_PARALLEL_H
#define EPREG_EP_PARALLEL_H

#include "ep/coefficients.h"
#include "ep/geometry.h"

namespace epreg {

class Parallel {
 public:
  // The search for the mode begins on one row in `stride`.
  Parallel(Coefficients& coefficients, Index stride)
      : coefficients_(coefficients), stride_(stride) {}

  // Gives up once more than `most_setbacks` passes have failed to contract: the result then has
  // neither converged nor used all its sweeps, and the sites are a start for sequential sweeps.
  Outcome run(const RowSource& source, const Control& control, int most_setbacks);
  // Leaves the posterior's mode and the curvature there in the law, with no EP.
  Outcome find_mode(const RowSource& source, const Control& control);
  // The law and the sites are those of a fit under another prior, and the next run starts there.
  void resume() { resumed_ = true; }
  void forget() {
    last_ = {};
    resumed_ = false;
  }

 private:
  // Judges a step that has moved no linear predictor by more than `reach`.
  using ShortEnough = std::function<bool(const Movement& moved, double reach)>;

  bool newton(const RowSource& source, Index stride, const Control& control, Outcome& outcome,
              const ShortEnough& short_enough);
  void approach_mode(const RowSource& source, Index stride, const Control& control,
                     Outcome& outcome);
  bool settled(const RowSource& source, const Control& control, Outcome& outcome);

  Coefficients& coefficients_;
  Index stride_;
  bool resumed_ = false;
  // The sums of the current sites under the current law, from a run that converged. They restart
  // the next run, under its prior, without a pass.
  RowSums last_;
};

}  // namespace epreg

#endif
