// A row's linear predictor is its mean plus x' u + z' b. Here u is standard normal, and b is the
// random effects' deviation given u, with the precision K of grouped/effects.h.
#include "posterior/left_out_marginals.h"

#include "linalg/cholesky.h"
#include "linalg/cloud.h"

namespace epreg {
namespace {

constexpr Index kChunkRows = 1024;

// The law of u without a joint site. Its covariance is root' root.
class LawWithout {
 public:
  LawWithout(Team& team, const JointSite& site) : team_(team), root_(-site.precision) {
    root_.diagonal().array() += 1;
    if (!cholesky(team, root_)) root_.setConstant(std::numeric_limits<double>::quiet_NaN());
    invert_lower(team, root_);
    white_mean_ = -product(team, view(root_, Shape::lower), view(site.slope));
  }

  double log_inverse() const {
    return 0.5 * white_mean_.squaredNorm() + root_.diagonal().array().log().sum();
  }

  // Of the functions that have these columns of loadings.
  MarginalChanges moments(const Matrix& loadings) const {
    const Matrix white = product(team_, view(root_, Shape::lower), view(loadings));
    return {white.transpose().lazyProduct(white_mean_), white.colwise().squaredNorm().transpose()};
  }

 private:
  Team& team_;
  Matrix root_;
  Vector white_mean_;
};

}  // namespace

bool is_wide(const SavedComponent& component) {
  return !component.rows.effects &&
         (component.centring.count() >= component.rows.count() || !component.as_run().root());
}

LeftOutMarginals::LeftOutMarginals(const SavedComponent& component)
    : component_(component), team_(component.team) {
  const TrainingRows& training = component.rows;
  if (is_wide(component)) {
    const Positions all = positions_in({0, training.count()});
    const Matrix covariance = component.as_run().training_covariance(training.seen(all), all);
    wide_loadings_ = guarded_root(team_, covariance).transpose();
  }
  if (training.effects) {
    effects_ = make_effects(team_, training.effects->training().terms, training.count());
    effects_->set_prior(training.effects->saved().prior);
  }
}

// A column of x for each row.
Matrix LeftOutMarginals::loadings(const Positions& rows) const {
  if (wide_loadings_.size() == 0) {
    return component_.rows.seen(rows).whitened(team_, component_.as_run().root().value());
  }
  Matrix out(wide_loadings_.rows(), size_of(rows));
  for (Index k = 0; k < out.cols(); ++k) out.col(k) = wide_loadings_.col(rows[k]);
  return out;
}

MarginalChanges LeftOutMarginals::without(const CentredSites& removed) {
  return effects_ ? without_mixed(removed) : without_fixed(removed);
}

MarginalChanges LeftOutMarginals::without_fixed(const CentredSites& removed) const {
  const Index count = removed.slope.size();
  const Index size = wide_loadings_.size() > 0 ? count : component_.centring.count();
  JointSite total{Matrix::Zero(size, size), Vector::Zero(size)};
  Positions rows;
  for (Index i = 0; i < count; ++i) {
    if (removed.precision(i) != 0 || removed.slope(i) != 0) rows.push_back(i);
    if (size_of(rows) == kChunkRows || (i == count - 1 && !rows.empty())) {
      const JointSite part = joint_site(team_, loadings(rows), removed.some(rows));
      total.precision += part.precision;
      total.slope += part.slope;
      rows.clear();
    }
  }
  const LawWithout law(team_, total);
  MarginalChanges out{Vector(count), Vector(count), law.log_inverse()};
  for (Index first = 0; first < count; first += kChunkRows) {
    team_.poll();
    const Range chunk{first, std::min(first + kChunkRows, count)};
    const Matrix x = loadings(positions_in(chunk));
    const MarginalChanges found = law.moments(x);
    out.mean.segment(first, chunk.size()) = found.mean;
    out.var.segment(first, chunk.size()) = found.var - x.colwise().squaredNorm().transpose();
  }
  return out;
}

// With W and s the removed precisions and slopes, and K without them, b given u has the mean
// K^-1 Z' (W X u - s). So a row sees u through x + z' K^-1 Z' W X.
MarginalChanges LeftOutMarginals::without_mixed(const CentredSites& removed) {
  const TrainingRows& training = component_.rows;
  const Index count = training.count();
  Effects& effects = *effects_;
  const Vector kept = ConstVectorMap(training.sites.precision, count) - removed.precision;
  effects.factor(kept.data());

  const Matrix x = loadings(positions_in({0, count})).transpose();
  const Index size = x.cols();
  // A column for each entry of u, and one for the slopes.
  Matrix follow(effects.layout().count, size + 1);
  for (Index j = 0; j < size; ++j) {
    effects.collect(x.col(j).data(), removed.precision.data(), follow.col(j).data());
  }
  effects.collect(removed.slope.data(), nullptr, follow.col(size).data());
  effects.solve(follow);
  Matrix seen(count, size + 1);
  seen << x, Vector::Zero(count);
  for (Index j = 0; j <= size; ++j) effects.spread(follow.col(j).data(), 1, seen.col(j).data());

  const Matrix weighted = removed.precision.asDiagonal() * x;
  const Matrix columns = seen.leftCols(size).transpose();
  const JointSite site{product(team_, view(columns), view(weighted)),
                       product(team_, view(columns), view(removed.slope))};
  const LawWithout law(team_, site);
  MarginalChanges out = law.moments(columns);
  const double widening =
      training.effects->given_fixed().log_determinant() - effects.log_determinant();
  out.log_inverse = law.log_inverse() + 0.5 * (widening + removed.slope.dot(seen.col(size)));
  out.mean -= seen.col(size);
  effects.add_variances(out.var.data());
  out.var -= ConstVectorMap(training.sites.var, count);
  return out;
}

}  // namespace epreg
