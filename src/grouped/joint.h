// The geometry of a mixed model: the normal law of its fixed and random effects, from the sites.
#ifndef EPREG_GROUPED_JOINT_H
#define EPREG_GROUPED_JOINT_H

#include "ep/accelerated.h"
#include "grouped/seen_rows.h"

namespace epreg {

class Joint : public RowLaw {
 public:
  Joint(Team& team, const Design& design, Coefficients& coefficients, Effects& effects);

  void rebuild(const Rows& rows, double tol) override;
  const Vector& coefficient_means() const override { return parts_.coefficients.law.mean; }
  double log_ratio() const override;
  // The unknowns include the sd of each term.
  double reach(const ConstVectorRef& precision, const ConstVectorRef& slope) const override;
  std::vector<TermSlopes> term_slopes() const;

  SeenRows& seen() const { return *seen_; }
  const Vector& effect_means() const { return seen_->effect_means(); }

 private:
  MixedParts parts_;
  Effects& effects_;
  std::unique_ptr<SeenRows> seen_;
};

}  // namespace epreg

#endif
