// bym2(): see R/block-random-spatial.R.
//
// A region's standard effects are u, which has the structure, and v. With the share
// f = logistic(2 theta), its whole effect is sd (sqrt(f) u + sqrt(1 - f) v), and its spatial part
// is the first of those.
#include <cmath>

#include "learn/term_covariance.h"
#include "likelihood/special.h"

namespace epreg {
namespace {

class Spatial : public TermCovariance {
 public:
  using TermCovariance::TermCovariance;

  Vector reported(const Vector& theta) const override {
    Vector out = theta;
    out(1) *= 2;
    return out;
  }

 private:
  Matrix root(const Vector& theta) const override {
    Matrix out = Matrix::Zero(2, 2);
    out(0, 0) = out(1, 0) = std::exp(theta(0)) * std::sqrt(logistic(2 * theta(1)));
    out(0, 1) = std::exp(theta(0)) * std::sqrt(logistic(-2 * theta(1)));
    return out;
  }

  std::optional<Split> split() const override { return Split{0, 2, 0}; }

  Matrix change(const Vector& theta, Index place) const override {
    Matrix out = Matrix::Zero(2, 2);
    out(0, 0) = place == 0 ? 1 : logistic(-2 * theta(1));
    out(1, 1) = place == 0 ? 1 : -logistic(2 * theta(1));
    return out;
  }
};

const BlockKind block("spatial", make_kind<HyperparameterBlock, Spatial>);

}  // namespace
}  // namespace epreg
