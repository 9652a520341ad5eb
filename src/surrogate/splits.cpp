#include "surrogate/splits.h"

#include <cmath>
#include <utility>

namespace epreg {
namespace {

struct Shares {
  // Of the two parts' sds over the whole one: the logs, and their slopes in theta.
  double first;
  double second;
  double first_slope;
  double second_slope;
};

Shares shares_at(const Split& split, double theta) {
  const double odds = split.odds(theta);
  const double rate = split.exponent * (odds - split.base) / (2 * (1 + odds));
  return {-std::log1p(1 / odds) / 2, -std::log1p(odds) / 2, rate / odds, -rate};
}

}  // namespace

Splits::Splits(const Variances& variances) : variances_(variances) {
  for (size_t m = 1; m < variances.size(); ++m) {
    if (!variances[m].split) continue;
    variances_[m].exponent = 1;
    variances_[m].origin = variances[m - 1].origin;
  }
}

Matrix Splits::of(Matrix thetas) const {
  for (const Variance& own : variances_) {
    for (Index i = 0; i < thetas.rows(); ++i) {
      if (!own.split) break;
      const Shares shares = shares_at(*own.split, thetas(i, own.first));
      thetas(i, own.first) = thetas(i, own.first - 1) + shares.second;
      thetas(i, own.first - 1) += shares.first;
    }
  }
  return thetas;
}

std::vector<Probe> Splits::of(std::vector<Probe> runs) const {
  for (Probe& run : runs) {
    for (const Variance& own : variances_) {
      if (!own.split) continue;
      const Shares shares = shares_at(*own.split, run.theta(own.first));
      const double whole = run.gradient(own.first - 1);
      const double first = (run.gradient(own.first) - shares.second_slope * whole) /
                           (shares.first_slope - shares.second_slope);
      run.gradient(own.first - 1) = first;
      run.gradient(own.first) = whole - first;
    }
    run.theta = of(Matrix(run.theta.transpose())).transpose();
  }
  return runs;
}

void Splits::to_thetas(const ConstMatrixRef& thetas, Matrix& gradients) const {
  for (const Variance& own : variances_) {
    for (Index i = 0; i < thetas.rows(); ++i) {
      if (!own.split) break;
      const Shares shares = shares_at(*own.split, thetas(i, own.first));
      const double first = gradients(i, own.first - 1);
      const double second = gradients(i, own.first);
      gradients(i, own.first - 1) = first + second;
      gradients(i, own.first) = shares.first_slope * first + shares.second_slope * second;
    }
  }
}

}  // namespace epreg
