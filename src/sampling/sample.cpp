#include "sampling/sample.h"

#include "design/chosen_rows.h"
#include "sampling/scores.h"

namespace epreg {
namespace {

using Row = std::vector<Index>::iterator;

Index widest_column(const Matrix& points, Row begin, Row end) {
  Vector ranges(points.cols());
  for (Index j = 0; j < points.cols(); ++j) {
    double least = kInfinity;
    double greatest = -kInfinity;
    for (auto i = begin; i != end; ++i) {
      least = std::min(least, points(*i, j));
      greatest = std::max(greatest, points(*i, j));
    }
    ranges(j) = greatest - least;
  }
  Index widest = 0;
  ranges.maxCoeff(&widest);
  return widest;
}

// Puts the rows that are lowest along their widest coordinate before the `middle`.
void halve(const Matrix& points, Row begin, Row middle, Row end) {
  const Index j = widest_column(points, begin, end);
  std::nth_element(begin, middle, end,
                   [&](Index a, Index b) { return points(a, j) < points(b, j); });
}

// Calls visit(begin, end) for each of `count` clusters of neighbours, and leaves them in order.
template <class Visit>
void for_clusters(const Matrix& points, Row begin, Row end, Index count, const Visit& visit) {
  if (count <= 1) return visit(begin, end);
  const auto middle = begin + (end - begin) * (count / 2) / count;
  halve(points, begin, middle, end);
  for_clusters(points, begin, middle, count / 2, visit);
  for_clusters(points, middle, end, count - count / 2, visit);
}

Positions rows_that_count(const Vector& weight) {
  return positions_where(weight.size(), [&](Index i) { return weight(i) > 1e-8; });
}

// Fine bins cost far less than a sort, and err by far less than the sample does.
Matrix histogram(const Eigen::Ref<const Vector>& values, const Vector& weight) {
  constexpr double kLeastWeight = 1e-12;
  const Index bins = values.size();
  double least = kInfinity;
  double greatest = -kInfinity;
  for (Index i = 0; i < bins; ++i) {
    if (!(weight(i) > kLeastWeight)) continue;
    least = std::min(least, values(i));
    greatest = std::max(greatest, values(i));
  }
  const double width = (greatest - least) / static_cast<double>(bins);
  if (!(width > 1e-14 * std::abs(least))) return Eigen::RowVector3d(least, 0, 1);
  Matrix table(bins, 3);
  for (Index k = 0; k < bins; ++k) table(k, 0) = least + (static_cast<double>(k) + 0.5) * width;
  table.col(1).setConstant(width);
  table.col(2).setZero();
  const double rate = 1 / width;
  for (Index i = 0; i < bins; ++i) {
    if (!(weight(i) > kLeastWeight)) continue;
    table(std::clamp<Index>(static_cast<Index>((values(i) - least) * rate), 0, bins - 1), 2) +=
        weight(i);
  }
  return table;
}

}  // namespace

Vector table_quantiles(const Matrix& table, const Vector& probabilities) {
  const double total = table.col(2).sum();
  Vector out(probabilities.size());
  Index k = 0;
  double below = 0;
  for (Index q = 0; q < out.size(); ++q) {
    const double wanted = probabilities(q) * total;
    while (k + 1 < table.rows() && below + table(k, 2) < wanted) below += table(k++, 2);
    const double share = std::min((wanted - below) / (table(k, 2) + 1e-300), 1.0);
    out(q) = table(k, 0) + (share - 0.5) * table(k, 1);
  }
  return out;
}

Vector weighted_quantiles(const Eigen::Ref<const Vector>& values, const Vector& weight,
                          const Vector& probabilities) {
  return table_quantiles(histogram(values, weight), probabilities);
}

Vector medians(const Sample& sample) {
  Vector out(sample.thetas.cols());
  for (Index j = 0; j < out.size(); ++j) {
    out(j) = weighted_quantiles(sample.thetas.col(j), sample.weight, Vector::Constant(1, 0.5))(0);
  }
  return out;
}

double interval_error(const Matrix& points, const Vector& weight) {
  double worst = 0;
  for (Index j = 0; j < points.cols(); ++j) {
    const auto values = points.col(j).array();
    const double sd = std::sqrt(weight.dot((values - weight.dot(points.col(j))).square().matrix()));
    const Matrix table = histogram(points.col(j), weight);
    for (const double level : {0.025, 0.975}) {
      const double end = table_quantiles(table, Vector::Constant(1, level))(0);
      const double error =
          (weight.array() * ((values < end).cast<double>() - level)).matrix().norm();
      const Vector around = Vector::LinSpaced(2, level - error, level + error);
      const Vector ends = table_quantiles(table, around.cwiseMax(0).cwiseMin(1));
      worst = std::max(worst, (ends(1) - ends(0)) / 2 / sd);
    }
  }
  return worst;
}

Sample condensed(const Matrix& points, const Vector& weight, Index count) {
  Positions rows = rows_that_count(weight);
  count = std::min(count, size_of(rows));
  Sample out{Matrix::Zero(count, points.cols()), {}, Vector::Zero(count)};
  Index k = 0;
  for_clusters(points, rows.begin(), rows.end(), count, [&](Row begin, Row end) {
    for (auto i = begin; i != end; ++i) {
      out.weight(k) += weight(*i);
      out.thetas.row(k) += weight(*i) * points.row(*i);
    }
    out.thetas.row(k) /= out.weight(k);
    ++k;
  });
  return out;
}

Matrix resampled(const Sample& sample, Index count) {
  constexpr Index kClusters = 256;
  Positions rows = rows_that_count(sample.weight);
  for_clusters(sample.thetas, rows.begin(), rows.end(), std::min(kClusters, size_of(rows)),
               [](Row, Row) {});
  Vector weight = entries_at(sample.weight, rows);
  weight /= weight.sum();
  Positions chosen = stratified_rows(weight, count);
  for (Index& row : chosen) row = rows[row];
  return select_rows(sample.thetas, chosen);
}

// Even steps would keep time with the digits of Halton's sequence, so each lies anywhere in its
// share.
std::vector<Index> stratified_rows(const Vector& weight, Index count) {
  Stream stream;
  std::vector<Index> rows(count);
  Index row = 0;
  double below = weight(0);
  for (Index i = 0; i < count; ++i) {
    const double wanted = (static_cast<double>(i) + stream.uniform()) / static_cast<double>(count);
    while (below < wanted && row + 1 < weight.size()) below += weight(++row);
    rows[i] = row;
  }
  return rows;
}

Matrix select_rows(const Matrix& matrix, const std::vector<Index>& rows) {
  return Matrix::NullaryExpr(static_cast<Index>(rows.size()), matrix.cols(),
                             [&](Index i, Index j) { return matrix(rows[i], j); });
}

}  // namespace epreg
