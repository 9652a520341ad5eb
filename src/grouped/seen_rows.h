// The rows that the fixed effects see, once the random ones follow them.
//
// Given the fixed effects, the random ones have the mean b - B beta, for B = K^-1 Z' W X. So the
// fixed effects see the rows X - Z B, and take the precision B' Q B from the effects' prior.
#ifndef EPREG_GROUPED_SEEN_ROWS_H
#define EPREG_GROUPED_SEEN_ROWS_H

#include "ep/coefficients.h"
#include "grouped/effects.h"

namespace epreg {

// All that they borrow.
struct MixedParts {
  Team& team;
  const Design& design;
  Coefficients& coefficients;
  const Effects& effects;
};

class SeenRows {
 public:
  SeenRows() = default;
  SeenRows(const SeenRows&) = delete;
  SeenRows& operator=(const SeenRows&) = delete;
  virtual ~SeenRows() = default;

  // The effects are factored with the sites. Moves the coefficients to their posterior, and writes
  // each row's mean and what they give its variance. Returns false if that lost too many
  // digits.
  virtual bool rebuild(const Rows& rows, Vector& mean, Vector& var) = 0;
  // (X - Z B)' by_row.
  virtual Vector sums(const ConstVectorRef& by_row) const = 0;
  // -B.
  virtual ConstMatrixRef effect_slopes() const = 0;
  // Passes that round as a rebuild does.
  virtual RowSource source(const Rows& rows) = 0;
  const Vector& effect_means() const { return effect_means_; }

 protected:
  Vector effect_means_;
};

// These are an ordinary design for the primal. Its precision is a sum of squares, so a column that
// is constant within groups loses no digits.
std::unique_ptr<SeenRows> dense_seen_rows(const MixedParts& parts);

// These are never formed, so a sparse column costs only its entries. Null unless that pays.
std::unique_ptr<SeenRows> sparse_seen_rows(const MixedParts& parts);

}  // namespace epreg

#endif
