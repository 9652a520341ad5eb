// The matrices through which the evidence depends on the variances.
//
// The data see an effect of covariance S through an error of covariance E, so the evidence depends
// on S mostly through the stratum V = S + E. The error is that of the variances with more effects,
// or with as many and a smaller width:
//   E = B + sum of C[l] * size(S[l]),
// with B and C >= 0 fitted to the errors that the runs report. Variances that the data barely
// separate lie on a ridge along which a stratum is constant. Each is whitened, W = L V L', so that
// the runs have the mean I.
#ifndef EPREG_SURROGATE_STRATA_H
#define EPREG_SURROGATE_STRATA_H

#include "linalg/product.h"
#include "surrogate/covariance_roots.h"
#include "surrogate/probe.h"

namespace epreg {

// All that follows has a row for each point, with packed matrices in their variances' places.
class Strata {
 public:
  Strata(Team& team, const Variances& variances, const std::vector<Probe>& runs,
         const Vector& weight, bool separate);

  // The whitened strata of these covariances.
  Matrix of(Team& team, const Matrix& covariances) const;
  // From gradients in those to gradients in the covariances, and back.
  Matrix to_covariances(Team& team, const Matrix& gradients) const;
  Matrix to_strata(Matrix gradients) const;

 private:
  Variances coarsest_first_;
  Matrix map_;  // strata = covariances * map' + constant
  Matrix constant_;
};

// A field of each run, as rows.
Matrix rows_of(const std::vector<Probe>& runs, Vector Probe::*field);
Matrix covariances_at(const Variances& variances, const ConstMatrixRef& thetas);

}  // namespace epreg

#endif
