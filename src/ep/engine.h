// One model under EP. It keeps its sites and Gram matrices from run to run, so that a search over
// prior scales or a family's parameter starts each step where the last one ended.
#ifndef EPREG_EP_ENGINE_H
#define EPREG_EP_ENGINE_H

#include <optional>

#include "ep/dual.h"
#include "ep/parallel.h"
#include "ep/primal.h"
#include "grouped/grouped.h"

namespace epreg {

// `mode` is no EP: it gives the normal law at the posterior's mode, and no evidence.
enum class Algorithm { primal, dual, parallel, grouped, mode };

struct Problem {
  Algorithm algorithm;
  Design design;
  const double* offsets;
  SiteTable sites;
  Prior prior;
  Vector sizes;      // the root mean square of each centred column
  Columns head;      // for the dual
  Terms terms;       // of a mixed model
  Index stride;      // for parallel EP
  bool warm;         // the sites are not zero
  Whitening law;     // that went with them, for parallel EP; or empty
  RowSource remote;  // if set, the rows are elsewhere and the design and sites are unused
};

class Engine {
 public:
  Engine(Team& team, Problem problem);

  // `scales` has an entry for each group, the fixed one included. If the last run's sites lead to
  // no finite result, this one starts again without them.
  Outcome run(const Likelihood& likelihood, const Vector& scales, const Control& control);
  // Changes those parts of the prior for the next run. An empty `extra` is none.
  void set_prior(const Vector& mean, const Vector& extra);
  // The posterior of the sites as they are, in memory, with no run.
  void rebuild(const Rows& rows, const Vector& scales);
  // One sequential sweep from a rebuilt posterior, with no check after it.
  void sweep(const Rows& rows, double damping);

  Moments moments();
  double log_volume() const { return dual_ ? dual_->log_volume() : coefficients_->log_volume(); }
  ScaleSlopes scale_slopes();
  // An estimate of the error that rounding left in the last run, in posterior sds.
  double rounding_error() const { return dual_ ? dual_->rounding_error() : rounding_error_; }

  Algorithm algorithm() const { return problem_.algorithm; }
  // A pass over the rows costs much more than a factorisation does.
  bool tall() const {
    return problem_.remote || grouped_ ||
           (!dual_ && problem_.design.rows > 10 * problem_.design.cols);
  }
  Team& team() const { return team_; }
  const Design& design() const { return problem_.design; }
  const Prior& prior() const { return problem_.prior; }
  const SiteTable& sites() const { return problem_.sites; }
  Rows rows(const Likelihood& likelihood) const {
    return {likelihood, problem_.sites, problem_.offsets};
  }
  RowSource source(const Rows& rows);
  Dual& dual() { return dual_.value(); }
  Grouped& grouped() { return grouped_.value(); }
  const Whitening& law() const { return coefficients_.value().law; }

 private:
  Outcome start(const Rows& rows, const Control& control, bool warm);
  Outcome attempt(const Rows& rows, const Control& control, bool warm);
  void forget(const Rows& rows);
  Outcome run_primal(const Rows& rows, const Control& control, bool warm);

  Team& team_;
  Problem problem_;
  double rounding_error_ = 0;
  std::optional<Dual> dual_;
  std::optional<Coefficients> coefficients_;
  std::optional<Primal> primal_;
  std::optional<Parallel> parallel_;
  std::optional<Grouped> grouped_;
};

}  // namespace epreg

#endif
