// diag() and cs(): k sds, and one correlation or none. See R/block-random-symmetry.R.
//
// With P the projection on the ones and t = logistic(2 theta), the correlation matrix is
// k t P + k (1 - t) / (k - 1) (I - P). So its entries run from -1 / (k - 1) to 1.
#include <cmath>

#include "learn/term_covariance.h"
#include "likelihood/special.h"

namespace epreg {
namespace {

class Symmetry : public TermCovariance {
 public:
  using TermCovariance::TermCovariance;

  Vector reported(const Vector& theta) const override {
    Vector out = theta;
    if (size() == sds()) return out;
    const double apart = squares(theta).second;  // one less the correlation
    out(sds()) = std::log((2 - apart) / apart) / 2;
    return out;
  }

 private:
  // The correlation matrix's eigenvalues, along the ones and across them.
  std::pair<double, double> squares(const Vector& theta) const {
    if (size() == sds()) return {1, 1};
    const auto k = static_cast<double>(sds());
    return {k * logistic(2 * theta(sds())), k * logistic(-2 * theta(sds())) / (k - 1)};
  }

  Matrix with_eigenvalues(double along, double across) const {
    Matrix out = Matrix::Constant(sds(), sds(), (along - across) / static_cast<double>(sds()));
    for (Index j = 0; j < sds(); ++j) out(j, j) += across;
    return out;
  }

  Matrix power(const Vector& theta, double exponent) const {
    const auto [along, across] = squares(theta);
    return with_eigenvalues(std::pow(along, exponent), std::pow(across, exponent));
  }

  Matrix root(const Vector& theta) const override {
    Matrix out = power(theta, 0.5);
    for (Index j = 0; j < sds(); ++j) out.row(j) *= std::exp(theta(j));
    return out;
  }

  Matrix change(const Vector& theta, Index place) const override {
    if (place < sds()) {
      return power(theta, -0.5).col(place).lazyProduct(power(theta, 0.5).row(place));
    }
    return with_eigenvalues(logistic(-2 * theta(place)), -logistic(2 * theta(place)));
  }
};

const BlockKind block("symmetry", make_kind<HyperparameterBlock, Symmetry>);

}  // namespace
}  // namespace epreg
