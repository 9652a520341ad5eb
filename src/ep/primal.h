// The paper's Algorithm 1: sequential sweeps on a state with a row for each coefficient.
#ifndef EPREG_EP_PRIMAL_H
#define EPREG_EP_PRIMAL_H

#include "ep/coefficients.h"
#include "ep/geometry.h"
#include "linalg/slab.h"

namespace epreg {

class Primal : public Geometry {
 public:
  // Until its first rebuild, `coefficients` must be an uncorrelated prior and the sites zero.
  Primal(Team& team, const Design& design, Coefficients& coefficients)
      : team_(team), design_(design), coefficients_(coefficients) {}

  double sweep(const Rows& rows, double damping, double tol) override;
  void rebuild(const Rows& rows) override;
  Tally check(const Rows& rows) override;

  RowSource source(const Rows& rows) const;
  void forget() { running_ = false; }

 private:
  Index state_size() const { return ceil_div(design_.cols, 8) * 8; }
  void start_state();

  Team& team_;
  const Design& design_;
  Coefficients& coefficients_;
  // The running posterior, in the coordinates that the last rebuild whitened. Coordinates that
  // no row touches fill it up to whole vectors.
  Vector mean_;
  Slab covariance_;
  bool running_ = false;
  bool diagonal_root_ = true;
};

}  // namespace epreg

#endif
