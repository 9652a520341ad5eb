// Parallel EP for tall data: every site is updated from one posterior, in a single pass.
//
// Where the rows are so many that their linear predictors are all but known, a change of the prior
// hardly moves the sites. With those frozen the model is Gaussian, and its evidence takes no pass.
#ifndef EPREG_EP_PARALLEL_H
#define EPREG_EP_PARALLEL_H

#include <optional>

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
  // After a run that converged, keeps what run_frozen() needs, if no row is too wide for that.
  void freeze(const Outcome& outcome, double unit);
  // The outcome under the last run's sites, unless the prior would move the rows too far for that.
  // A linear predictor has this `unit`.
  std::optional<Outcome> run_frozen(const Control& control, double unit);
  // Leaves the posterior's mode and the curvature there in the law, with no EP.
  Outcome find_mode(const RowSource& source, const Control& control);
  // The law and the sites are those of a fit under another prior, and the next run starts there.
  void resume() { resumed_ = true; }
  void forget() {
    last_ = {};
    frozen_.reset();
    resumed_ = false;
  }

 private:
  // What a run left. The tally's evidence is the sites' part alone.
  struct Frozen {
    Whitening law;
    RowSums sums;
    Tally tally;
  };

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
  double rate_ = 1;  // by which the gap last fell, in this run or an earlier one
  // The sums of the current sites under the current law, from a run that converged. They restart
  // the next run, under its prior, without a pass.
  RowSums last_;
  std::optional<Frozen> frozen_;
};

}  // namespace epreg

#endif
