// Products with the factors of K.
#include "grouped/block_effects.h"

namespace epreg {

// Each random effect is taken to move alone. A term's sd follows the sum of its second moments.
double BlockEffects::reach(const Vector& means, const double* precision,
                           const double* slope) const {
  const Eigen::ArrayXd var = diagonal_.array().inverse();
  Eigen::ArrayXd step(var.size());
  collect(slope, nullptr, step.data());
  double most = (step.abs() * var.sqrt()).maxCoeff();
  const Eigen::ArrayXd growth = var * (2 * means.array() * step - var * squares(precision).array());
  for (const std::vector<int>& places : layout_.place) {
    double score = 0;
    double information = 1;
    for (const int place : places) {
      score += growth(place);
      information += 2 * (1 - var(place)) * (1 - var(place));
    }
    most = std::max(most, std::abs(score) / std::sqrt(information));
  }
  return most;
}

TermSlopes BlockEffects::term_slopes(Index term, const Vector& means, const Matrix& through) const {
  const Index k = terms_[term].width;
  TermSlopes sums{Matrix::Zero(k, k), Matrix::Zero(k, k), 0};
  for (const int place : layout_.place[term]) {
    for (Index b = 0; b < k; ++b) {
      for (Index a = 0; a < k; ++a) {
        const double freedom = (a == b ? 1 : 0) -
                               through.col(place + a).dot(through.col(place + b)) -
                               covariance(place + a, place + b);
        sums.signal(a, b) += means(place + a) * means(place + b);
        sums.freedom(a, b) += freedom;
        sums.squares += freedom * freedom;
      }
    }
  }
  return sums;
}

Vector BlockEffects::squares(const double* weight) const {
  Vector out = Vector::Zero(layout_.count);
  for (Index slot = 0; slot < values_.cols(); ++slot) {
    const int* effect = layout_.effects_in(slot);
    const double* z = values_.col(slot).data();
    for (Index i = 0; i < layout_.rows; ++i) out(effect[i]) += z[i] * z[i] * weight[i];
  }
  return out;
}

// Multiplies the remaining part of each column by these blocks.
void BlockEffects::times_blocks(const Vector& blocks, bool transposed, MatrixRef columns) const {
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
void BlockEffects::subtract_gains(double* effects) const {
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
void BlockEffects::solve(MatrixRef columns) const {
  colour_blocks_transposed(columns);
  if (coupling_) coupling_->solve(columns.bottomRows(layout_.remaining_count()));
  colour_blocks(columns);
}

void BlockEffects::colour(MatrixRef noise) const {
  if (coupling_) coupling_->colour(noise.bottomRows(layout_.remaining_count()));
  colour_blocks(noise);
}

void BlockEffects::colour_transposed(MatrixRef columns) const {
  colour_blocks_transposed(columns);
  if (coupling_) coupling_->colour(columns.bottomRows(layout_.remaining_count()));
}

// With Q'Q = C: remaining = Q (remaining - G' eliminated), and eliminated = R eliminated.
void BlockEffects::colour_blocks_transposed(MatrixRef columns) const {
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

void BlockEffects::colour_blocks(MatrixRef noise) const {
  times_blocks(remaining_root_, true, noise);
  for (Index col = 0; col < noise.cols(); ++col) {
    times_transposed_roots(eliminated_root_, layout_.eliminated_width, noise.col(col).data());
    subtract_gains(noise.col(col).data());
  }
}

// The level's effects are R' e - G remaining, for e standard normal.
Matrix BlockEffects::level_loadings(Index level, const std::vector<Index>& rows) const {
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

Vector BlockEffects::level_covariances(Index level, Vector& sum) const {
  const Index k = layout_.eliminated_width;
  const Range links = layout_.links_of(level);
  const Eigen::Map<const Matrix> eliminated(eliminated_covariance_.col(level).data(), k, k);
  const int* linked = layout_.linked.data() + links.begin;
  Vector with = Vector::Zero(sum.size());
  with.head(k) = eliminated.lazyProduct(sum.head(k));
  if (coupling_) with.tail(links.size()) = coupling_->times(links, sum.tail(links.size()));
  for (Index l = 0; l < links.size(); ++l) {
    const auto cross = cross_.row(links.begin + l).transpose();
    const double* column = remaining_covariance_.data() + layout_.column_start[linked[l]];
    with.head(k) -= sum(k + l) * cross;
    with(k + l) += column[linked[l]] * sum(k + l) - cross.dot(sum.head(k));
    const Index end = layout_.block_end(links.begin + l, links) - links.begin;
    for (Index m = l + 1; m < end; ++m) {
      with(k + l) += column[linked[m]] * sum(k + m);
      with(k + m) += column[linked[m]] * sum(k + l);
    }
  }
  return with;
}

double BlockEffects::covariance(Index a, Index b) const {
  const Index k = layout_.eliminated_width;
  if (a < layout_.eliminated_count) return eliminated_covariance_.data()[b * k + a % k];
  a -= layout_.eliminated_count;
  b -= layout_.eliminated_count;
  const double coupled = coupling_ ? coupling_->covariance(a, b) : 0;
  if (layout_.block_of[a] != layout_.block_of[b]) return coupled;
  return coupled + remaining_covariance_(layout_.column_start[b] + a);
}

void BlockEffects::add_variances(double* out) const {
  run_in_chunks(team_, layout_.rows, 16384,
                [&](Range rows, Team& /*member*/) { add_variances(rows, out); });
}

void BlockEffects::add_variances(Range rows, double* out) const {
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

Vector BlockEffects::variances_of(const Terms& terms, Index rows) const {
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
