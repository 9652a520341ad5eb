#include "design/batch_products.h"

#include <numeric>

namespace epreg {
namespace {

// A column that is at least half zeros has a mean below its sd, so centring it afterwards loses no
// digits.
bool stays_sparse(const Design& design, Index col) {
  return design.compressed(col) && 2 * design.entries(col).size <= design.rows;
}

}  // namespace

double batch_work(const Design& design) {
  Index work = 8 * design.rows + 24 * design.cols;
  for (Index col = 0; col < design.cols; ++col) {
    work += stays_sparse(design, col) ? 4 * design.entries(col).size : design.rows;
  }
  return static_cast<double>(work);
}

BatchProducts::BatchProducts(const Design& design)
    : design_(design), work_(batch_work(design)), start_(design.rows + 2) {
  for (Index col = 0; col < design.cols; ++col) {
    (stays_sparse(design, col) ? sparse_ : dense_).push_back(col);
  }
  for (const Index col : sparse_) {
    const Entries x = design.entries(col);
    for (Index e = 0; e < x.size; ++e) ++start_[x.row[e] + 2];
  }
  std::partial_sum(start_.begin(), start_.end(), start_.begin());
  column_.resize(start_.back());
  value_.resize(start_.back());
  // While the entries are filled in, start_[i + 1] moves from the start of row i to its end.
  for (const Index col : sparse_) {
    const Entries x = design.entries(col);
    for (Index e = 0; e < x.size; ++e) {
      const Index place = start_[x.row[e] + 1]++;
      column_[place] = static_cast<int>(col);
      value_[place] = x.value[e];
    }
  }
}

BatchProducts::Front BatchProducts::front_of(const Slab& batch) const {
  Front out{Matrix(batch.rows(), dense_columns()), Vector::Zero(batch.rows())};
  for (Index j = 0; j < dense_columns(); ++j) out.dense.col(j) = batch.col(dense_[j]);
  for (const Index col : sparse_) out.shift -= design_.centre[col] * batch.col(col);
  return out;
}

void BatchProducts::walk_share(Team& team, Range share, const Slab* from, const Front& front,
                               const Visit& visit, Slab* to) const {
  const Index height = front.shift.size();
  const SparseRows entries{start_.data(), column_.data(), value_.data()};
  Slab block(std::min(kBlockRows, share.size()), dense_columns());
  Slab values(height, block.rows());
  Front sums{Matrix::Zero(height, to != nullptr ? dense_columns() : 0), Vector::Zero(height)};
  if (to != nullptr) to->setZero();
  for (Index first = share.begin; first < share.end; first += kBlockRows) {
    team.poll();
    const Range rows{first, std::min(first + kBlockRows, share.end)};
    for (Index j = 0; j < dense_columns(); ++j) {
      if (j + 2 < dense_columns() && design_.dense(dense_[j + 2])) {
        const double* ahead = design_.dense_column(dense_[j + 2]);
        for (Index i = rows.begin; i < rows.end; i += 8) __builtin_prefetch(ahead + i);
      }
      design_.read(dense_[j], rows, 1, block.col(j).data());
    }
    const Operand dense = view(block.topRows(rows.size()));
    auto by_row = values.leftCols(rows.size());
    by_row.colwise() = front.shift;
    if (from != nullptr) {
      add_product(team, by_row, view(front.dense), dense.t());
      add_row_products(team, entries, rows, *from, by_row);
    }
    visit(rows, by_row);
    if (to == nullptr) continue;
    add_product(team, sums.dense, view(by_row), dense);
    add_column_products(team, entries, rows, by_row, *to);
    for (Index i = 0; i < rows.size(); ++i) sums.shift += by_row.col(i);
  }
  if (to == nullptr) return;
  for (Index j = 0; j < dense_columns(); ++j) to->col(dense_[j]) = sums.dense.col(j);
  for (const Index col : sparse_) to->col(col) -= design_.centre[col] * sums.shift;
}

void BatchProducts::walk(Team& team, const Slab* from, const Visit& visit, Slab* to) const {
  const Index height = from != nullptr ? from->rows() : to->rows();
  const Front front = from != nullptr ? front_of(*from) : Front{Matrix(), Vector::Zero(height)};
  const Index lanes =
      lanes_for(team, to != nullptr ? to->size() : 0, 4 * static_cast<double>(height) * work());
  std::vector<Slab> others(lanes);
  team.run(lanes, [&](Index lane, Team& member) {
    Slab* own = to;
    if (to != nullptr && lane > 0) own = &(others[lane] = Slab(height, design_.cols));
    walk_share(member, share_of(design_.rows, lane, lanes), from, front, visit, own);
  });
  for (Index lane = 1; lane < lanes && to != nullptr; ++lane) *to += others[lane];
}

}  // namespace epreg
