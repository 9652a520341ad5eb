#include "linalg/panel.h"

namespace epreg {
namespace {

using RowValues = Eigen::Matrix<double, kBlockRows, 1>;

Index whole_tiles(Index rows) { return ceil_div(rows, kTileRows) * kTileRows; }

RowValues padded(const double* values, Index rows) {
  RowValues out = RowValues::Zero();
  if (values != nullptr) out.head(rows) = ConstVectorMap(values, rows);
  return out;
}

}  // namespace

Panel::Panel(Index most_rows, Index cols)
    : values_(whole_tiles(most_rows), cols + kTileCols), cols_(cols) {
  values_.rightCols(kTileCols).setZero();
}

MatrixRef Panel::resize(Index rows) {
  rows_ = rows;
  if (whole_tiles(rows) > rows) values_.middleRows(rows, whole_tiles(rows) - rows).setZero();
  return values_.topLeftCorner(rows, cols_);
}

PanelView Panel::view() const {
  return {values_.data(), whole_tiles(rows_), cols_, values_.outerStride()};
}

TriangularMap::TriangularMap(const Matrix& root, const Vector& direction)
    : matrix_(root.rows() + kTileCols, root.cols()) {
  matrix_.setZero();
  matrix_.topRows(root.rows()) = root;
  matrix_.row(root.rows()) = direction;
}

void TriangularMap::apply(Team& team, const Panel& from, Panel& to, VectorRef along,
                          VectorRef squares, Lookahead& ahead) const {
  RowValues found;
  to.rows_ = from.rows();
  team.kernels().map(
      {from.view(), matrix_.data(), matrix_.outerStride(), to.values_.data(), found.data()}, ahead);
  along = to.values_.col(to.cols()).head(to.rows());
  squares = found.head(to.rows());
}

PanelTotals::PanelTotals(Index cols)
    : cols_(cols),
      outer_(Matrix::Zero(cols + kTileCols, cols + kTileCols)),
      linear_(Vector::Zero(cols + kTileCols)) {}

void PanelTotals::add(Team& team, const Panel& panel, const double* weight, const double* slope,
                      Lookahead& ahead) {
  const RowValues weights = padded(weight, panel.rows());
  const RowValues slopes = padded(slope, panel.rows());
  double* outer = weight == nullptr ? nullptr : outer_.data();
  team.kernels().sums(
      {panel.view(), weights.data(), slopes.data(), outer, outer_.rows(), linear_.data()}, ahead,
      team.scratch());
}

}  // namespace epreg
