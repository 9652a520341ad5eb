// Takes some sites out of a normal law. With d the rows' linear predictors less their means, a site
// is exp(slope * d - precision * d^2 / 2). Each function gives the log of the mean of one over the
// product of the sites, or NaN if rounding leaves no law without them.
#ifndef EPREG_POSTERIOR_SITE_REMOVAL_H
#define EPREG_POSTERIOR_SITE_REMOVAL_H

#include "design/chosen_rows.h"
#include "linalg/product.h"

namespace epreg {

struct CentredSites {
  Vector precision;
  Vector slope;

  CentredSites some(const Positions& rows) const;
};

// From the `given` covariance of d.
double remove_by_rows(const Matrix& given, const CentredSites& sites);

// The product of some sites, as exp(slope' u - u' precision u / 2).
struct JointSite {
  Matrix precision;
  Vector slope;
};

// For d = loadings' u.
JointSite joint_site(Team& team, const Matrix& loadings, const CentredSites& sites);

// Over the first `count` entries of u, which are standard normal. It leaves the `site` of the rest.
double remove_leading(Team& team, JointSite& site, Index count);

}  // namespace epreg

#endif
