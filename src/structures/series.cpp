// ar1() and ou(): see R/block-random-series.R.
//
// A level is c times its `previous` one, plus noise of the variance 1 - c^2. Across a `gap`, c is
// tanh(theta)^gap if the series is `signed`, and otherwise exp(-gap / exp(theta)).
#include <cmath>

#include "learn/term_covariance.h"
#include "prior/structure.h"

namespace epreg {
namespace {

class TimeSeries : public Structure {
 public:
  explicit TimeSeries(const Fields& fields)
      : previous_(fields.integers("previous")),
        gap_(fields.numbers("gap")),
        signed_(fields.flag("signed")) {}

  Pairs pairs() const override {
    Pairs out;
    for (int level = 0; level < gap_.size(); ++level) out.push_back({level, level});
    for (int level = 0; level < gap_.size(); ++level) {
      if (previous_[level] > 0) out.push_back({level, previous_[level] - 1});
    }
    return out;
  }

  Vector precision(double theta) const override {
    return summed(theta, 1, [](const Link& link) {
      return Parts{link.c * link.c / link.noise, -link.c / link.noise};
    });
  }

  Vector derivative(double theta) const override {
    return summed(theta, 0, [](const Link& link) {
      const double rate = link.slope / (link.noise * link.noise);
      return Parts{2 * link.c * rate, -(1 + link.c * link.c) * rate};
    });
  }

 private:
  struct Link {
    double c;
    double noise;
    double slope;  // of c in theta
  };
  // What a link adds to the diagonal at both of its ends, and between them.
  struct Parts {
    double own;
    double between;
  };

  Link link(double theta, double gap) const {
    if (signed_) {
      const double step = std::tanh(theta);
      const double c = std::pow(step, gap);
      return {c, (1 - c) * (1 + c), gap * std::pow(step, gap - 1) / std::pow(std::cosh(theta), 2)};
    }
    const double ranges = gap * std::exp(-theta);
    return {std::exp(-ranges), -std::expm1(-2 * ranges), ranges * std::exp(-ranges)};
  }

  Vector summed(double theta, double diagonal, Parts (*parts_of)(const Link&)) const {
    Vector out = Vector::Constant(2 * gap_.size(), diagonal);
    Index count = gap_.size();
    double gap = -1;
    Parts parts{};
    for (Index level = 0; level < gap_.size(); ++level) {
      if (previous_[level] == 0) continue;
      if (std::exchange(gap, gap_(level)) != gap_(level)) parts = parts_of(link(theta, gap));
      out(level) += parts.own;
      out(previous_[level] - 1) += parts.own;
      out(count++) = parts.between;
    }
    return out.head(count);
  }

  const int* previous_;  // from one; zero for the first of a series
  ConstVectorMap gap_;
  bool signed_;
};

// The sd, and theta. A range is reported as the correlation of one step if that is `stepped`.
class SeriesCovariance : public TermCovariance {
 public:
  SeriesCovariance(const Fields& fields, Hyperparameters own)
      : TermCovariance(fields, std::move(own)),
        signed_(fields.flag("signed")),
        stepped_(fields.flag("stepped")) {}

  Vector reported(const Vector& theta) const override {
    Vector out = theta;
    // atanh(exp(-x)) is -log(tanh(x / 2)) / 2.
    if (stepped_ && !signed_) out(1) = -std::log(std::tanh(std::exp(-theta(1)) / 2)) / 2;
    return out;
  }

 private:
  Matrix root(const Vector& theta) const override {
    return Matrix::Constant(1, 1, std::exp(theta(0)));
  }
  Matrix change(const Vector& /*theta*/, Index /*place*/) const override {
    return Matrix::Ones(1, 1);
  }
  Index dependence() const override { return 1; }
  // Into the variances of the sum and of the difference of two neighbours.
  std::optional<Split> split() const override {
    if (signed_) return Split{0, 2, 0};
    return Split{1, 1, hyperparameters()[1].log_unit - std::log(2)};
  }

  bool signed_;
  bool stepped_;
};

const StructureKind structure("series", make_kind<Structure, TimeSeries>);
const BlockKind block("series", make_kind<HyperparameterBlock, SeriesCovariance>);

}  // namespace
}  // namespace epreg
