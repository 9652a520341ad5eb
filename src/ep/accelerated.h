// Parallel EP with accelerated steps, for any law that gives all rows' marginals at once.
#ifndef EPREG_EP_ACCELERATED_H
#define EPREG_EP_ACCELERATED_H

#include "design/design.h"
#include "ep/acceleration.h"
#include "ep/geometry.h"

namespace epreg {

// The normal law that the prior and the sites give the rows' linear predictors.
class RowLaw {
 public:
  explicit RowLaw(Index size) : mean_(size), var_(size) {}
  RowLaw(const RowLaw&) = delete;
  RowLaw& operator=(const RowLaw&) = delete;
  virtual ~RowLaw() = default;

  // It may leave errors that are small beside `tol`, or else that reach() reports.
  virtual void rebuild(const Rows& rows, double tol) = 0;
  Normal marginal(Index row) const { return {mean_(row), var_(row)}; }
  // Before the first rebuild, those of the prior.
  virtual const Vector& coefficient_means() const = 0;
  // The evidence less the sites' part.
  virtual double log_ratio() const = 0;
  // How far these changes of the sites would move any unknown, in its own sds. Many small changes
  // can add up to a large step.
  virtual double reach(const ConstVectorRef& precision, const ConstVectorRef& slope) const = 0;

 protected:
  Vector mean_;
  Vector var_;
};

class AcceleratedSweeps {
 public:
  AcceleratedSweeps(Team& team, const Design& design, RowLaw& law);

  // Starts from the last run's sites. The law that it leaves is that of the sites that it leaves.
  Outcome run(const Rows& rows, const Control& control);
  // Measures the law against every site.
  Tally measure(const Rows& rows);
  // The first run too will start from the sites that it is given.
  void resume() { started_ = true; }
  void forget() { started_ = false; }

 private:
  void start_sites(const Rows& rows);
  void update(const Rows& rows, double damping, double gap);
  void in_lanes(const std::function<void(Index lane, Range rows)>& action);

  Team& team_;
  const Design& design_;
  RowLaw& law_;
  bool started_ = false;
  Acceleration acceleration_;
  // What would match each site to its tilted moments: the changes of all precisions, and then those
  // of the slopes at the means.
  Vector change_;
  Vector scaled_;
};

}  // namespace epreg

#endif
