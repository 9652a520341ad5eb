// A precision matrix that is known, as for gr() and bym2(): see R/block-random-matrix.R.
#include "prior/structure.h"

namespace epreg {
namespace {

class KnownPrecision : public Structure {
 public:
  explicit KnownPrecision(const Fields& fields)
      : row_(fields.integers("row")),
        column_(fields.integers("column")),
        value_(fields.numbers("value")),
        set_(fields.integers("set")),
        covered_(*fields.integers("covered")) {}

  Pairs pairs() const override {
    Pairs out(value_.size());
    for (Index e = 0; e < value_.size(); ++e) out[e] = {row_[e] - 1, column_[e] - 1};
    return out;
  }
  Vector precision(double /*dependence*/) const override { return value_; }
  std::vector<int> sets() const override {
    if (set_ == nullptr) return {};
    return {set_, set_ + *std::max_element(row_, row_ + value_.size())};
  }
  Index covered(Index width) const override { return std::min(width, covered_); }

 private:
  const int* row_;
  const int* column_;
  ConstVectorMap value_;
  const int* set_;
  Index covered_;
};

const StructureKind structure("known", make_kind<Structure, KnownPrecision>);

}  // namespace
}  // namespace epreg
