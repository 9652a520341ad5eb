#include "design/coding.h"

#include <cmath>
#include <limits>
#include <utility>

namespace epreg {

TermCoding::TermCoding(std::vector<Variable> variables, Index rows)
    : variables_(std::move(variables)), rows_(rows) {
  for (const Variable& variable : variables_) {
    cols_ *= variable.values.cols();
    auto& levels = levels_.emplace_back(variable.codes == nullptr ? 0 : variable.values.rows());
    for (Index col = 0; col < variable.values.cols(); ++col) {
      for (Index level = 0; level < static_cast<Index>(levels.size()); ++level) {
        const double value = variable.values(level, col);
        if (value != 0) levels[level].push_back({col, value});
      }
    }
  }
}

const TermCoding::Cells& TermCoding::cells_of(std::size_t variable, Index row) {
  const auto& [values, codes] = variables_[variable];
  if (codes != nullptr && codes[row] >= 1 && codes[row] <= values.rows()) {
    return levels_[variable][codes[row] - 1];
  }
  own_.clear();
  if (codes != nullptr) own_.push_back({0, std::numeric_limits<double>::quiet_NaN()});
  for (Index col = 0; codes == nullptr && col < values.cols(); ++col) {
    if (values(row, col) != 0) own_.push_back({col, values(row, col)});
  }
  return own_;
}

const TermCoding::Cells& TermCoding::row_cells(Index row) {
  if (variables_.size() == 1) return cells_of(0, row);
  product_.assign(1, {0, 1});
  double unusable = 0;
  Index stride = 1;
  for (std::size_t variable = 0; variable < variables_.size(); ++variable) {
    next_.clear();
    for (const Cell& factor : cells_of(variable, row)) {
      if (!std::isfinite(factor.value)) unusable += std::abs(factor.value);
      for (const Cell& cell : product_) {
        next_.push_back({cell.col + factor.col * stride, cell.value * factor.value});
      }
    }
    product_.swap(next_);
    stride *= variables_[variable].values.cols();
  }
  if (unusable != 0) product_.assign(1, {0, unusable});
  return product_;
}

std::vector<int> TermCoding::sizes() {
  std::vector<int> out(cols_);
  for (Index row = 0; row < rows_; ++row) {
    for (const Cell& cell : row_cells(row)) ++out[cell.col];
  }
  return out;
}

void TermCoding::write_dense(double* out) {
  for (Index row = 0; row < rows_; ++row) {
    for (const Cell& cell : row_cells(row)) out[cell.col * rows_ + row] = cell.value;
  }
}

void TermCoding::write_compressed(const std::vector<int>& sizes, int* rows, double* values) {
  std::vector<Index> next(cols_);
  for (Index col = 1; col < cols_; ++col) next[col] = next[col - 1] + sizes[col - 1];
  for (Index row = 0; row < rows_; ++row) {
    for (const Cell& cell : row_cells(row)) {
      rows[next[cell.col]] = static_cast<int>(row);
      values[next[cell.col]++] = cell.value;
    }
  }
}

}  // namespace epreg
