// How the levels of a random term depend on each other: their sparse precision matrix, at an sd of
// one. It may have one parameter, the term's `dependence`. The kinds are in src/structures.
#ifndef EPREG_PRIOR_STRUCTURE_H
#define EPREG_PRIOR_STRUCTURE_H

#include "linalg/sparse_law.h"
#include "prior/registry.h"

namespace epreg {

class Structure {
 public:
  Structure() = default;
  Structure(const Structure&) = delete;
  Structure& operator=(const Structure&) = delete;
  virtual ~Structure() = default;

  // The entries of one triangle, with the diagonal.
  virtual Pairs pairs() const = 0;
  // At those.
  virtual Vector precision(double dependence) const = 0;
  // Of that. Empty if it has no parameter.
  virtual Vector derivative(double /*dependence*/) const { return {}; }
  // The sets of levels that sum to zero, as SparseLaw takes them.
  virtual std::vector<int> sets() const { return {}; }
  // How many of a level's standard effects, of so many, it is for. The others are independent.
  virtual Index covered(Index width) const { return width; }
};

using StructureKind = KindEntry<Structure>;

// A structure's normal law. It is factored only once that is needed.
class StructureLaw {
 public:
  StructureLaw(const Structure& structure, Index levels)
      : structure_(structure), levels_(levels), pairs_(structure.pairs()) {}

  void set(double dependence);

  // These are of the last call.
  const Pairs& pairs() const { return pairs_; }
  const Vector& precision() const { return precision_; }
  const Vector& derivative() const { return derivative_; }
  // Null if the precision is not positive definite.
  SparseLaw* factored(Team& team);

 private:
  const Structure& structure_;
  Index levels_;
  Pairs pairs_;
  double dependence_ = 0;
  Vector precision_;
  Vector derivative_;
  std::unique_ptr<SparseLaw> law_;
  std::vector<Index> entries_;
  bool is_factored_ = false;
};

}  // namespace epreg

#endif
