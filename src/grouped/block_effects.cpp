// The factorisation of K. What follows from it is in block_products.cpp and block_draws.cpp.
#include "grouped/block_effects.h"

#include <cmath>
#include <utility>

#include "ep/geometry.h"
#include "linalg/cholesky.h"

namespace epreg {
namespace {

// A product of many factors, for one logarithm of them all.
class LogProduct {
 public:
  void times(double factor) {
    product_ *= factor;
    if (product_ < 1e-100) log_ += std::log(std::exchange(product_, 1));
  }
  double log() const { return log_ + std::log(product_); }

 private:
  double product_ = 1;
  double log_ = 0;
};

// Replaces a symmetric matrix, given by its lower triangle, with the inverse of its Cholesky
// factor, and multiplies `volume` by that one's determinant.
void inverse_root(Team& team, double* data, Index size, LogProduct& volume) {
  bool positive = data[0] > 0 && data[0] < kInfinity;
  if (size == 1) {
    data[0] = 1 / std::sqrt(data[0]);
  } else {
    Eigen::Map<Matrix> matrix(data, size, size);
    positive = cholesky(team, matrix);
    if (positive) invert_lower(team, matrix);
  }
  if (!positive) throw PrecisionLoss("the random effects' precision is not positive");
  for (Index a = 0; a < size; ++a) volume.times(data[a * size + a]);
}

// out = root' root, for a lower triangular root.
void square_root_into(Team& team, const double* root, Index size, double* out) {
  if (size > 12) {
    const Operand lower = view(Eigen::Map<const Matrix>(root, size, size), Shape::lower);
    Eigen::Map<Matrix> square(out, size, size);
    multiply(team, square, lower.t(), lower, 1, Shape::lower);
    mirror_lower(square);
    return;
  }
  for (Index b = 0; b < size; ++b) {
    for (Index a = b; a < size; ++a) {
      double sum = 0;
      for (Index c = a; c < size; ++c) sum += root[a * size + c] * root[b * size + c];
      out[b * size + a] = out[a * size + b] = sum;
    }
  }
}

}  // namespace

BlockEffects::BlockEffects(Team& team, Terms terms, Index rows, Blocks blocks)
    : Effects(team, std::move(terms), rows, blocks),
      eliminated_root_(layout_.eliminated_width * layout_.eliminated_width,
                       layout_.eliminated_levels),
      eliminated_covariance_(eliminated_root_.rows(), eliminated_root_.cols()),
      gain_(layout_.link_start.back(), layout_.eliminated_width),
      cross_(gain_.rows(), gain_.cols()),
      remaining_root_(layout_.block_entries),
      remaining_covariance_(layout_.block_entries) {
  if (blocks == Blocks::small && layout_.remaining_width > 0) {
    coupling_ = std::make_unique<Coupling>(team, layout_, remaining_root_);
  }
}

void BlockEffects::factor(const double* precision) {
  factor_roots(precision);
  if (coupling_) {
    coupling_->probe();
    log_determinant_ += coupling_->log_determinant().value;
  }
  remaining_covariances();
  eliminated_covariances();
}

void BlockEffects::factor_roots(const double* precision) {
  add_rows(precision);
  eliminate();
  invert_blocks();
  if (coupling_) coupling_->set(values_, precision);
}

// Adds the products of slots a >= b of every row.
void BlockEffects::add_pair(const double* precision, Index a, Index b) {
  const Index k = layout_.eliminated_width;
  const Index shift = layout_.eliminated_count;
  const auto add = [&](double* sums, const auto& where) {
    for (Index i = 0; i < layout_.rows; ++i) {
      sums[where(i)] += precision[i] * values_(i, a) * values_(i, b);
    }
  };
  const int* first = layout_.effects_in(a);
  const int* second = layout_.effects_in(b);
  if (a < k) {
    add(eliminated_root_.data() + a, [&](Index i) { return second[i] * k; });
  } else if (b < k) {
    add(gain_.col(b).data(), [link = layout_.links_in(a - k)](Index i) { return link[i]; });
  } else {
    for (Index i = 0; i < layout_.rows; ++i) {
      const Index low = std::min(first[i], second[i]) - shift;
      const Index high = std::max(first[i], second[i]) - shift;
      if (layout_.block_of[low] != layout_.block_of[high]) continue;
      remaining_root_(layout_.column_start[low] + high) +=
          precision[i] * values_(i, a) * values_(i, b);
    }
  }
}

// Leaves A in eliminated_root_, D' in gain_ and V in remaining_root_.
void BlockEffects::add_rows(const double* precision) {
  const Index k = layout_.eliminated_width;
  const Index shift = layout_.eliminated_count;
  const Index width = values_.cols();
  eliminated_root_.setZero();
  gain_.setZero();
  remaining_root_.setZero();
  // The entries of one matrix share cache lines, so each matrix is one task.
  const Index tasks = layout_.rows > 50000 ? 3 : 1;
  team_.run(tasks, [&](Index task, Team& /*member*/) {
    for (Index b = 0; b < width; ++b) {
      for (Index a = b; a < width; ++a) {
        const Index matrix = (a < k ? 0 : 1) + (b < k ? 0 : 1);
        if (matrix % tasks == task) add_pair(precision, a, b);
      }
    }
  });
  for (Index j = 0; j < layout_.eliminated_levels; ++j) {
    for (Index a = 0; a < k; ++a) diagonal_(j * k + a) = ++eliminated_root_(a * k + a, j);
  }
  for (Index a = 0; a < layout_.count - shift; ++a) {
    diagonal_(shift + a) = ++remaining_root_(layout_.column_start[a] + a);
  }
}

// With H = R D, takes H'H from V, and leaves G = R'H.
void BlockEffects::eliminate() {
  const Index k = layout_.eliminated_width;
  const int* linked = layout_.linked.data();
  LogProduct volume;
  for (Index j = 0; j < layout_.eliminated_levels; ++j) {
    if (j % 1024 == 1023) team_.poll();
    double* root = eliminated_root_.col(j).data();
    inverse_root(team_, root, k, volume);
    const Range links = layout_.links_of(j);
    for (Index a = k - 1; a >= 0; --a) {
      double* half = gain_.col(a).data();
      for (Index l = links.begin; l < links.end; ++l) {
        half[l] *= root[a * k + a];
        for (Index b = 0; b < a; ++b) half[l] += root[b * k + a] * gain_(l, b);
      }
      for (Index l = links.begin; l < links.end; ++l) {
        double* column = remaining_root_.data() + layout_.column_start[linked[l]];
        const double own = half[l];
        const Index end = layout_.block_end(l, links);
        for (Index m = l; m < end; ++m) column[linked[m]] -= own * half[m];
      }
      if (coupling_) {
        std::copy_n(half + links.begin, links.size(), &coupling_->half()(0, a) + links.begin);
      }
    }
    for (Index a = 0; a < k; ++a) {
      for (Index l = links.begin; l < links.end; ++l) {
        gain_(l, a) *= root[a * k + a];
        for (Index b = a + 1; b < k; ++b) gain_(l, a) += root[a * k + b] * gain_(l, b);
      }
    }
  }
  log_determinant_ = -2 * volume.log();
}

void BlockEffects::invert_blocks() {
  LogProduct volume;
  for (Index b = 0; b < layout_.blocks(); ++b) {
    const Range block = layout_.block(b);
    const Index start = layout_.column_start[block.begin] + block.begin;
    inverse_root(team_, remaining_root_.data() + start, block.size(), volume);
  }
  log_determinant_ -= 2 * volume.log();
}

void BlockEffects::remaining_covariances() {
  for (Index b = 0; b < layout_.blocks(); ++b) {
    const Range block = layout_.block(b);
    const Index start = layout_.column_start[block.begin] + block.begin;
    square_root_into(team_, remaining_root_.data() + start, block.size(),
                     remaining_covariance_.data() + start);
  }
}

void BlockEffects::eliminated_covariances() {
  const Index k = layout_.eliminated_width;
  const int* linked = layout_.linked.data();
  const Index lanes = gain_.size() > 20000 ? team_.size() : 1;
  if (coupling_) {
    coupling_->cross(gain_, cross_);
  } else {
    cross_.setZero();
  }
  team_.run(lanes, [&](Index lane, Team& member) {
    const Range share = share_of(layout_.eliminated_levels, lane, lanes);
    for (Index j = share.begin; j < share.end; ++j) {
      if (j % 1024 == 1023) member.poll();
      double* covariance = eliminated_covariance_.col(j).data();
      square_root_into(member, eliminated_root_.col(j).data(), k, covariance);
      const Range links = layout_.links_of(j);
      for (Index a = 0; a < k; ++a) {
        const double* gain = gain_.col(a).data();
        double* cross = cross_.col(a).data();
        // Each entry of C is fetched once, for both of its places.
        for (Index l = links.begin; l < links.end; ++l) {
          const double* column = remaining_covariance_.data() + layout_.column_start[linked[l]];
          double sum = column[linked[l]] * gain[l];
          for (Index m = l + 1, end = layout_.block_end(l, links); m < end; ++m) {
            sum += column[linked[m]] * gain[m];
            cross[m] += column[linked[m]] * gain[l];
          }
          cross[l] += sum;
          for (Index b = 0; b < k; ++b) covariance[a * k + b] += cross[l] * gain_(l, b);
        }
      }
    }
  });
}

}  // namespace epreg
