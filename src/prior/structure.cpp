#include "prior/structure.h"

namespace epreg {

void StructureLaw::set(double dependence) {
  if (precision_.size() > 0 && dependence == dependence_) return;
  dependence_ = dependence;
  precision_ = structure_.precision(dependence);
  derivative_ = structure_.derivative(dependence);
  is_factored_ = false;
}

SparseLaw* StructureLaw::factored(Team& team) {
  if (!law_) {
    law_ = std::make_unique<SparseLaw>(levels_, pairs_, structure_.sets());
    for (const Pair& pair : pairs_) entries_.push_back(law_->entry(pair.a, pair.b));
  }
  if (!is_factored_) {
    Vector& values = law_->cleared();
    for (Index e = 0; e < precision_.size(); ++e) values(entries_[e]) += precision_(e);
    is_factored_ = law_->factor(team);
  }
  return is_factored_ ? law_.get() : nullptr;
}

}  // namespace epreg
