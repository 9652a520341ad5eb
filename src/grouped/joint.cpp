#include "grouped/joint.h"

namespace epreg {

Joint::Joint(Team& team, const Design& design, Coefficients& coefficients, Effects& effects)
    : RowLaw(design.rows),
      parts_{team, design, coefficients, effects},
      effects_(effects),
      seen_(sparse_seen_rows(parts_)) {
  if (!seen_) seen_ = dense_seen_rows(parts_);
}

void Joint::rebuild(const Rows& rows, double /*tol*/) {
  effects_.factor(rows.sites.precision);
  if (!seen_->rebuild(rows, mean_, var_)) {
    parts_.coefficients.reset();
    seen_ = dense_seen_rows(parts_);
    seen_->rebuild(rows, mean_, var_);
  }
  effects_.add_variances(var_.data());
  var_ = var_.cwiseMax(0);
}

double Joint::log_ratio() const {
  Vector weighted = effect_means();
  effects_.times_prior(weighted);
  return parts_.coefficients.log_ratio() -
         0.5 * (effect_means().dot(weighted) + effects_.log_determinant());
}

double Joint::reach(const ConstVectorRef& precision, const ConstVectorRef& slope) const {
  return std::max(largest_size(parts_.coefficients.law.root * seen_->sums(slope)),
                  effects_.reach(effect_means(), precision.data(), slope.data()));
}

std::vector<TermSlopes> Joint::term_slopes() const {
  const Matrix through = product(parts_.team, view(parts_.coefficients.law.root, Shape::lower),
                                 view(seen_->effect_slopes()).t());
  std::vector<TermSlopes> out(effects_.terms().size());
  for (size_t t = 0; t < out.size(); ++t) {
    out[t] = effects_.term_slopes(static_cast<Index>(t), effect_means(), through);
  }
  return out;
}

}  // namespace epreg
