#include "surrogate/surrogate.h"

#include <cmath>

#include "linalg/cloud.h"
#include "surrogate/kernel.h"

namespace epreg {
namespace {

// A process costs the cube of its values and slopes. More than this many come only with so many
// hyperparameters that the runs lie too far apart to tell it anything.
constexpr Index kMostObservations = 1000;

// Of a run's value and slopes.
constexpr double kValueError = 0.001;
constexpr double kSlopeError = 0.003;

Vector weight_at(const Vector& depth) { return (1 + depth.array() / 2).square().inverse(); }

// A trend is fitted to the gradients alone, so the values test it. Returns their weighted variance
// about it.
double misfit(Team& team, const Trend& trend, const std::vector<Probe>& runs,
              const Vector& weight) {
  Vector left = trend.at(team, rows_of(runs, &Probe::theta), nullptr);
  for (Index i = 0; i < left.size(); ++i) left(i) -= runs[i].log_evidence;
  const Vector share = weight / weight.sum();
  return share.dot((left.array() - share.dot(left)).square().matrix());
}

std::unique_ptr<Trend> best_trend(Team& team, const Variances& variances,
                                  const std::vector<Probe>& runs, const Vector& weight) {
  constexpr double kCloseEnough = 0.01;
  std::unique_ptr<Trend> best;
  double least = kInfinity;
  for (const auto form : {Trend::Form::linked, Trend::Form::unlinked, Trend::Form::separate}) {
    auto trend = std::make_unique<Trend>(team, variances, runs, weight, form);
    const double found = misfit(team, *trend, runs, weight);
    if (!best || found < least) best = std::move(trend);
    least = std::fmin(least, found);
    if (least < kCloseEnough) break;
  }
  return best;
}

}  // namespace

Surrogate::Surrogate(Team& team, const Hyperparameters& all, const Variances& variances,
                     const std::vector<Probe>& given, const Vector& depth, const Sample& sample)
    : all_(all),
      splits_(variances),
      soft_(splits_.variances(), splits_.of(Matrix(medians(sample).transpose())).transpose()) {
  const std::vector<Probe> runs = splits_.of(given);
  trend_ = best_trend(team, splits_.variances(), runs, weight_at(depth));
  const Cloud cloud(team, soft_.of(splits_.of(sample.thetas)), sample.weight);
  middle_ = cloud.mean;
  // The evidence bends no faster along a hyperparameter that is sharp, or across a thin ridge.
  Matrix covariance = cloud.covariance;
  covariance.diagonal() = 1.02 * covariance.diagonal().array() + 0.04;
  whitener_ = whitener(team, covariance);
  // The most posterior sds in one unit of the process.
  const double widening = std::sqrt(
      (covariance.diagonal().array() / (cloud.covariance.diagonal().array() + 1e-12)).maxCoeff());

  const Matrix thetas = rows_of(runs, &Probe::theta);
  const Index count = thetas.rows();
  const Index size = thetas.cols();
  Matrix left(count, size + 1);
  Matrix noise(count, size + 1);
  Matrix gradients;
  left.col(0) = -trend_->at(team, thetas, &gradients);
  const Vector priors = log_priors(all, rows_of(given, &Probe::theta), nullptr);
  for (Index i = 0; i < count; ++i) {
    left(i, 0) += runs[i].log_evidence;
    // A run that outdoes the first peak shows that the climb stopped short, maybe by far more.
    const double height = runs[i].log_evidence + priors(i);
    ceiling_ = std::max(ceiling_, height + 1 + 3 * (height - runs[0].log_evidence - priors(0)));
    const double for_depth = 0.02 * std::pow(std::max(depth(i) - 3, 0.0), 2);
    noise.row(i).setConstant(kSlopeError + for_depth + widening * runs[i].slope_error);
    noise(i, 0) = kValueError + for_depth + runs[i].slack;
  }
  level_ = weight_at(depth).dot(left.col(0)) / weight_at(depth).sum();
  if (left.size() > kMostObservations) return;
  left.col(0).array() -= level_;
  gradients = (rows_of(runs, &Probe::gradient) - gradients).cwiseQuotient(soft_.slopes(thetas));
  left.rightCols(size) = product(team, view(gradients), view(guarded_root(team, covariance)));
  fit_process(team, whitened(team, thetas), left, noise);
}

// The length scale is the likeliest of a few, each with the amplitude that suits it.
void Surrogate::fit_process(Team& team, const Matrix& places, const Matrix& left,
                            const Matrix& noise) {
  const Index size = places.cols();
  const auto count = static_cast<double>(left.size());
  double best = -kInfinity;
  for (const double factor : {4.0, 2.0, 1.0, 0.5, 0.25}) {
    const double length = factor * std::sqrt(static_cast<double>(size));
    Vector units = Vector::Constant(size + 1, length);
    units(0) = 1;
    const Vector seen = flattened(left * units.asDiagonal());
    const Vector errors = flattened(noise * units.asDiagonal()).array().square();
    const Matrix gram = kernel_gram(places / length);
    const Vector trust = (errors.array() + 0.1).inverse();
    double variance = 4 * trust.dot(seen.cwiseAbs2()) / trust.sum() + 1e-6;
    Matrix root;
    Vector solved;
    for (int round = 0; round < 2; ++round) {
      if (round > 0) variance *= std::clamp(seen.dot(solved) / count, 0.01, 100.0);
      Matrix covariance = variance * gram;
      covariance.diagonal() += errors;
      root = guarded_root(team, covariance);
      solved = solve_with_root(root, seen);
    }
    const double likelihood = static_cast<double>(places.rows() * size) * std::log(length) -
                              seen.dot(solved) / 2 - root.diagonal().array().log().sum();
    if (!(likelihood > best)) break;
    best = likelihood;
    length_ = length;
    centres_ = places / length;
    coefficients_ = folded(variance * solved, left.rows());
  }
}

double Surrogate::most_doubles(Index size) {
  const auto count = static_cast<double>(size);
  const double observations = std::min<double>(20 * (count + 1) * (count + 1), kMostObservations);
  return 4 * observations * observations + 50 * count * count;
}

Matrix Surrogate::places(Team& team, const ConstMatrixRef& thetas) const {
  return whitened(team, splits_.of(Matrix(thetas)));
}

Matrix Surrogate::whitened(Team& team, const Matrix& coordinates) const {
  const Matrix apart = soft_.of(coordinates).rowwise() - middle_;
  return product(team, view(apart), view(whitener_, Shape::lower).t());
}

Vector Surrogate::log_density(Team& team, const ConstMatrixRef& thetas, Matrix* gradients) const {
  const Matrix coordinates = splits_.of(Matrix(thetas));
  Vector values = trend_->at(team, coordinates, gradients).array() + level_;
  if (centres_.size() > 0) {
    Matrix slopes;
    values += kernel_sum(team, centres_, coefficients_, whitened(team, coordinates) / length_,
                         gradients == nullptr ? nullptr : &slopes);
    if (gradients != nullptr) {
      *gradients += product(team, view(slopes), view(whitener_, Shape::lower))
                        .cwiseProduct(soft_.slopes(coordinates) / length_);
    }
  }
  if (gradients != nullptr) splits_.to_thetas(thetas, *gradients);
  values += log_priors(all_, thetas, gradients);
  for (Index i = 0; i < values.size(); ++i) {
    // Far from every run the trend may rise without end, so beyond the ceiling it is reflected.
    values(i) = std::min(values(i), 2 * ceiling_ - values(i));
    if (std::isnan(values(i))) values(i) = -kInfinity;
  }
  return values;
}

}  // namespace epreg
