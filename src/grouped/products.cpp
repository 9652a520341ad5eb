// Products with Z and with the factors of K.
#include <limits>

#include "grouped/effects.h"

namespace epreg {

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

Vector Effects::squares(const double* weight) const {
  Vector out = Vector::Zero(layout_.count);
  for (Index slot = 0; slot < values_.cols(); ++slot) {
    const int* effect = layout_.effects_in(slot);
    const double* z = values_.col(slot).data();
    for (Index i = 0; i < layout_.rows; ++i) out(effect[i]) += z[i] * z[i] * weight[i];
  }
  return out;
}

// Multiplies the remaining part of each column by these blocks.
void Effects::times_blocks(const Vector& blocks, bool transposed, MatrixRef columns) const {
  constexpr Index kSmall = 8;
  for (Index b = 0; b < layout_.blocks(); ++b) {
    const Range block = layout_.block(b);
    const Index size = block.size();
    const Eigen::Map<const Matrix> matrix(
        blocks.data() + layout_.column_start[block.begin] + block.begin, size, size);
    const Operand left = transposed ? view(matrix).t() : view(matrix);
    auto part = columns.middleRows(layout_.eliminated_count + block.begin, size);
    if (size > kSmall) {
      part = product(team_, left, view(part));
      continue;
    }
    for (Index col = 0; col < columns.cols(); ++col) {
      double sums[kSmall] = {};
      for (Index c = 0; c < size; ++c) {
        for (Index a = 0; a < size; ++a) {
          sums[a] += left.data[a * left.row_step + c * left.col_step] * part(c, col);
        }
      }
      for (Index a = 0; a < size; ++a) part(a, col) = sums[a];
    }
  }
}

// eliminated -= G remaining.
void Effects::subtract_gains(double* effects) const {
  const double* remaining = effects + layout_.eliminated_count;
  for (Index a = 0; a < gain_.cols() && gain_.rows() > 0; ++a) {
    for (Index j = 0; j < layout_.eliminated_levels; ++j) {
      const Range links = layout_.links_of(j);
      double sum = 0;
      for (Index l = links.begin; l < links.end; ++l) {
        sum += gain_(l, a) * remaining[layout_.linked[l]];
      }
      effects[j * gain_.cols() + a] -= sum;
    }
  }
}

namespace {

// Multiplies each level's part of `effects` by the transpose of its lower triangular root.
void times_transposed_roots(const Matrix& roots, Index k, double* effects) {
  for (Index j = 0; j < roots.cols(); ++j, effects += k) {
    for (Index a = 0; a < k; ++a) {
      effects[a] *= roots(a * k + a, j);
      for (Index b = a + 1; b < k; ++b) effects[a] += roots(a * k + b, j) * effects[b];
    }
  }
}

}  // namespace

// By its roots, since the covariance itself has lost the directions that the data pin down.
void Effects::solve(MatrixRef columns) const {
  colour_blocks_transposed(columns);
  if (coupling_) coupling_->solve(columns.bottomRows(layout_.remaining_count()));
  colour_blocks(columns);
}

void Effects::colour(MatrixRef noise) const {
  if (coupling_) coupling_->colour(noise.bottomRows(layout_.remaining_count()));
  colour_blocks(noise);
}

void Effects::colour_transposed(MatrixRef columns) const {
  colour_blocks_transposed(columns);
  if (coupling_) coupling_->colour(columns.bottomRows(layout_.remaining_count()));
}

// With Q'Q = C: remaining = Q (remaining - G' eliminated), and eliminated = R eliminated.
void Effects::colour_blocks_transposed(MatrixRef columns) const {
  const Index k = layout_.eliminated_width;
  for (Index col = 0; col < columns.cols(); ++col) {
    double* eliminated = columns.col(col).data();
    double* remaining = eliminated + layout_.eliminated_count;
    for (Index j = 0; j < layout_.eliminated_levels; ++j, eliminated += k) {
      const Range links = layout_.links_of(j);
      for (Index a = k - 1; a >= 0; --a) {
        const double own = eliminated[a];
        for (Index l = links.begin; l < links.end; ++l) {
          remaining[layout_.linked[l]] -= gain_(l, a) * own;
        }
        eliminated[a] *= eliminated_root_(a * k + a, j);
        for (Index b = 0; b < a; ++b) {
          eliminated[a] += eliminated_root_(b * k + a, j) * eliminated[b];
        }
      }
    }
  }
  times_blocks(remaining_root_, false, columns);
}

void Effects::colour_blocks(MatrixRef noise) const {
  times_blocks(remaining_root_, true, noise);
  for (Index col = 0; col < noise.cols(); ++col) {
    times_transposed_roots(eliminated_root_, layout_.eliminated_width, noise.col(col).data());
    subtract_gains(noise.col(col).data());
  }
}

// The level's effects are R' e - G remaining, for e standard normal.
Matrix Effects::level_loadings(Index level, const std::vector<Index>& rows) const {
  const Index k = layout_.eliminated_width;
  const Range links = layout_.links_of(level);
  Matrix out = Matrix::Zero(k + links.size(), static_cast<Index>(rows.size()));
  for (Index i = 0; i < out.cols(); ++i) {
    for (Index a = 0; a < k; ++a) {
      const double z = values_(rows[i], a);
      for (Index b = a; b < k; ++b) out(b, i) += z * eliminated_root_(a * k + b, level);
      out.col(i).tail(links.size()) -= z * gain_.col(a).segment(links.begin, links.size());
    }
    for (Index slot = k; slot < values_.cols(); ++slot) {
      out(k + layout_.links_in(slot - k)[rows[i]] - links.begin, i) += values_(rows[i], slot);
    }
  }
  return out;
}

double Effects::covariance(Index a, Index b) const {
  const Index k = layout_.eliminated_width;
  if (a < layout_.eliminated_count) return eliminated_covariance_.data()[b * k + a % k];
  a -= layout_.eliminated_count;
  b -= layout_.eliminated_count;
  const double coupled = coupling_ ? coupling_->covariance(a, b) : 0;
  if (layout_.block_of[a] != layout_.block_of[b]) return coupled;
  return coupled + remaining_covariance_(layout_.column_start[b] + a);
}

double Effects::rounding_error() const {
  double most = 1;
  for (Index a = 0; a < layout_.count; ++a) most = std::max(most, diagonal_(a) * covariance(a, a));
  return std::numeric_limits<double>::epsilon() * most;
}

void Effects::add_variances(double* out) const {
  run_in_chunks(team_, layout_.rows, 16384,
                [&](Range rows, Team& /*member*/) { add_variances(rows, out); });
}

void Effects::add_variances(Range rows, double* out) const {
  const Index k = layout_.eliminated_width;
  for (Index b = 0; b < values_.cols(); ++b) {
    for (Index a = b; a < values_.cols(); ++a) {
      const auto add = [&](const auto& in_row) {
        const double times = a == b ? 1 : 2;
        for (Index i = rows.begin; i < rows.end; ++i) {
          out[i] += times * values_(i, a) * values_(i, b) * in_row(i);
        }
      };
      const int* first = layout_.effects_in(a);
      const int* second = layout_.effects_in(b);
      if (a < k) {
        add([&](Index i) { return eliminated_covariance_.data()[second[i] * k + a]; });
      } else if (b < k) {
        add([&, link = layout_.links_in(a - k)](Index i) { return -cross_(link[i], b); });
      } else {
        add([&](Index i) { return covariance(first[i], second[i]); });
      }
    }
  }
}

Vector Effects::variances_of(const Terms& terms, Index rows) const {
  const Matrix values = whitened(terms, rows);
  const Index k = layout_.eliminated_width;
  // Of an effect with a later one. An eliminated one is related to a remaining one through its own
  // links.
  const auto between = [&](Index a, Index b) {
    if (a >= layout_.eliminated_count || b < layout_.eliminated_count) return covariance(a, b);
    const Range links = layout_.links_of(a / k);
    double sum = 0;
    for (Index l = links.begin; l < links.end; ++l) {
      sum -= gain_(l, a % k) * covariance(layout_.eliminated_count + layout_.linked[l], b);
    }
    return sum;
  };
  Vector out = Vector::Zero(rows);
  std::vector<std::pair<Index, double>> entries;
  for (Index i = 0; i < rows; ++i) {
    if (i % 4096 == 4095) team_.poll();
    entries.clear();
    Index slot = 0;
    for (size_t t = 0; t < terms.size(); slot += terms[t++].width) {
      const int level = terms[t].level[i];
      for (Index col = 0; col < terms[t].width && level > 0; ++col) {
        const Index effect = layout_.place[t][level - 1] + col;
        const double value = values(i, slot + col);
        out(i) += value * value * covariance(effect, effect);
        for (const auto& [other, weight] : entries) {
          out(i) += 2 * value * weight * between(other, effect);
        }
        entries.emplace_back(effect, value);
      }
    }
  }
  return out.cwiseMax(0);
}

}  // namespace epreg
