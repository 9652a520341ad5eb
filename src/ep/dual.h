// The paper's Algorithm 2 in its n x n form: sweeps on the covariance of the linear predictors.
//
// The columns are in two parts. The tail enters through its Gram matrix G. The head is the few
// columns whose prior is so wide that they would swamp G; it keeps a small covariance root of its
// own. With K the site precisions, L L' = I + K^1/2 G K^1/2.
//
// A negative precision enters K by its size. Taking twice that away again adds a variance of rank
// one, which is kept as the head's is: in a further row of its root and column of its link.
#ifndef EPREG_EP_DUAL_H
#define EPREG_EP_DUAL_H

#include "design/column_products.h"
#include "ep/geometry.h"

namespace epreg {

// For a centred row z, with t its tail in prior sds, T the same for the design, and
// u = solver T t, the variance is |t|^2 - |u|^2 + |root z_head - link' u|^2.
struct DualPosterior {
  Vector mean;
  Vector var;
  Matrix root;
  Slab solver;
  Matrix link;
  Vector site_sd;  // K^-1/2, with the sign of the precision
};

// The sites' means have the precision solver' solver - extra extra' under the prior, and `slope` is
// that times their distance from the prior's mean. `solver` is L^-1 K^1/2.
struct RowForm {
  Slab solver;
  Matrix extra;
  Vector slope;
};

class Dual : public Geometry {
 public:
  // Until the first rebuild, the sites must be zero.
  Dual(Team& team, const Design& design, const Prior& prior, Columns head, const double* offsets,
       Digits digits);

  double sweep(const Rows& rows, double damping, double tol) override;
  void rebuild(const Rows& rows) override;
  Tally check(const Rows& rows) override;
  // Takes up a change in the prior's mean or its further variances.
  void read_prior();

  // These describe the last rebuild.
  double log_volume() const { return log_volume_; }
  RowForm row_form() const;
  Moments moments() { return moments_under(row_form()); }
  ScaleSlopes scale_slopes();

  // An estimate of the relative error that rounding left in the last rebuild.
  double rounding_error() const { return rounding_error_; }
  // Gives up the memory of the state, and at `last` that of the Gram matrices too.
  DualPosterior posterior(bool last);

 private:
  RowForm form_from(Slab inverse) const;
  Moments moments_under(const RowForm& form);
  void sum_grams(Slab& out) const;
  Vector gram_times(const Vector& vector) const;
  Matrix scaled_head() const;
  void make_grams();
  void factor_in_full(const SiteTable& sites);
  void factor_tail(const SiteTable& sites);
  Vector solve_head(const Matrix& head, const Vector& data);
  void add_negative_sites(const SiteTable& sites, const Matrix& head, Vector& residual);
  Vector slope_from(const Vector& residual) const;
  void start_state();
  void read_columns(Range block, MatrixRef out) const;
  bool nearly_settled(const Rows& rows, double tol) const;
  double first_order_sweep(const Rows& rows, double damping);

  Team& team_;
  const Design& design_;
  const Prior& prior_;
  const double* offsets_;
  Digits digits_;  // of the products with the tail, until they prove too few
  Columns head_;
  Columns tail_;
  std::vector<Slab> grams_;  // of each group's tail at scale one; empty if it has none
  Slab extra_gram_;          // the same of the further variances
  Vector prior_mean_;        // of the linear predictors

  // From the last rebuild.
  bool built_ = false;
  Vector root_precision_;  // K^1/2
  Slab inverse_;           // L^-1
  Vector tail_sd_;         // the root of the diagonal of G
  Vector tail_share_;      // the diagonal of (L L')^-1
  Matrix head_root_;       // in prior sds
  Vector head_mean_;
  Matrix link_;
  Matrix head_spread_;  // its square is what the head adds to the predictors' covariance
  Matrix link_spread_;  // K^-1/2 L^-T link, which is the same unless a site is negative
  Columns negative_;    // the rows of such sites
  Vector slope_;
  Vector var_;
  double log_volume_ = 0;
  double log_ratio_ = 0;
  double rounding_error_ = 0;

  // The running posterior of the linear predictors.
  Vector mean_;
  Slab covariance_;
  bool running_ = false;
  bool first_order_ = false;  // only its mean and diagonal are up to date
};

}  // namespace epreg

#endif
