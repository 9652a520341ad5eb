#include "design/row_products.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

#include "design/split_law.h"

namespace epreg {
namespace {

Columns all_columns(const Design& design) {
  Columns columns(design.cols);
  std::iota(columns.begin(), columns.end(), 0);
  return columns;
}

std::optional<ColumnSplit> split_that_pays(const Design& design) {
  if (!design.sparse() || design.rows <= design.cols + 4) return {};
  ColumnSplit split(design, all_columns(design), [](Index /*col*/) { return true; });
  if (!split.pays(design)) return {};
  return split;
}

class NarrowWalker : public RowWalker {
 public:
  NarrowWalker(Team& team, const Design& design, const Whitening& law)
      : team_(team),
        design_(design),
        whitening_(law.root, law.mean),
        rows_(std::min(kBlockRows, design.rows), design.cols),
        whitened_(std::min(kBlockRows, design.rows), design.cols),
        totals_(design.cols),
        ahead_(design.dense_columns(all_columns(design))) {}

  void read(Range rows, Index next, VectorRef mean, VectorRef var) override {
    design_.read_rows(rows, rows_.resize(rows.size()));
    ahead_.aim({next, std::min(next + rows.size(), design_.rows)});
    whitening_.apply(team_, rows_, whitened_, mean, var, ahead_);
  }

  void add(const double* weight, const double* slope) override {
    totals_.add(team_, whitened_, weight, slope, ahead_);
  }

  RowSums sums() override { return {totals_.outer(), totals_.linear()}; }

 private:
  Team& team_;
  const Design& design_;
  TriangularMap whitening_;
  Panel rows_;
  Panel whitened_;
  PanelTotals totals_;
  Lookahead ahead_;
};

class DenseWalker : public RowWalker {
 public:
  DenseWalker(Team& team, const Design& design, const Whitening& law)
      : team_(team),
        design_(design),
        law_(law),
        rows_(std::min(kBlockRows, design.rows), design.cols),
        whitened_(ceil_div(design.cols, 8) * 8, rows_.rows()),
        root_(whitened_.rows(), design.cols),
        outer_(whitened_.rows(), whitened_.rows()) {
    // Rows of zeros fill the last vector, which spares the products their slow edge.
    root_.setZero();
    root_.topRows(design.cols) = law.root;
    outer_.setZero();
  }

  void read(Range rows, Index /*next*/, VectorRef mean, VectorRef var) override {
    count_ = rows.size();
    design_.read_rows(rows, rows_);
    const auto centred = rows_.topRows(count_);
    mean.noalias() = centred * law_.mean;
    multiply(team_, whitened_.leftCols(count_), view(root_, Shape::lower), view(centred).t());
    for (Index i = 0; i < count_; ++i) var(i) = whitened_.col(i).squaredNorm();
  }

  void add(const double* weight, const double* slope) override {
    auto block = whitened_.leftCols(count_);
    linear_.noalias() += block.topRows(design_.cols) * ConstVectorMap(slope, count_);
    if (weight == nullptr) return;
    // The columns of negative weight go to the end, and are taken away.
    Index positive = count_;
    for (Index i = count_ - 1; i >= 0; --i) {
      block.col(i) *= std::sqrt(std::abs(weight[i]));
      if (weight[i] < 0) block.col(i).swap(block.col(--positive));
    }
    for (const double sign : {1.0, -1.0}) {
      const auto part =
          sign > 0 ? block.middleCols(0, positive) : block.middleCols(positive, count_ - positive);
      if (part.cols() > 0) {
        add_product(team_, outer_, view(part), view(part).t(), sign, Shape::lower);
      }
    }
  }

  RowSums sums() override { return {outer_.topLeftCorner(design_.cols, design_.cols), linear_}; }

 private:
  Team& team_;
  const Design& design_;
  const Whitening& law_;
  Slab rows_;
  Slab whitened_;
  Slab root_;
  Slab outer_;
  Vector linear_ = Vector::Zero(design_.cols);
  Index count_ = 0;
};

}  // namespace

RowProducts::RowProducts(Team& team, const Design& design, const Whitening& law)
    : design_(design), law_(law) {
  std::optional<ColumnSplit> split = split_that_pays(design);
  if (!split) return;
  split_ = std::make_unique<SplitLaw>(team, design, *std::move(split), law);
  if (!split_->keeps_digits(team, law)) split_.reset();
}

RowProducts::~RowProducts() = default;

std::unique_ptr<RowWalker> RowProducts::walker(Team& member) const {
  if (split_) return split_->walker(member);
  if (design_.cols <= kMostPanelCols) return std::make_unique<NarrowWalker>(member, design_, law_);
  return std::make_unique<DenseWalker>(member, design_, law_);
}

void RowProducts::finish(Team& team, RowSums& sums) const {
  if (split_) split_->whiten(team, sums);
}

// An entry's products with the rest of its row run at about a twentieth of the kernels' speed.
double walk_operations(const Design& design) {
  const auto rows = static_cast<double>(design.rows);
  const std::optional<ColumnSplit> split = split_that_pays(design);
  const auto dense = static_cast<double>(split ? split->front() : design.cols);
  const double entries = split ? static_cast<double>(split->stored) / rows : 0;
  return 2 * rows * (dense * dense + 20 * entries * (entries + 2 * dense));
}

void row_marginals(Team& team, const Design& design, const Whitening& law, VectorRef mean,
                   VectorRef var) {
  const RowProducts products(team, design, law);
  const Index entries = design.cols * design.cols;
  const Index lanes = lanes_for(team, entries, static_cast<double>(design.rows * entries));
  team.run(lanes, [&](Index lane, Team& member) {
    const auto walker = products.walker(member);
    const Range share = share_of(design.rows, lane, lanes);
    for (Index first = share.begin; first < share.end; first += kBlockRows) {
      member.poll();
      const Index count = std::min(kBlockRows, share.end - first);
      walker->read({first, first + count}, first + count, mean.segment(first, count),
                   var.segment(first, count));
    }
  });
}

}  // namespace epreg
