#include "posterior/functions.h"

#include <string_view>
#include <unordered_map>
#include <utility>

#include "design/column_products.h"

namespace epreg {

Functions::Functions(const Centring& centring, Positions positions)
    : centring_(&centring), positions_(std::move(positions)) {}

Functions::Functions(const Design& rows) : rows_(std::make_shared<const Design>(rows)) {}

Functions::Functions(Matrix centred_rows)
    : Functions(std::make_shared<const ChosenRows>(std::move(centred_rows))) {}

Functions::Functions(const std::shared_ptr<const ChosenRows>& owned)
    : rows_(owned, &owned->design()) {}

Functions Functions::reported(const Centring& centring, Positions positions) {
  for (Index& position : positions) position = centring.reported(position);
  return {centring, std::move(positions)};
}

Functions Functions::some(const Positions& chosen) const {
  const bool in_order = std::is_sorted(chosen.begin(), chosen.end());
  if (in_order && size_of(chosen) == size()) return *this;
  if (rows_ && rows_->sparse() && !in_order) {
    Matrix dense(size_of(chosen), rows_->cols);
    for (Index k = 0; k < dense.rows(); ++k) {
      rows_->read_rows({chosen[k], chosen[k] + 1}, dense.middleRows(k, 1));
    }
    return Functions(std::move(dense));
  }
  if (rows_) return Functions(std::make_shared<const ChosenRows>(*rows_, chosen));
  Positions positions = chosen;
  for (Index& position : positions) position = positions_[position];
  return {*centring_, std::move(positions)};
}

Vector Functions::at(const ConstVectorMap& coefficients) const {
  if (rows_) return linear_predictor(*rows_, coefficients);
  Vector out(size());
  for (Index k = 0; k < size(); ++k) {
    out(k) = positions_[k] == centring_->origin()
                 ? coefficients(centring_->intercept) - centring_->centre.dot(coefficients)
                 : coefficients(positions_[k]);
  }
  return out;
}

Matrix Functions::loadings(const Columns& columns) const {
  Matrix out(size(), size_of(columns));
  for (Index j = 0; j < out.cols(); ++j) {
    const Index col = columns[j];
    if (rows_) {
      rows_->read(col, {0, size()}, 1, out.col(j).data());
      continue;
    }
    const double at_origin = (col == centring_->intercept ? 1 : 0) - centring_->centre(col);
    for (Index k = 0; k < size(); ++k) {
      out(k, j) = positions_[k] == col ? 1 : 0;
      if (positions_[k] == centring_->origin()) out(k, j) = at_origin;
    }
  }
  return out;
}

Matrix Functions::loadings() const {
  return loadings(positions_in({0, rows_ ? rows_->cols : centring_->count()}));
}

Matrix Functions::whitened(Team& team, const ConstMatrixRef& root) const {
  if (rows_) return product(team, view(root, Shape::lower), view(loadings()).t());
  Matrix out(root.rows(), size());
  for (Index k = 0; k < size(); ++k) {
    if (positions_[k] == centring_->origin()) {
      out.col(k) = root.col(centring_->intercept) - root * centring_->centre;
    } else {
      out.col(k) = root.col(positions_[k]);
    }
  }
  return out;
}

Positions first_alike(const Functions& functions) {
  const Matrix columns = functions.loadings().transpose();
  std::unordered_map<std::string_view, Index> seen;
  Positions first(columns.cols());
  for (Index k = 0; k < columns.cols(); ++k) {
    const std::string_view bytes(reinterpret_cast<const char*>(columns.col(k).data()),
                                 columns.rows() * sizeof(double));
    first[k] = seen.emplace(bytes, k).first->second;
  }
  return first;
}

}  // namespace epreg
