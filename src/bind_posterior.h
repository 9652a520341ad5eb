// A saved posterior, read from R for the length of one call.
#ifndef EPREG_BIND_POSTERIOR_H
#define EPREG_BIND_POSTERIOR_H

#include "bridge.h"
#include "posterior/dual_law.h"
#include "posterior/saved.h"

namespace epreg {

// From list(centre, intercept).
Centring centring_from(SEXP place);
// From the `geometry_fields` of R/core-component.R.
SavedMoments moments_from(SEXP component, const Centring& centring);
// The positions of some coefficients, from one.
Positions positions_from(const Rcpp::IntegerVector& positions, const Centring& centring);
// Rows that lack a column for the intercept get a column of ones.
Design rows_from(SEXP x, const Centring& centring);
// Terms that have a list(level, fresh, z, count, eliminated) each.
RandomRows random_rows_from(SEXP terms, Index count);

// Holds what the components share: the shared_view() of R/posterior-base.R.
class PosteriorReader {
 public:
  explicit PosteriorReader(const Rcpp::List& shared);
  PosteriorReader(const PosteriorReader&) = delete;
  PosteriorReader& operator=(const PosteriorReader&) = delete;
  ~PosteriorReader() = default;

  const Centring& centring() const { return centring_; }
  // With its normal laws. What its shapes follow from is read only if it is to be `shaped`.
  std::unique_ptr<SavedComponent> component(SEXP saved, double weight = 1, Index count = 1,
                                            bool shaped = false) const;
  // From list(components, weight).
  SavedPosterior posterior(SEXP saved, bool shaped = false) const;

 private:
  SavedPrior prior_of(SEXP component) const;
  TrainingRows rows_of(SEXP component) const;
  std::function<const Likelihood&()> likelihood_of(SEXP component) const;
  std::unique_ptr<NormalLaw> law_of(SEXP fields, const SavedPrior& prior) const;

  SEXP shared_;
  std::unique_ptr<Team> team_;
  Centring centring_;
  Rcpp::NumericVector unit_sd_;
  Rcpp::IntegerVector group_;
  std::optional<Design> design_;
  RandomRows random_;
  OriginPrior origin_;
};

}  // namespace epreg

#endif
