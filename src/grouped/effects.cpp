// Products with Z, and with the roots.
#include "grouped/effects.h"

#include <limits>
#include <utility>

namespace epreg {

Effects::Effects(Team& team, Terms terms, Index rows, Blocks blocks)
    : team_(team),
      terms_(std::move(terms)),
      layout_(terms_, rows, blocks),
      diagonal_(layout_.count) {}

void Effects::set_prior(const EffectPrior& prior) {
  roots_ = prior.roots;
  values_ = whitened(terms_, layout_.rows);
}

Matrix Effects::whitened(const Terms& terms, Index rows) const {
  Matrix out(rows, layout_.eliminated_width + layout_.remaining_width);
  Index slot = 0;
  for (size_t t = 0; t < terms.size(); ++t) {
    const Term& term = terms[t];
    if (term.z == nullptr) {
      out.col(slot).setConstant(roots_[t](0, 0));
    } else {
      const Eigen::Map<const Matrix> z(term.z, rows, term.width);
      out.middleCols(slot, term.width) = z.lazyProduct(roots_[t]);
    }
    slot += term.width;
  }
  return out;
}

void Effects::unwhiten(const ConstMatrixRef& columns, MatrixRef out) const {
  for (Index col = 0; col < columns.cols(); ++col) {
    Index row = 0;
    for (size_t t = 0; t < roots_.size(); ++t) {
      const Matrix& root = roots_[t];
      for (Index a = 0; a < root.rows(); ++a) {
        for (const int place : layout_.place[t]) {
          out(row++, col) = root.row(a).dot(columns.col(col).segment(place, root.cols()));
        }
      }
    }
  }
}

void Effects::whiten_sums(MatrixRef columns) const {
  Vector plain;
  for (Index col = 0; col < columns.cols(); ++col) {
    for (size_t t = 0; t < roots_.size(); ++t) {
      const Matrix& root = roots_[t];
      for (const int place : layout_.place[t]) {
        auto sums = columns.col(col).segment(place, root.cols());
        plain = sums;
        for (Index a = 0; a < root.cols(); ++a) sums(a) = root.col(a).dot(plain);
      }
    }
  }
}

void Effects::collect(const double* values, const double* weight, double* out) const {
  std::fill_n(out, layout_.count, 0.0);
  for (Index slot = 0; slot < values_.cols(); ++slot) {
    const int* effect = layout_.effects_in(slot);
    const double* z = values_.col(slot).data();
    for (Index i = 0; i < layout_.rows; ++i) {
      out[effect[i]] += z[i] * values[i] * (weight == nullptr ? 1 : weight[i]);
    }
  }
}

void Effects::collect_columns(Team& team, const ScaledColumns& x, const double* weight,
                              MatrixRef out) const {
  const Design& design = x.design;
  Vector column(design.rows);
  Vector totals(layout_.count);
  collect(weight, nullptr, totals.data());
  for (Index j = 0; j < out.cols(); ++j) {
    team.poll();
    const Index col = x.columns[j];
    if (!design.thin(col)) {
      design.read(col, {0, design.rows}, x.scale(col), column.data());
      collect(column.data(), weight, out.col(j).data());
      continue;
    }
    out.col(j) = -design.centre[col] * totals;
    const Entries entries = design.entries(col);
    for (Index slot = 0; slot < values_.cols(); ++slot) {
      for (Index e = 0; e < entries.size; ++e) {
        const Index i = entries.row[e];
        out(layout_.effects_in(slot)[i], j) += values_(i, slot) * entries.value[e] * weight[i];
      }
    }
    out.col(j) *= x.scale(col);
  }
}

void Effects::add_squared_loadings(const Matrix& loadings, double* out) const {
  const Vector own = loadings.colwise().squaredNorm();
  run_in_chunks(team_, layout_.rows, 16384, [&](Range rows, Team& /*member*/) {
    for (Index i = rows.begin; i < rows.end; ++i) {
      for (Index a = 0; a < values_.cols(); ++a) {
        const Index effect = layout_.effects_in(a)[i];
        double sum = values_(i, a) * own(effect);
        for (Index b = 0; b < a; ++b) {
          sum +=
              2 * values_(i, b) * loadings.col(effect).dot(loadings.col(layout_.effects_in(b)[i]));
        }
        out[i] += values_(i, a) * sum;
      }
    }
  });
}

void Effects::spread(const double* effects, double sign, double* out) const {
  for (Index slot = 0; slot < values_.cols(); ++slot) {
    const int* effect = layout_.effects_in(slot);
    const double* z = values_.col(slot).data();
    for (Index i = 0; i < layout_.rows; ++i) out[i] += sign * z[i] * effects[effect[i]];
  }
}

double Effects::rounding_error() const {
  double most = 1;
  for (Index a = 0; a < layout_.count; ++a) most = std::max(most, diagonal_(a) * covariance(a, a));
  return std::numeric_limits<double>::epsilon() * most;
}

}  // namespace epreg
