// Chooses the factorisation.
#include <algorithm>
#include <utility>

#include "grouped/block_effects.h"
#include "grouped/sparse_effects.h"

namespace epreg {

bool has_structure(const Terms& terms) {
  return std::any_of(terms.begin(), terms.end(),
                     [](const Term& term) { return term.structure != nullptr; });
}

std::unique_ptr<Effects> make_effects(Team& team, Terms terms, Index rows, Blocks blocks) {
  if (has_structure(terms)) return std::make_unique<SparseEffects>(team, std::move(terms), rows);
  return std::make_unique<BlockEffects>(team, std::move(terms), rows, blocks);
}

}  // namespace epreg
