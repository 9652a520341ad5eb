#include "learn/term_covariance.h"

#include <tuple>

namespace epreg {

double alike_levels(const TermSlopes& sums) {
  return std::max(sums.freedom.squaredNorm() / std::max(sums.squares, 1e-300), 1.0);
}

// With A the change, the gradient is tr((signal - freedom) A). The information is the sum over the
// levels of tr((F (A + A'))^2) / 2, for F a level's freedom.
std::pair<double, double> root_slopes(const TermSlopes& sums, const Matrix& change) {
  const Matrix seen = sums.freedom.lazyProduct(change + change.transpose());
  return {(sums.signal - sums.freedom).cwiseProduct(change).sum(),
          seen.cwiseProduct(seen.transpose()).sum() / (2 * alike_levels(sums))};
}

TermCovariance::TermCovariance(const Fields& fields, Hyperparameters own)
    : HyperparameterBlock(std::move(own)),
      term_(*fields.integers("term") - 1),
      levels_(*fields.integers("levels")),
      sds_(*fields.integers("sds")) {}

void TermCovariance::set(const Vector& theta, Values& values) const {
  values.set_term(term_, root(theta), dependence() < 0 ? 0 : theta(dependence()));
}

Slopes TermCovariance::slopes(const Vector& theta, const Run& run) const {
  const TermSlopes& sums = run.moments.terms[term_];
  Slopes out{Vector(size()), Vector(size()), Vector::Zero(size())};
  for (Index j = 0; j < size(); ++j) {
    std::tie(out.gradient(j), out.information(j)) =
        j == dependence() ? std::make_pair(sums.gradient, sums.information)
                          : root_slopes(sums, change(theta, j));
  }
  return out;
}

// Effects of the sd s that are seen with the error e have the freedom s^2 / (s^2 + e^2) each.
Vector TermCovariance::floors(const Vector& theta, const Run& run) const {
  const TermSlopes& sums = run.moments.terms[term_];
  Vector out = HyperparameterBlock::floors(theta, run);
  for (Index j = 0; j < sds_; ++j) {
    const Matrix own = change(theta, j);
    const double total = std::max(sums.freedom.cwiseProduct(own).sum(), 1e-300);
    const double each = std::clamp(root_slopes(sums, own).second / (2 * total), 1e-8, 1 - 1e-8);
    out(j) = std::exp(hyperparameters()[j].log_spread(theta(j))) * std::sqrt(1 / each - 1);
  }
  return out;
}

Variances TermCovariance::variances() const {
  Variances out = dispersions(hyperparameters());
  for (Variance& own : out) own.effects = levels_;
  out.back().split = split();
  // The first part is the smoother, and the second is part of its error.
  if (split()) out.front().effects = levels_ - 0.5;
  return out;
}

Vector TermCovariance::errors(const Vector& theta, const Run& run) const {
  const std::optional<Split> parts = split();
  if (!parts) return HyperparameterBlock::errors(theta, run);
  const Vector& typical = run.moments.terms[term_].typical;
  const double odds = parts->odds(theta(1));
  const double part = std::exp(2 * hyperparameters()[0].log_spread(theta(0))) / (1 + odds);
  const auto error = [](double freedom) { return 1 / std::clamp(freedom, 1e-8, 1 - 1e-8) - 1; };
  Vector out(2);
  out << odds * part * error(typical(0)), part * error(typical(typical.size() - 1));
  return out;
}

HyperparameterBlock::Features TermCovariance::features(const Vector& theta, const Run& run) const {
  Hyperparameters seen = hyperparameters();
  const Vector found = floors(theta, run);
  for (Index j = 0; j < size(); ++j) seen[j].floor = found(j);
  return [seen](Vector at, double /*noise_ratio*/) {
    for (Index j = 0; j < at.size(); ++j) at(j) = seen[j].effective_log_spread(at(j));
    return at;
  };
}

}  // namespace epreg
