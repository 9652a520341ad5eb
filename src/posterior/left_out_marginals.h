// The marginals of all training rows, once some sites, or parts of them, are taken out of a
// component.
#ifndef EPREG_POSTERIOR_LEFT_OUT_MARGINALS_H
#define EPREG_POSTERIOR_LEFT_OUT_MARGINALS_H

#include "posterior/saved.h"
#include "posterior/site_removal.h"

namespace epreg {

// Whether the covariance among the rows is smaller, or better kept, than that of the coefficients.
bool is_wide(const SavedComponent& component);

// What is added to each row's mean and variance.
struct MarginalChanges {
  Vector mean;
  Vector var;
  double log_inverse = 0;  // as site_removal.h gives it
};

class LeftOutMarginals {
 public:
  explicit LeftOutMarginals(const SavedComponent& component);

  // `removed` has an entry for each training row.
  MarginalChanges without(const CentredSites& removed);
  // The random effects given the fixed ones, as the last call left them. Null if there are none.
  const Effects* effects() const { return effects_.get(); }

 private:
  Matrix loadings(const Positions& rows) const;
  MarginalChanges without_fixed(const CentredSites& removed) const;
  MarginalChanges without_mixed(const CentredSites& removed);

  const SavedComponent& component_;
  Team& team_;
  Matrix wide_loadings_;  // empty unless the component is wide
  std::unique_ptr<Effects> effects_;
};

}  // namespace epreg

#endif
