// A saved posterior: a weighted list of components, each what EP gave at one value of the
// hyperparameters. These views borrow the memory of the fit.
#ifndef EPREG_POSTERIOR_SAVED_H
#define EPREG_POSTERIOR_SAVED_H

#include <utility>

#include "posterior/cubic.h"
#include "posterior/normal_law.h"
#include "posterior/saved_prior.h"

namespace epreg {

// What the shape of any function follows from: a cubic if the coefficients are few, or else skewed
// rows, which give no stretch. A component has neither if every row is narrow.
struct ShapeSource {
  std::optional<Cubic> cubic;
  std::optional<SkewedRows> skewed;

  bool empty() const { return !cubic && !skewed; }
};

struct SavedComponent {
  Team& team;
  const Centring& centring;
  double weight;
  double budget_share;  // of the work that a whole posterior may take
  SavedPrior prior;
  TrainingRows rows;
  std::function<const Likelihood&()> likelihood;  // of those rows; not for a worker thread
  std::unique_ptr<NormalLaw> law{};

  // From its correction.
  std::unique_ptr<NormalLaw> plain{};  // EP's own law, if tables have moved `law`
  ShapeSource source{};
  Shapes shapes{};       // of the coefficients
  Positions boundary{};  // see boundary.h

  const NormalLaw& as_run() const { return plain ? *plain : *law; }
  // A component of less weight makes do with shapes.
  bool is_heavy() const { return weight > 0.01; }
};

struct SavedPosterior {
  Team& team;
  const Centring& centring;
  Vector weight;
  // Components are opened one at a time, since a law may keep large factors.
  std::function<std::unique_ptr<SavedComponent>(Index)> open;
};

// What corrections need to know of the family. The variances are those of a linear predictor.
struct CorrectionSettings {
  bool wanted;
  double narrow_var;   // a training row of no more skews nothing that matters
  double slight_var;   // a shape hardly moves the mean response of a row that has no more
  double ruinous_var;  // above it, a normal tail ruins the mean response
  bool long_tailed;    // the likelihood falls only as a power of the linear predictor
  double unit;         // of the linear predictor, or zero if it has none of its own
  double tol;          // of EP with a function fixed
  Accuracy accuracy;   // of its moments
  std::optional<std::pair<double, double>> domain;  // of a bounded link
  double least_outside;  // the summed chance of leaving it, above which rows are at its boundary
};

}  // namespace epreg

#endif
