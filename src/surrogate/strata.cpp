#include "surrogate/strata.h"

#include <cmath>
#include <utility>

#include "linalg/cloud.h"
#include "linalg/symmetric_eigen.h"

namespace epreg {
namespace {

// The packed form of the map S -> C S C'. It is lower triangular if C is.
Matrix congruence(const Matrix& factor) {
  const Index size = packed_size(factor.rows());
  Stack each(size, factor.rows());
  for (Index b = 0; b < factor.rows(); ++b) {
    for (Index a = b; a < factor.rows(); ++a) each(a, b) = factor(a, b);
  }
  return (each * Stack(Matrix::Identity(size, size)) * each.transposed()).packed().transpose();
}

// The packed inverse of a covariance, over its width: its product with another is their ratio.
Vector size_against(Team& team, const Matrix& covariance) {
  const Matrix inverse = whitener(team, unpacked(covariance));
  return packed(inverse.transpose().lazyProduct(inverse)).transpose() / inverse.rows();
}

// Minimises the weighted squares of 1 - columns * c, over c >= 0, by cyclic descent. The columns
// vary little beside their means, so the constant in the first is moved along with each other one.
Vector nonnegative_fit(const Matrix& columns, const Vector& weight) {
  constexpr int kRounds = 200;
  const Matrix scaled = weight.cwiseSqrt().asDiagonal() * columns;
  const Matrix gram = scaled.transpose().lazyProduct(scaled);
  Vector descent = columns.transpose() * weight;
  const Vector sizes = gram.diagonal().cwiseSqrt();
  Vector fit = Vector::Zero(columns.cols());
  const auto trade = [&](Index from, Index to, double rate) {
    const double curvature =
        gram(to, to) - 2 * rate * gram(from, to) + rate * rate * gram(from, from);
    if (!(curvature > 1e-10 * gram(to, to))) return 0.0;
    double step = std::max((descent(to) - rate * descent(from)) / curvature, -fit(to));
    if (rate > 0) step = std::min(step, fit(from) / rate);
    fit(to) += step;
    fit(from) -= rate * step;
    if (step != 0) descent -= step * (gram.col(to) - rate * gram.col(from));
    return step * step * curvature;
  };
  for (int round = 0; round < kRounds; ++round) {
    double gain = 0;
    for (Index j = 0; j < fit.size(); ++j) {
      if (round > 0 || j == 0) gain += trade(0, j, 0);
      Index most = 0;
      fit.cwiseProduct(sizes).maxCoeff(&most);
      if (j != most) gain += trade(most, j, gram(most, j) / gram(most, most));
    }
    if (round > 0 && gain < 1e-9) break;
  }
  return fit.cwiseMax(0);
}

// A row for each of the `sources`, which sum to the `size` of each run's error: the shape that it
// gives the error. It is drawn towards the `typical` one.
Matrix source_shapes(Team& team, const Matrix& sources, const Matrix& errors, const Vector& size,
                     const Vector& weight, const Matrix& typical) {
  Matrix shapes = typical.replicate(sources.cols(), 1);
  if (typical.size() == 1) return shapes;
  const Vector scale = weight.cwiseSqrt().cwiseQuotient(size);
  const Matrix columns = scale.asDiagonal() * sources;
  const Matrix left = scale.asDiagonal() * errors - product(team, view(columns), view(shapes));
  Matrix gram = product(team, view(columns).t(), view(columns));
  gram.diagonal() = 1.001 * gram.diagonal().array() + 1e-8;
  const Matrix whiten = whitener(team, gram);
  const Matrix seen = product(team, view(columns), view(whiten).t());
  shapes += product(team, view(whiten).t(), view(product(team, view(seen).t(), view(left))));
  for (Index l = 0; l < shapes.rows(); ++l) {
    shapes.row(l) = packed(positive_part(unpacked(shapes.row(l)))) + 1e-3 * typical;
  }
  return shapes;
}

}  // namespace

Matrix rows_of(const std::vector<Probe>& runs, Vector Probe::*field) {
  Matrix out(static_cast<Index>(runs.size()), (runs.front().*field).size());
  for (Index i = 0; i < out.rows(); ++i) out.row(i) = runs[i].*field;
  return out;
}

Matrix covariances_at(const Variances& variances, const ConstMatrixRef& thetas) {
  Matrix out(thetas.rows(), thetas.cols());
  for (const Variance& own : variances) {
    out.middleCols(own.first, own.size()) = CovarianceRoots(own, thetas).covariances();
  }
  return out;
}

Strata::Strata(Team& team, const Variances& variances, const std::vector<Probe>& runs,
               const Vector& weight, bool separate)
    : coarsest_first_(variances) {
  std::stable_sort(
      coarsest_first_.begin(), coarsest_first_.end(), [](const Variance& a, const Variance& b) {
        return std::make_pair(a.effects, -a.width) < std::make_pair(b.effects, -b.width);
      });
  const auto count = static_cast<Index>(variances.size());
  const Matrix covariances = covariances_at(variances, rows_of(runs, &Probe::theta));
  const Matrix errors = rows_of(runs, &Probe::errors);
  const Vector share = weight / weight.sum();
  const auto part = [](auto& matrix, const Variance& own) {
    return matrix.middleCols(own.first, own.size());
  };

  // Column l + 1 takes the covariances to the size of variance l.
  Matrix shapes = share.transpose() * errors;
  Matrix measures = Matrix::Zero(covariances.cols(), count + 1);
  for (Index l = 0; l < count; ++l) {
    const Variance& own = coarsest_first_[l];
    const Matrix typical = 1e-12 * share.transpose() * part(covariances, own) + part(shapes, own);
    measures.col(l + 1).segment(own.first, own.size()) = size_against(team, typical);
  }
  Matrix sizes = product(team, view(covariances), view(measures));
  sizes.col(0).setOnes();

  map_.setIdentity(covariances.cols(), covariances.cols());
  constant_.setZero(1, covariances.cols());
  for (Index m = 0; m < count; ++m) {
    const Variance& own = coarsest_first_[m];
    auto rows = map_.middleRows(own.first, own.size());
    const Vector error = errors * measures.col(m + 1);
    if (separate) {
      part(constant_, own) = part(shapes, own);
    } else if (error.minCoeff() > 0) {
      Vector fit = nonnegative_fit(error.cwiseInverse().asDiagonal() * sizes, share);
      // The uncertain mean of few effects passes for an error that grows with their own variance.
      const double growth = std::exchange(fit(m + 1), 0);
      const Matrix sources = source_shapes(team, sizes * fit.asDiagonal(),
                                           part(errors, own) - growth * part(covariances, own),
                                           error, share, part(shapes, own));
      Matrix parts = fit.asDiagonal() * sources / (1 + growth);
      // A coarser variance is not part of this stratum, and counts only with its least.
      for (Index l = 1; l <= m; ++l) parts.row(0) += parts.row(l) * sizes.col(l).minCoeff();
      parts.middleRows(1, m).setZero();
      rows += product(team, view(parts).t(), view(measures).t());
      part(constant_, own) = parts.row(0);
    }
    const Matrix mean =
        (rows * (covariances.transpose() * share)).transpose() + part(constant_, own);
    const Matrix whiten = congruence(whitener(team, unpacked(mean)));
    rows = product(team, view(whiten), view(rows));
    part(constant_, own) = product(team, view(part(constant_, own)), view(whiten).t());
  }
}

Matrix Strata::of(Team& team, const Matrix& covariances) const {
  return product(team, view(covariances), view(map_).t()).rowwise() + constant_.row(0);
}

Matrix Strata::to_covariances(Team& team, const Matrix& gradients) const {
  return product(team, view(gradients), view(map_));
}

// By substitution: a variance enters only its own stratum and the coarser ones.
Matrix Strata::to_strata(Matrix gradients) const {
  Matrix out = Matrix::Zero(gradients.rows(), gradients.cols());
  for (const Variance& own : coarsest_first_) {
    for (Index j = own.first + own.size() - 1; j >= own.first; --j) {
      out.col(j) = (gradients.col(j) - out * map_.col(j)) / map_(j, j);
    }
  }
  return out;
}

}  // namespace epreg
