#include "learn/correction.h"

#include <Eigen/Cholesky>

namespace epreg {
namespace {

Vector moved(Vector theta, Index j, double step) {
  theta(j) += step;
  return theta;
}

// The gradient in the features of what `rises` by so much over each of these `steps` from `theta`.
// A step that hardly moves the features, as in an sd near zero, shows only EP's own error. So this
// is a least-squares fit to the others, with a slight ridge.
Vector feature_gradient(const FeatureMap& features, const Vector& theta, const Vector& steps,
                        const Vector& rises) {
  const Vector origin = features(theta);
  Matrix normal = 1e-12 * Matrix::Identity(theta.size(), theta.size());
  Vector right = Vector::Zero(theta.size());
  for (Index j = 0; j < theta.size(); ++j) {
    Vector move = features(moved(theta, j, steps(j))) - origin;
    const double length = move.norm();
    if (!(length > 1e-3 * std::abs(steps(j)))) continue;
    move /= length;
    normal.noalias() += move * move.transpose();
    right += move * (rises(j) / length);
  }
  return normal.ldlt().solve(right);
}

// Adds value + slope' (features(theta) - features(origin)).
Search::Adjustment linear_in(const FeatureMap& features, const Vector& origin, double value,
                             const Vector& slope) {
  if (slope.isZero(0)) return [value](const Vector&, Evaluation& out) { out.value += value; };
  const double level = value - features(origin).dot(slope);
  return [features, slope, level](const Vector& theta, Evaluation& out) {
    constexpr double kStep = 1e-4;
    out.value += level + features(theta).dot(slope);
    for (Index j = 0; j < theta.size(); ++j) {
      const Vector change = features(moved(theta, j, kStep)) - features(moved(theta, j, -kStep));
      out.gradient(j) += change.dot(slope) / (2 * kStep);
    }
  };
}

}  // namespace

CorrectedPeak climb_corrected(Search& search, double tol) {
  constexpr int kMostRounds = 5;
  const Hyperparameters& all = search.hyperparameters();
  Evidence& evidence = search.evidence();
  Peak peak = climb(search, starts(all), tol);
  if (!evidence.omits_term() || !peak.point.evidence.converged) return {peak, {}};

  const auto omitted_at = [&](const Vector& theta) {
    search.recall(theta, tol);
    return evidence.omitted_term();
  };
  for (int round = 1;; ++round) {
    const Vector theta = peak.point.theta;
    const OmittedTerm here = omitted_at(theta);
    const FeatureMap features = evidence.features(theta, peak.point.evidence);
    const Vector steps = axis_steps(all, theta, peak.point.information, 1.5, 0.7);
    // It grows no faster than the fourth power of an sd, so this much moves none by 0.03 of its sd.
    if (std::abs(here.value) * largest_size(steps) < 0.01) {
      search.adjust(linear_in(features, theta, here.value, Vector::Zero(theta.size())));
      return {{search.evaluate(theta, tol), peak.found}, here.coefficient_gradient};
    }
    Vector rises(theta.size());
    for (Index j = 0; j < rises.size(); ++j) {
      rises(j) = omitted_at(moved(theta, j, steps(j))).value - here.value;
    }
    search.adjust(
        linear_in(features, theta, here.value, feature_gradient(features, theta, steps, rises)));
    peak = climb(search, theta, tol);
    const bool near = ((peak.point.theta - theta).array().abs() < 1.5 * steps.array().abs()).all();
    if (near || round == kMostRounds) return {peak, here.coefficient_gradient};
  }
}

}  // namespace epreg
