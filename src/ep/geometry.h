// A geometry turns sites into marginals and coefficients. It knows no likelihood.
#ifndef EPREG_EP_GEOMETRY_H
#define EPREG_EP_GEOMETRY_H

#include <functional>
#include <stdexcept>

#include "ep/site.h"
#include "prior/prior.h"

namespace epreg {

struct Control {
  double tol;
  int max_sweeps;
  double damping;                                       // zero adapts
  std::function<void(int sweep, double gap)> progress;  // may be empty
  double first_rate = 1;    // the factor by which the first sweep is expected to shrink the gap
  bool may_freeze = false;  // the likelihood is the last run's, and only the evidence is wanted
};

struct Outcome {
  Tally tally;  // of the posterior that is reported, with the whole log evidence
  bool converged = false;
  bool parallel = false;      // its last sweep was a pass of ep/parallel.h
  std::vector<double> trace;  // the gap that each sweep met
  Vector coefficient_gaps;    // where the coefficients have sites, how far each is from matching
  // Where traces are estimated, how far the evidence may stray from the integral of its gradient
  // over one posterior sd of a hyperparameter.
  double slope_error = 0;

  int sweeps() const { return static_cast<int>(trace.size()); }

  void note_sweep(const Control& control, double gap) {
    trace.push_back(gap);
    if (control.progress) control.progress(sweeps(), gap);
  }
};

// Rounding has left a geometry without a usable posterior.
class PrecisionLoss : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

class Geometry {
 public:
  Geometry() = default;
  Geometry(const Geometry&) = delete;
  Geometry& operator=(const Geometry&) = delete;
  virtual ~Geometry() = default;

  // Updates every site in turn, and returns the largest gap that it met. It may leave errors
  // in its state that are small beside `tol`.
  virtual double sweep(const Rows& rows, double damping, double tol) = 0;
  // Computes the posterior afresh from the sites and the prior.
  virtual void rebuild(const Rows& rows) = 0;
  // Measures a rebuilt posterior against every site, and changes nothing.
  virtual Tally check(const Rows& rows) = 0;
};

// Sweeps until a rebuilt posterior matches every site. `outcome` may hold earlier sweeps.
Outcome run_sequential(Geometry& geometry, const Rows& rows, const Control& control,
                       Outcome outcome = {});

}  // namespace epreg

#endif
