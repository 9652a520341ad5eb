#include "sampling/copula.h"

#include <cmath>

#include "likelihood/special.h"
#include "linalg/cholesky.h"
#include "linalg/cloud.h"

namespace epreg {
namespace {

constexpr Index kSide = 3;
constexpr Index kKnots = 2 * kSide + 1;
constexpr Index kInner = kKnots - 2;

}  // namespace

Copula::Copula(const Vector& middle, const Vector& sd)
    : root_(Matrix::Identity(sd.size(), sd.size())),
      values_(kKnots, sd.size()),
      slopes_(kKnots, sd.size()) {
  for (Index j = 0; j < sd.size(); ++j) set_marginal(j, middle(j), Vector::Constant(kInner, sd(j)));
}

Copula::Copula(Team& team, const Sample& sample)
    : values_(kKnots, sample.thetas.cols()), slopes_(kKnots, sample.thetas.cols()) {
  const Index size = sample.thetas.cols();
  // The quantiles lie halfway between the knots, and at the middle one.
  Vector probabilities(kKnots);
  probabilities << -2.5, -1.5, -0.5, 0, 0.5, 1.5, 2.5;
  probabilities = probabilities.unaryExpr(&normal_cdf);
  Matrix scores(sample.thetas.rows(), size);
  for (Index j = 0; j < size; ++j) {
    const Vector q = weighted_quantiles(sample.thetas.col(j), sample.weight, probabilities);
    Vector slopes(kInner);
    slopes << q(1) - q(0), q(2) - q(1), q(4) - q(2), q(5) - q(4), q(6) - q(5);
    set_marginal(j, q(kSide), slopes.cwiseMax(0.05 * slopes.mean() + 1e-12));
    for (Index i = 0; i < scores.rows(); ++i) scores(i, j) = score_of(j, sample.thetas(i, j));
  }
  // What a small sample shows of many correlations is mostly noise.
  const auto count = static_cast<double>(size);
  const double doubt = count / (count + sample.effective_size());
  Matrix covariance = (1 - doubt) * Cloud(team, scores, sample.weight).covariance;
  covariance.diagonal().array() += doubt;
  root_ = guarded_root(team, covariance);
}

// Beyond the sample a slope grows steadily, which gives an exponential tail.
void Copula::set_marginal(Index j, double middle, const Vector& inner_slopes) {
  auto slopes = slopes_.col(j);
  slopes.segment(1, kInner) = inner_slopes;
  const auto beyond = [](double last, double before) {
    return std::clamp(2 * last - before, 1.2 * last, 1.6 * last);
  };
  slopes(0) = beyond(slopes(1), slopes(2));
  slopes(kKnots - 1) = beyond(slopes(kKnots - 2), slopes(kKnots - 3));
  values_(0, j) = 0;
  for (Index k = 1; k < kKnots; ++k) {
    values_(k, j) = values_(k - 1, j) + (slopes(k - 1) + slopes(k)) / 2;
  }
  values_.col(j).array() += middle - values_(kSide, j);
}

double Copula::score_of(Index j, double theta) const {
  Index k = 0;
  while (k < kKnots - 2 && theta > values_(k + 1, j)) ++k;
  const double slope = slopes_(k, j);
  const double rise = theta - values_(k, j);
  const double there = std::sqrt(slope * slope + 2 * (slopes_(k + 1, j) - slope) * rise);
  return static_cast<double>(k - kSide) + 2 * rise / (slope + there);
}

Copula::Image Copula::map(Team& team, const ConstMatrixRef& scores) const {
  Image out;
  out.thetas = product(team, view(scores), view(root_, Shape::lower).t());
  out.slopes.resizeLike(out.thetas);
  out.curvatures.resizeLike(out.thetas);
  out.log_jacobian.setConstant(scores.rows(), root_.diagonal().array().log().sum());
  for (Index j = 0; j < scores.cols(); ++j) {
    for (Index i = 0; i < scores.rows(); ++i) {
      const double place = out.thetas(i, j) + kSide;
      const auto k = static_cast<Index>(place > 0 ? std::min<double>(place, kKnots - 2) : 0);
      const double past = place - static_cast<double>(k);
      out.curvatures(i, j) = slopes_(k + 1, j) - slopes_(k, j);
      out.slopes(i, j) = slopes_(k, j) + past * out.curvatures(i, j);
      out.thetas(i, j) = values_(k, j) + past * (slopes_(k, j) + out.slopes(i, j)) / 2;
    }
    out.log_jacobian.array() += out.slopes.col(j).array().log();
  }
  return out;
}

Matrix Copula::scores(Team& team, const Matrix& thetas) const {
  const Matrix correlated = Matrix::NullaryExpr(
      thetas.rows(), thetas.cols(), [&](Index i, Index j) { return score_of(j, thetas(i, j)); });
  Matrix inverse = root_;
  invert_lower(team, inverse);
  return product(team, view(correlated), view(inverse, Shape::lower).t());
}

Matrix Copula::to_scores(Team& team, const Image& image, const Matrix& gradients) const {
  const Matrix correlated =
      gradients.cwiseProduct(image.slopes) + image.curvatures.cwiseQuotient(image.slopes);
  return product(team, view(correlated), view(root_, Shape::lower));
}

}  // namespace epreg
