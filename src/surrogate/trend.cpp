#include "surrogate/trend.h"

#include "linalg/cloud.h"

namespace epreg {
namespace {

// Applies `action` to the packed matrices of each variance, and joins what it returns.
template <class Action>
Matrix by_variance(const Variances& variances, const Matrix& rows, const Action& action) {
  Matrix out(rows.rows(), rows.cols());
  for (const Variance& own : variances) {
    out.middleCols(own.first, own.size()) =
        action(own, Stack(rows.middleCols(own.first, own.size())));
  }
  return out;
}

// Less a constant, the transform is -4 Q with Q = (W + I)^-1. It changes by 4 Q dW Q.
Matrix cayley(const Variances& variances, const Matrix& strata) {
  return -4 * by_variance(variances, strata, [](const Variance&, const Stack& stratum) {
    return stratum.plus_identity(1).inverse().packed();
  });
}

Matrix from_cayley(const Variances& variances, const Matrix& transforms, const Matrix& gradients) {
  return by_variance(variances, transforms, [&](const Variance& own, const Stack& transform) {
    return sandwich(transform, gradients.middleCols(own.first, own.size()) / 4);
  });
}

Matrix to_cayley(const Variances& variances, const Matrix& strata, const Matrix& gradients) {
  return by_variance(variances, strata, [&](const Variance& own, const Stack& stratum) {
    return sandwich(stratum.plus_identity(1), gradients.middleCols(own.first, own.size()) / 4);
  });
}

}  // namespace

// The two parts are fitted in turn. The strata's own curvature is left to their counts, since it
// is those that give the tails.
Trend::Trend(Team& team, const Variances& variances, const std::vector<Probe>& runs,
             const Vector& weight, Form form)
    : variances_(variances), strata_(team, variances, runs, weight, form == Form::separate) {
  constexpr int kRounds = 5;
  const Matrix thetas = rows_of(runs, &Probe::theta);
  const Matrix strata = strata_.of(team, covariances_at(variances, thetas));
  Matrix gradients = rows_of(runs, &Probe::gradient);
  for (const Variance& own : variances) {
    auto part = gradients.middleCols(own.first, own.size());
    part = CovarianceRoots(own, thetas).to_covariances(part);
  }
  gradients = strata_.to_strata(gradients);

  const Vector share = weight / weight.sum();
  const Matrix transforms = cayley(variances, strata);
  const Cloud cloud(team, transforms, share);
  centre_ = cloud.mean;
  const Matrix apart = transforms.rowwise() - centre_;
  Matrix spread = cloud.covariance;
  fit_strata(strata, gradients, share);
  slope_.setZero(apart.cols());
  hessian_.setZero(apart.cols(), apart.cols());
  if (form != Form::linked) return;
  // A stratum of n effects varies by about 2 / n. Runs that move it far less tell little of it.
  spread.diagonal() *= 1 + 1e-3;
  for (size_t m = 0; m < shapes_.size(); ++m) {
    spread.diagonal().segment(variances[m].first, variances[m].size()).array() +=
        2e-3 / (shapes_[m].count() + 2);
  }
  const Matrix whiten = whitener(team, spread);
  const Matrix precision = product(team, view(whiten).t(), view(whiten));
  const Matrix regressors = share.asDiagonal() * product(team, view(apart), view(precision));

  Matrix links = Matrix::Zero(apart.cols(), apart.cols());
  for (int round = 0; round < kRounds; ++round) {
    const Matrix linked = product(team, view(apart), view(links));
    fit_strata(strata, gradients - from_cayley(variances, transforms, linked), share);
    const Matrix left = to_cayley(variances, strata, gradients - strata_gradients(strata));
    slope_ = share.transpose() * left;
    // Where the runs are white, the best symmetric slope is the mean of the plain one and its
    // transpose, and that holds in any coordinates.
    const Matrix plain = product(team, view(regressors).t(), view(left));
    links = hessian_ = (plain + plain.transpose()) / 2;
    for (const Variance& own : variances) {
      auto diagonal = links.diagonal().segment(own.first, own.size());
      diagonal.array() -= diagonal.mean();
    }
  }
}

void Trend::fit_strata(const Matrix& strata, const Matrix& gradients, const Vector& weight) {
  shapes_.clear();
  for (const Variance& own : variances_) {
    shapes_.emplace_back(strata.middleCols(own.first, own.size()),
                         gradients.middleCols(own.first, own.size()), weight, own.effects);
  }
}

Matrix Trend::strata_gradients(const Matrix& strata) const {
  Matrix out(strata.rows(), strata.cols());
  for (size_t m = 0; m < shapes_.size(); ++m) {
    const Variance& own = variances_[m];
    out.middleCols(own.first, own.size()) =
        shapes_[m].gradients(strata.middleCols(own.first, own.size()));
  }
  return out;
}

Vector Trend::at(Team& team, const ConstMatrixRef& thetas, Matrix* gradients) const {
  const Matrix strata = strata_.of(team, covariances_at(variances_, thetas));
  const Matrix transforms = cayley(variances_, strata);
  const Matrix apart = transforms.rowwise() - centre_;
  const Matrix linked = product(team, view(apart), view(hessian_));
  Vector values = apart * slope_.transpose() + apart.cwiseProduct(linked).rowwise().sum() / 2;
  for (size_t m = 0; m < shapes_.size(); ++m) {
    values += shapes_[m].values(strata.middleCols(variances_[m].first, variances_[m].size()));
  }
  if (gradients == nullptr) return values;
  *gradients = strata_.to_covariances(
      team,
      strata_gradients(strata) + from_cayley(variances_, transforms, linked.rowwise() + slope_));
  for (const Variance& own : variances_) {
    auto part = gradients->middleCols(own.first, own.size());
    part = CovarianceRoots(own, thetas).to_hyperparameters(part);
  }
  return values;
}

}  // namespace epreg
