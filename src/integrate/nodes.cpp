#include "integrate/nodes.h"

#include <cmath>

#include "linalg/cloud.h"
#include "sampling/scores.h"
#include "surrogate/kernel.h"
#include "surrogate/soft.h"

namespace epreg {
namespace {

// A step costs the cube of the nodes' weights and coordinates. More than this many come only with
// so many hyperparameters that a covariance is all that the nodes can match.
constexpr Index kMostEntries = 400;

// The sample in soft coordinates.
struct Target {
  Matrix points;
  const Vector& weight;
  Cloud cloud;
  Eigen::RowVectorXd least;
  Eigen::RowVectorXd greatest;

  void confine(Matrix& nodes) const {
    for (Index j = 0; j < nodes.cols(); ++j) {
      nodes.col(j) = nodes.col(j).cwiseMax(least(j)).cwiseMin(greatest(j));
    }
  }
};

// The linear map that gives the nodes the target's moments, within its range.
void match_moments(Team& team, const Target& target, Matrix& nodes, const Vector& weight) {
  const Matrix root = guarded_root(team, target.cloud.covariance);
  for (int round = 0; round < 4; ++round) {
    const Cloud cloud(team, nodes, weight);
    const Matrix map = product(team, view(root), view(whitener(team, cloud.covariance)));
    nodes.rowwise() -= cloud.mean;
    nodes = product(team, view(nodes), view(map).t()).rowwise() + target.cloud.mean;
    target.confine(nodes);
  }
}

// Levenberg and Marquardt's method on the squared discrepancy. To first order, moving a node adds
// the kernel's slope there, so the Gauss-Newton matrix is the kernel's own for values and slopes.
void reduce_discrepancy(Team& team, const Target& target, const Vector& scale, Matrix& nodes,
                        Vector& weight, int steps) {
  constexpr Index kClusters = 512;
  const auto scaled = [&](const Matrix& points) -> Matrix {
    return (points.rowwise() - target.cloud.mean) * scale.asDiagonal();
  };
  const Sample clusters = condensed(scaled(target.points), target.weight, kClusters);
  // Returns the squared discrepancy less a constant, and sets what the nodes lack.
  const auto measure = [&](const Matrix& at, const Vector& mass, Matrix& lack) {
    const Matrix centres = scaled(at);
    const Matrix wanted = kernel_mean(team, centres, clusters.thetas, clusters.weight);
    lack = wanted - kernel_mean(team, centres, centres, mass);
    return -mass.dot(wanted.col(0) + lack.col(0));
  };
  Matrix lack;
  double discrepancy = measure(nodes, weight, lack);
  double damping = 1e-2;
  for (int round = 0; round < steps; ++round) {
    Matrix gram = kernel_gram(scaled(nodes));
    // The damping is of the log weights and of the places, each in the sample's sds.
    Vector units(nodes.cols() + 1);
    units << 1, (target.cloud.covariance.diagonal().array() * scale.array().square()).inverse();
    const Matrix penalty = weight.cwiseInverse() * units.transpose() * weight.mean();
    gram.diagonal() += damping * flattened(penalty);
    const Vector solved = solve_with_root(guarded_root(team, gram), flattened(lack));
    const Matrix step = weight.cwiseInverse().asDiagonal() * folded(solved, lack.rows());
    Vector mass = weight.array() * (1 + step.col(0).array()).max(0.3);
    mass /= mass.sum();
    Matrix moved = nodes + step.rightCols(nodes.cols()) * scale.cwiseInverse().asDiagonal();
    target.confine(moved);
    Matrix its_lack;
    const double found = measure(moved, mass, its_lack);
    damping *= found < discrepancy ? 0.2 : 10;
    if (!(found < discrepancy)) continue;
    discrepancy = found;
    nodes = moved;
    weight = mass;
    lack = its_lack;
  }
}

// How much the logs of the coefficients' sds vary with each hyperparameter, whose soft coordinate
// has this `sd`. They do not follow it below its floor.
Vector variation_of_sds(const Survey& survey, const Sample& sample, const Vector& sd) {
  const Matrix some = select_rows(sample.thetas, stratified_rows(sample.weight, 256));
  Vector out(sd.size());
  for (Index j = 0; j < sd.size(); ++j) {
    const Hyperparameter& own = survey.hyperparameters()[j];
    const Eigen::ArrayXd felt =
        some.col(j).unaryExpr([&](double theta) { return own.effective_log_spread(theta); });
    out(j) =
        survey.sensitivity(j) * std::min(sd(j), std::sqrt((felt - felt.mean()).square().mean()));
  }
  return out;
}

}  // namespace

Nodes place_nodes(const Survey& survey, const Sample& sample) {
  Team& team = survey.team();
  const bool costly = survey.costly();
  const Index size = sample.thetas.cols();
  const SoftCoordinates soft(survey.evidence().variances(), medians(sample));
  const Matrix points = soft.of(sample.thetas);
  Target target{points, sample.weight, Cloud(team, points, sample.weight), points.row(0),
                points.row(0)};
  Vector ends(2);
  ends << 1e-4, 1 - 1e-4;
  for (Index j = 0; j < size; ++j) {
    const Vector range = weighted_quantiles(points.col(j), sample.weight, ends);
    target.least(j) = range(0);
    target.greatest(j) = range(1);
  }
  const Vector sd = target.cloud.covariance.diagonal().cwiseSqrt();
  const Vector variation = variation_of_sds(survey, sample, sd);
  const double variance = variation.squaredNorm();
  const double wanted = static_cast<double>(size + 1) * (1 + (costly ? 10 : 30) * variance);
  const Index most =
      std::min(costly ? std::max<Index>(2 * size, 9) : 80, kMostEntries / (size + 1));
  // A few points with a given covariance have a skewness of their own, unless they are in pairs.
  const bool paired = size <= (costly ? 2 : 3);
  const Index count =
      std::max(std::min<Index>(std::lround(wanted), most), paired ? 2 * size : size + 1);

  Vector weight = Vector::Constant(count, 1 / static_cast<double>(count));
  Matrix nodes = Stream().scores(count, size);
  if (count >= 2 * size) {
    nodes.row(count / 2).setZero();
    nodes.bottomRows(count / 2) = -nodes.topRows(count / 2);
  }
  match_moments(team, target, nodes, weight);
  // The tails of the coefficients settle last, and matter more as their sds vary more.
  const double most_steps = std::clamp(1e4 / static_cast<double>(count * (size + 1)), 25.0, 75.0);
  const auto steps = static_cast<int>(std::min(variance * (120 + 1000 * variance), most_steps));
  if (count * (size + 1) <= kMostEntries && steps > 1) {
    // The means follow even a sharp hyperparameter, so none is left out of the kernel.
    const Vector scale = variation.cwiseMax(0.1).cwiseQuotient(sd);
    reduce_discrepancy(team, target, scale, nodes, weight, steps);
    match_moments(team, target, nodes, weight);
  }
  return {soft.thetas(nodes), weight};
}

}  // namespace epreg
