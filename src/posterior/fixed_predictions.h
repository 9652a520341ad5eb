// The marginals of linear predictors that are functions of the coefficients alone.
#ifndef EPREG_POSTERIOR_FIXED_PREDICTIONS_H
#define EPREG_POSTERIOR_FIXED_PREDICTIONS_H

#include "posterior/saved.h"

namespace epreg {

// What a marginal is wanted for. The last two need its correction.
enum class Need { mean, variance, mean_response, quantiles };

struct FixedPredictors {
  Functions rows;
  Vector offset;
  bool as_fitted;  // they are the training rows' own
};

// The training rows' marginals, as EP left them.
Marginals site_marginals(const TrainingRows& rows);

// Under one of the component's laws. With Need::mean the variances may be left at zero.
Marginals normal_marginals(const SavedComponent& component, const NormalLaw& law,
                           const FixedPredictors& predictors, Need need);

// The same under its own, with the shapes and tables that are needed.
Marginals fixed_marginals(const SavedComponent& component, const CorrectionSettings& settings,
                          const FixedPredictors& predictors, Need need);

// The training rows that the table of any prediction would move. None if no prediction can take
// one.
Positions rows_for_tables(const SavedComponent& component, const CorrectionSettings& settings);

// The strength above which a prediction takes a table, unless there is reason for less. A mean
// response is less sensitive than a quantile.
inline double table_strength(Need need) { return need == Need::quantiles ? 1 : 2; }

}  // namespace epreg

#endif
