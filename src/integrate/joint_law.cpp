#include "integrate/joint_law.h"

#include <numeric>

#include "design/chosen_rows.h"
#include "linalg/cloud.h"
#include "sampling/sample.h"
#include "surrogate/soft.h"

namespace epreg {
namespace {

struct Members {
  std::vector<Index>::iterator begin;
  std::vector<Index>::iterator end;

  Index size() const { return end - begin; }
};

// Gives each node its share of the points. The nodes are halved along the line between two that lie
// far apart, and the points are cut along it in the same proportion.
struct Bisection {
  const Matrix& points;  // a column for each
  const Matrix& nodes;
  const Vector& weights;
  std::vector<Index> owner;

  Index furthest(Members among, Index from) const {
    const auto apart = [&](Index k) { return (nodes.col(k) - nodes.col(from)).squaredNorm(); };
    return *std::max_element(among.begin, among.end,
                             [&](Index a, Index b) { return apart(a) < apart(b); });
  }

  static void halve(const Matrix& columns, const Vector& line, Members all, Index first) {
    Vector along(columns.cols());
    for (auto i = all.begin; i != all.end; ++i) along(*i) = columns.col(*i).dot(line);
    std::nth_element(all.begin, all.begin + first, all.end, [&](Index a, Index b) {
      return std::make_pair(along(a), a) < std::make_pair(along(b), b);
    });
  }

  void share(Members some_points, Members some_nodes) {
    if (some_nodes.size() == 1) {
      for (auto i = some_points.begin; i != some_points.end; ++i) owner[*i] = *some_nodes.begin;
      return;
    }
    const Index one = furthest(some_nodes, *std::min_element(some_nodes.begin, some_nodes.end));
    const Vector line = nodes.col(one) - nodes.col(furthest(some_nodes, one));
    const Index half = some_nodes.size() / 2;
    halve(nodes, line, some_nodes, half);
    const Members lower{some_nodes.begin, some_nodes.begin + half};
    const double wanted = static_cast<double>(some_points.size()) * mass(lower) / mass(some_nodes);
    // Every node gets a point.
    const Index count = std::clamp<Index>(std::lround(wanted), half,
                                          some_points.size() - (some_nodes.size() - half));
    halve(points, line, some_points, count);
    share({some_points.begin, some_points.begin + count}, lower);
    share({some_points.begin + count, some_points.end}, {lower.end, some_nodes.end});
  }

  double mass(Members among) const {
    return std::accumulate(among.begin, among.end, 1e-300,
                           [&](double sum, Index k) { return sum + weights(k); });
  }
};

std::vector<Index> owners(const Matrix& points, const Matrix& nodes, const Vector& weights) {
  Positions all_points = positions_in({0, points.cols()});
  Positions all_nodes = positions_in({0, nodes.cols()});
  Bisection bisection{points, nodes, weights, all_points};
  bisection.share({all_points.begin(), all_points.end()}, {all_nodes.begin(), all_nodes.end()});
  return bisection.owner;
}

}  // namespace

bool needs_joint_law(const Hyperparameters& all) { return all.size() > 1 || all[0].summed; }

JointLaw joint_law(const Survey& survey, const Matrix& thetas, const std::vector<Node>& nodes,
                   const Vector& weights) {
  Team& team = survey.team();
  const Vector even = Vector::Constant(thetas.rows(), 1 / static_cast<double>(thetas.rows()));
  const SoftCoordinates soft(survey.evidence().variances(), medians({thetas, {}, even}));
  Matrix at_nodes(weights.size(), thetas.cols());
  for (Index k = 0; k < weights.size(); ++k) at_nodes.row(k) = nodes[k].point.theta;
  at_nodes = soft.of(at_nodes);
  Matrix at_points = soft.of(thetas);

  // Along a line that the nodes do not span, the means do not move.
  const Cloud cloud(team, at_nodes, weights);
  const Matrix whiten =
      whitener(team, 0.98 * cloud.covariance + 0.02 * Cloud(team, at_points, even).covariance);
  const auto whitened = [&](const Matrix& rows) {
    const Matrix apart = rows.rowwise() - cloud.mean;
    return product(team, view(whiten), view(apart).t());
  };
  at_nodes = whitened(at_nodes);
  at_points = whitened(at_points);

  JointLaw out{reported_rows(survey.evidence(), thetas), owners(at_points, at_nodes, weights),
               at_points.transpose(), weights.asDiagonal() * at_nodes.transpose()};
  out.offsets -= select_rows(at_nodes.transpose(), out.node);
  return out;
}

Matrix reported_rows(const Evidence& evidence, Matrix thetas) {
  Vector theta;
  for (Index i = 0; i < thetas.rows(); ++i) {
    theta = thetas.row(i);
    thetas.row(i) = evidence.reported(theta);
  }
  return thetas;
}

}  // namespace epreg
