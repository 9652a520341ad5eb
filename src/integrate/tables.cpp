#include "integrate/tables.h"

#include <cmath>

#include "likelihood/special.h"
#include "sampling/sample.h"

namespace epreg {
namespace {

constexpr Index kBins = 72;
constexpr double kReach = 4.5;  // of the bins' edges, as scores

Vector edge_scores() { return Vector::LinSpaced(kBins + 1, -kReach, kReach); }

Matrix table_between(const Vector& edges) {
  const Vector below = edge_scores().unaryExpr(&normal_cdf);
  Matrix table(kBins, 3);
  for (Index k = 0; k < kBins; ++k) {
    table.row(k) << (edges(k) + edges(k + 1)) / 2, edges(k + 1) - edges(k), below(k + 1) - below(k);
  }
  table.col(2) /= table.col(2).sum();
  return table;
}

// The rising cubic spline through `values` at 0, 1, 2 and so on. Beyond them it is straight.
double rising_spline(const Vector& values, double x) {
  const Index last = values.size() - 1;
  const auto rise = [&](Index k) {
    k = std::clamp<Index>(k, 0, last - 1);
    return values(k + 1) - values(k);
  };
  if (x <= 0) return values(0) + x * rise(0);
  const auto k = static_cast<Index>(x);
  if (k >= last) return values(last) + (x - static_cast<double>(last)) * rise(last);
  const auto slope = [&](Index at) { return 2 / (1 / rise(at - 1) + 1 / rise(at)); };
  const double t = x - static_cast<double>(k);
  const double bend = (1 - t) * (slope(k) - rise(k)) - t * (slope(k + 1) - rise(k));
  return values(k) + t * rise(k) + t * (1 - t) * bend;
}

struct Shifted {
  Index law;
  double shift;
  double weight;
};

// Joins the points of one law whose shifts differ by less than its narrowest bin.
std::vector<Shifted> joined_points(const std::vector<Matrix>& laws, const std::vector<Index>& law,
                                   const Vector& shift, const Vector& weight) {
  std::vector<Shifted> all(law.size());
  for (Index i = 0; i < shift.size(); ++i) all[i] = {law[i], shift(i), weight(i)};
  std::sort(all.begin(), all.end(), [](const Shifted& a, const Shifted& b) {
    return std::make_pair(a.law, a.shift) < std::make_pair(b.law, b.shift);
  });
  std::vector<Shifted> out;
  double end = 0;
  for (const Shifted& point : all) {
    if (out.empty() || point.law != out.back().law || point.shift > end) {
      out.push_back(point);
      end = point.shift + laws[point.law].col(1).minCoeff();
      continue;
    }
    Shifted& last = out.back();
    last.weight += point.weight;
    last.shift += (point.shift - last.shift) * point.weight / last.weight;
  }
  return out;
}

}  // namespace

Matrix score_table(const std::function<double(double)>& quantile) {
  return table_between(edge_scores().unaryExpr(quantile));
}

// A sample says little beyond three sds, and its quantiles are smoothed between every half.
Matrix sample_table(const Eigen::Ref<const Vector>& values, const Vector& weight) {
  const Vector scores = Vector::LinSpaced(13, -3, 3);
  const Vector quantiles =
      weighted_quantiles(values, weight, scores.unaryExpr(&normal_cdf)) + 1e-10 * scores;
  return score_table([&](double score) { return rising_spline(quantiles, 2 * (score + 3)); });
}

// The density is summed on a fine grid. It steps at each edge of each shifted table, and a step is
// shared between the two grid points around it.
Matrix shifted_table(const std::vector<Matrix>& laws, const std::vector<Index>& law,
                     const Vector& shift, const Vector& weight) {
  constexpr Index kGrid = 4096;
  const auto start = [](const Matrix& table) { return table(0, 0) - table(0, 1) / 2; };
  double least = kInfinity;
  double greatest = -kInfinity;
  for (Index i = 0; i < shift.size(); ++i) {
    const Matrix& own = laws[law[i]];
    least = std::min(least, shift(i) + start(own));
    greatest = std::max(greatest, shift(i) + start(own) + own.col(1).sum());
  }
  const double width = (greatest - least) / (kGrid - 2);
  if (!std::isfinite(width) || width == 0) return score_table([&](double) { return least; });

  // For each law, the place of each edge in grid widths, and the step of the density there.
  std::vector<Matrix> edges;
  for (const Matrix& own : laws) {
    Matrix& out = edges.emplace_back(Matrix::Zero(own.rows() + 1, 2));
    out(0, 0) = (start(own) - least) / width;
    for (Index k = 0; k < own.rows(); ++k) {
      const double span = std::max(own(k, 1) / width, 1e-6);
      out(k, 1) += own(k, 2) / span;
      out.row(k + 1) << out(k, 0) + span, -own(k, 2) / span;
    }
  }
  Vector steps = Vector::Zero(kGrid + 1);
  for (const Shifted& point : joined_points(laws, law, shift, weight)) {
    const Matrix& own = edges[point.law];
    const double moved = point.shift / width;
    for (Index k = 0; k < own.rows(); ++k) {
      const double place = own(k, 0) + moved;
      const Index left = std::clamp<Index>(static_cast<Index>(place), 0, kGrid - 1);
      const double past = (place - static_cast<double>(left)) * point.weight * own(k, 1);
      steps(left) += point.weight * own(k, 1) - past;
      steps(left + 1) += past;
    }
  }
  Matrix fine(kGrid, 3);
  double density = 0;
  for (Index k = 0; k < kGrid; ++k) {
    density += steps(k);
    fine.row(k) << least + (static_cast<double>(k) + 0.5) * width, width, std::max(density, 0.0);
  }
  return table_between(table_quantiles(fine, edge_scores().unaryExpr(&normal_cdf)));
}

}  // namespace epreg
