#include "grouped/coupling.h"

#include "linalg/product.h"

namespace epreg {
namespace {

// to += from X' diag(weight) X, where null weights are all minus one.
void add_squares(Team& team, const SparseRows& x, Index count, const double* weight,
                 const Slab& from, Slab& to) {
  Slab values(from.rows(), kBlockRows);
  for (Index first = 0; first < count; first += kBlockRows) {
    const Range rows{first, std::min(first + kBlockRows, count)};
    values.setZero();
    add_row_products(team, x, rows, from, values);
    for (Index i = 0; i < rows.size(); ++i) {
      values.col(i) *= weight == nullptr ? -1 : weight[first + i];
    }
    add_column_products(team, x, rows, values, to);
  }
}

Index probes_for(const Layout& layout) {
  const Index entries = layout.link_start.back() * layout.eliminated_width + layout.rows;
  return affordable_probes(2e7, static_cast<double>(entries), 10 * kProbeStep);
}

}  // namespace

Coupling::Coupling(Team& team, const Layout& layout, const Vector& root)
    : team_(team),
      layout_(layout),
      root_(root),
      half_(layout.link_start.back(), layout.eliminated_width),
      diagonal_(layout.remaining_count()),
      probes_(2 * probes_for(layout), layout.remaining_count()),
      own_(layout.remaining_count()) {
  if (layout.remaining_width == 1) return;
  for (Index i = 0; i < layout.rows; ++i) {
    start_.push_back(i * layout.remaining_width);
    for (Index slot = 0; slot < layout.remaining_width; ++slot) {
      column_.push_back(layout.linked[layout.links_in(slot)[i]]);
    }
  }
  start_.push_back(layout.rows * layout.remaining_width);
  value_.resize(column_.size());
}

// Within a block S is R^-1 R^-T, and the prior's part of it is the identity.
void Coupling::set(const Matrix& values, const double* precision) {
  precision_ = precision;
  diagonal_.setOnes();
  const auto remaining = values.rightCols(layout_.remaining_width);
  if (value_.empty()) {
    const int* effect = layout_.effects_in(layout_.eliminated_width);
    for (Index i = 0; i < layout_.rows; ++i) {
      diagonal_(effect[i] - layout_.eliminated_count) +=
          precision[i] * std::pow(remaining(i, 0), 2);
    }
  } else {
    Eigen::Map<Matrix>(value_.data(), remaining.cols(), remaining.rows()) = remaining.transpose();
  }
  Vector shares(diagonal_.size());
  for (Index a = 0; a < shares.size(); ++a) {
    shares(a) = std::pow(root_(layout_.column_start[a] + a), 2);
  }
  set_prior_shares(shares);
}

void Coupling::times_root(Team& team, const ConstMatrixRef& from, bool transposed,
                          MatrixRef to) const {
  for (Index b = 0; b < layout_.blocks(); ++b) {
    const auto [first, end] = layout_.block(b);
    const Eigen::Map<const Matrix> root(root_.data() + layout_.column_start[first] + first,
                                        end - first, end - first);
    if (root.size() == 1) {
      to.col(first) = root(0, 0) * from.col(first);
    } else {
      multiply(team, to.middleCols(first, root.cols()), view(from.middleCols(first, root.cols())),
               transposed ? view(root).t() : view(root));
    }
  }
}

void Coupling::apply(Team& team, const ConstMatrixRef& from, Slab& room, Slab& to) const {
  times_root(team, from, false, to);
  for (Index a = 0; a < size(); ++a) room.col(a) = diagonal_(a) * to.col(a);
  if (!value_.empty()) {
    add_squares(team, {start_.data(), column_.data(), value_.data()}, layout_.rows, precision_, to,
                room);
  }
  for (Index a = 0; a < half_.cols(); ++a) {
    add_squares(team, {layout_.link_start.data(), layout_.linked.data(), half_.col(a).data()},
                layout_.eliminated_levels, nullptr, to, room);
  }
  times_root(team, room, true, to);
}

void Coupling::solve(MatrixRef columns) const {
  columns = solutions_of(team_, *this, columns.transpose(), 1e-7).transpose();
}

void Coupling::colour(MatrixRef columns) const {
  Matrix batch = columns.transpose();
  times_inverse_root(team_, *this, batch);
  columns = batch.transpose();
}

void Coupling::write_common_moves(MatrixRef batch) const {
  batch.setZero();
  for (Index slot = 0; slot < batch.rows(); ++slot) {
    const int* effect = layout_.effects_in(layout_.eliminated_width + slot);
    for (Index i = 0; i < layout_.rows; ++i) batch(slot, effect[i] - layout_.eliminated_count) = 1;
  }
  for (Index a = 0; a < size(); ++a) batch.col(a) /= root_(layout_.column_start[a] + a);
}

void Coupling::probe() {
  Slab vectors(count(), size());
  fill_signs(Signs::trace, 0, 0, vectors);
  write_common_moves(vectors.topRows(exact_count()));
  Matrix solved = Matrix::Zero(count(), size());
  log_determinant_ = mean_of(log_forms(team_, *this, vectors, solved).tail(random_count()));

  Matrix common =
      low_rank_root(team_, vectors.topRows(exact_count()), solved.topRows(exact_count()));
  // The blocks have a variance of one along each already.
  for (Index k = 0; k < common.rows(); ++k) {
    common.row(k) *= std::sqrt(1 - 1 / std::max(common.row(k).squaredNorm(), 1.0));
  }
  const Matrix along = product(team_, view(vectors), view(common).t());
  add_product(team_, solved, view(along), view(common), -1);
  solved -= vectors;
  solved.topRows(exact_count()) = common;
  vectors.topRows(exact_count()) = static_cast<double>(random_count()) * common;
  times_root(team_, vectors, false, probes_.topRows(count()));
  times_root(team_, solved, false, probes_.bottomRows(count()));
  // A variance is no less than its block gives it, but for noise.
  for (Index a = 0; a < size(); ++a) own_(a) = std::max(between(a, a), -0.5 * block_variance(a));
}

double Coupling::block_variance(Index a) const {
  const Index end = layout_.block(layout_.block_of[a]).end;
  return root_.segment(layout_.column_start[a] + a, end - a).squaredNorm();
}

double Coupling::paired(const double* first, const double* second) const {
  const Index half = count();
  return (ConstVectorMap(first, half).dot(ConstVectorMap(second + half, half)) +
          ConstVectorMap(first + half, half).dot(ConstVectorMap(second, half))) /
         static_cast<double>(2 * random_count());
}

void Coupling::cross(const Matrix& gain, Matrix& out) const {
  run_in_chunks(team_, layout_.eliminated_levels, 1024, [&](Range levels, Team& member) {
    Slab values(probes_.rows(), 1);
    for (Index j = levels.begin; j < levels.end; ++j) {
      for (Index a = 0; a < gain.cols(); ++a) {
        values.setZero();
        add_row_products(member,
                         {layout_.link_start.data(), layout_.linked.data(), gain.col(a).data()},
                         {j, j + 1}, probes_, values);
        for (Index l = layout_.link_start[j]; l < layout_.link_start[j + 1]; ++l) {
          out(l, a) = paired(values.data(), probes_.col(layout_.linked[l]).data());
        }
      }
    }
  });
}

Vector Coupling::times(Range links, const ConstVectorRef& values) const {
  const auto probes_of = [&](Index l) { return probes_.col(layout_.linked[links.begin + l]); };
  Vector sum = Vector::Zero(probes_.rows());
  for (Index l = 0; l < links.size(); ++l) sum += values(l) * probes_of(l);
  Vector out(links.size());
  for (Index l = 0; l < links.size(); ++l) out(l) = paired(sum.data(), probes_of(l).data());
  return out;
}

ProbeReport Coupling::report() const {
  ProbeReport out;
  out.count = count();
  out.evidence_error = log_determinant_.error / 2;
  Vector errors(size());
  for (Index a = 0; a < size(); ++a) {
    const Vector products = probes_.col(a).head(count()).cwiseProduct(probes_.col(a).tail(count()));
    const double error = mean_of(products.tail(random_count())).error;
    errors(a) = error / (2 * (block_variance(a) + own_(a)));
  }
  out.set_sd_errors(std::move(errors));
  return out;
}

}  // namespace epreg
