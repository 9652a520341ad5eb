// Linear functions of the centred coefficients. A coefficient as it is reported is one, and so is
// the linear predictor of any row.
#ifndef EPREG_POSTERIOR_FUNCTIONS_H
#define EPREG_POSTERIOR_FUNCTIONS_H

#include <memory>

#include "design/chosen_rows.h"

namespace epreg {

using ConstMatrixMap = Eigen::Map<const Matrix>;

// The intercept is fitted at the predictors' `centre`, and reported at their origin.
struct Centring {
  ConstVectorMap centre;
  Index intercept;  // negative if there is none
  bool shifted;     // whether the two intercepts differ

  Index count() const { return centre.size(); }
  // The intercept at the origin has the position after those of the centred coefficients.
  Index origin() const { return count(); }
  Index reported(Index position) const {
    return shifted && position == intercept ? origin() : position;
  }
};

class Functions {
 public:
  // Centred coefficients, and the intercept at Centring::origin().
  Functions(const Centring& centring, Positions positions);
  // The linear predictors of rows, less their offsets. The design is borrowed.
  explicit Functions(const Design& rows);
  explicit Functions(Matrix centred_rows);
  // The coefficients at these positions, as they are reported.
  static Functions reported(const Centring& centring, Positions positions);
  static Functions all_reported(const Centring& centring) {
    return reported(centring, positions_in({0, centring.count()}));
  }

  Index size() const { return rows_ ? rows_->rows : size_of(positions_); }
  // Null for coefficients, which have `positions` instead.
  const Design* rows() const { return rows_.get(); }
  const Positions& positions() const { return positions_; }
  // None may be chosen twice.
  Functions some(const Positions& chosen) const;

  // Their values at these centred coefficients.
  Vector at(const ConstVectorMap& coefficients) const;
  // A row for each function: its weights on these centred coefficients, or on all.
  Matrix loadings(const Columns& columns) const;
  Matrix loadings() const;
  // A column for each function: its weights on the standard normal z, where the coefficients are
  // root' z. The root is lower triangular.
  Matrix whitened(Team& team, const ConstMatrixRef& root) const;

 private:
  explicit Functions(const std::shared_ptr<const ChosenRows>& owned);

  const Centring* centring_ = nullptr;
  Positions positions_;
  std::shared_ptr<const Design> rows_;
};

// Calls visit(range, part) for consecutive parts of at most `most` functions.
template <class Visit>
void for_parts(Team& team, const Functions& functions, Index most, const Visit& visit) {
  for (Index first = 0; first < functions.size(); first += most) {
    team.poll();
    const Range range{first, std::min(first + most, functions.size())};
    visit(range, functions.some(positions_in(range)));
  }
}

// For each function, the first one that has the same loadings.
Positions first_alike(const Functions& functions);

}  // namespace epreg

#endif
