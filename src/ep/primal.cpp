#include "ep/primal.h"

#include "ep/block_sweep.h"

namespace epreg {

RowSource Primal::source(const Rows& rows) const {
  return [this, rows](const PassRequest& request) {
    return pass_over_rows(team_, design_, rows, request);
  };
}

// A block's series would differ from the sweeps' moments in the ninth digit, and so leave a gap.
Tally Primal::check(const Rows& rows) {
  const Likelihood likelihood = rows.likelihood.row_by_row();
  return coefficients_.check(source({likelihood, rows.sites, rows.offsets}));
}

void Primal::start_state() {
  const Index size = state_size();
  mean_.setZero(size);
  if (covariance_.rows() != size) covariance_ = Slab(size, size);
  covariance_.setIdentity();
  running_ = true;
}

void Primal::rebuild(const Rows& rows) {
  Whitening& law = coefficients_.law;
  if (running_ && mean_.allFinite()) law.mean += law.root.transpose() * mean_.head(design_.cols);
  coefficients_.rebuild(source(rows));
  running_ = false;
  diagonal_root_ = false;
}

double Primal::sweep(const Rows& rows, double damping, double /*tol*/) {
  const Whitening& law = coefficients_.law;
  constexpr Index kReadRows = 96;
  const Index cols = design_.cols;
  BlockSweep block(state_size());
  Slab centred(kReadRows, cols);
  Slab whitened(kReadRows, state_size());
  Slab cross(state_size(), block.size());
  Vector base_mean(kReadRows);
  Vector base_var(kReadRows);
  whitened.setZero();
  Range loaded{0, 0};
  for (Index first = 0; first < design_.rows;) {
    team_.poll();
    if (first == loaded.end || !running_) {
      if (!running_) start_state();
      loaded = {first, std::min(first + kReadRows, design_.rows)};
      design_.read_rows(loaded, centred);
      const auto z = centred.topRows(loaded.size());
      auto y = whitened.topLeftCorner(loaded.size(), cols);
      if (!diagonal_root_) multiply(team_, y, view(z), view(law.root, Shape::lower).t());
      base_mean.head(loaded.size()).noalias() = z * law.mean;
      base_var.setZero();
      for (Index j = 0; j < cols; ++j) {
        if (diagonal_root_) y.col(j) = law.root(j, j) * z.col(j);
        base_var.head(loaded.size()) += y.col(j).cwiseAbs2();
      }
    }
    const Index count = std::min(block.size(), loaded.end - first);
    const Index place = first - loaded.begin;
    const auto y = whitened.middleRows(place, count);
    multiply(team_, cross.leftCols(count), view(covariance_), view(y).t());
    multiply(team_, block.covariance.topLeftCorner(count, count), view(y),
             view(cross.leftCols(count)), 1, Shape::lower);
    auto mean = block.mean.head(count);
    mean = base_mean.segment(place, count);
    mean.noalias() += y * mean_;
    for (Index i = 0; i < count; ++i) mean(i) += rows.offset(first + i);
    block.reference.head(count) = base_var.segment(place, count);

    const Index done = block.update(rows, {first, first + count}, damping);
    block.apply(team_, cross, mean_, covariance_);
    mirror_lower(covariance_);
    if (done < count) rebuild(rows);
    first += done;
  }
  return block.gap;
}

}  // namespace epreg
