#include "mcmc/component_sweep.h"

#include <numeric>
#include <utility>

namespace epreg {
namespace {

// The log Bayes factor for adding the variance `change` to an effect's prior.
double log_factor(double precision, double score, double change) {
  return 1 + change * precision > 0 ? log_fit(change, precision, score) : -kInfinity;
}

class Sweep {
 public:
  Sweep(const Target& target, const Vector& theta, const Columns& columns, ColumnForm form,
        Components& components)
      : group_(target.prior.group),
        columns_(columns),
        components_(components),
        form_(std::move(form)),
        variances_(target.mixture.variances(target.places(theta))),
        weights_(target.mixture.weights(target.places(theta))) {}

  double gain() const { return gain_; }

  // The Bayes factor is exp(change * score^2 / (2 growth)) / sqrt(growth).
  void step_alone(Index i, Random& random) {
    const double score = form_.score(i);
    Vector growth(weights_.rows());
    Vector chances(weights_.rows());
    for (Index k = 0; k < chances.size(); ++k) {
      growth(k) = 1 + change(i, k) * form_.precision(i, i);
      chances(k) = growth(k) > 0 ? change(i, k) * score * score / (2 * growth(k)) : -kInfinity;
    }
    const double top = chances.maxCoeff();
    for (Index k = 0; k < chances.size(); ++k) {
      chances(k) =
          growth(k) > 0 ? weight(i, k) * std::exp(chances(k) - top) / std::sqrt(growth(k)) : 0;
    }
    set(i, random.choose(chances));
  }

  // Both components move on by one number, which under a slab flips both, or they are swapped.
  void step_in_pair(Index i, Random& random) {
    const Index j = partner(i, random);
    if (j == i) return;
    const Index count = weights_.rows();
    const Index from_i = components_[columns_[i]];
    const Index from_j = components_[columns_[j]];
    const bool swap = count > 2 && random.uniform() < 0.5;
    const Index shift = 1 + random.below(count - 1);
    const Index to_i = swap ? from_j : (from_i + shift) % count;
    const Index to_j = swap ? from_i : (from_j + shift) % count;

    const double first = change(i, to_i);
    const double share = first / (1 + first * form_.precision(i, i));
    const double between = form_.precision(std::max(i, j), std::min(i, j));
    const double log_ratio =
        std::log(weight(i, to_i) * weight(j, to_j) / (weight(i, from_i) * weight(j, from_j))) +
        log_factor(form_.precision(i, i), form_.score(i), first) +
        log_factor(form_.precision(j, j) - share * between * between,
                   form_.score(j) - share * between * form_.score(i), change(j, to_j));
    if (!(random.uniform() < acceptance(log_ratio))) return;
    set(i, to_i);
    set(j, to_j);
  }

 private:
  double weight(Index i, Index k) const { return weights_(k, group_[columns_[i]] - 1); }

  double change(Index i, Index k) const {
    const auto own = variances_.col(group_[columns_[i]] - 1);
    return own(k) - own(components_[columns_[i]]);
  }

  // Another column, with the odds r^2 / (1 - r^2) for their correlation r against none.
  Index partner(Index i, Random& random) const {
    const Matrix& overlap = form_.overlap;
    Vector odds(overlap.rows());
    for (Index j = 0; j < odds.size(); ++j) {
      const double square = overlap(j, i) * overlap(j, i);
      const double rest = 1.01 * overlap(i, i) * overlap(j, j) - square;
      odds(j) = rest > 0 ? square / rest : 0;
    }
    odds(i) = 2;
    return random.choose(odds);
  }

  // By the Sherman-Morrison formula, on the lower triangle.
  void set(Index i, Index k) {
    const double added = change(i, k);
    components_[columns_[i]] = k;
    if (added == 0) return;
    Matrix& precision = form_.precision;
    gain_ += log_factor(precision(i, i), form_.score(i), added);
    const double share = added / (1 + added * precision(i, i));
    Vector own = precision.col(i);
    for (Index j = 0; j < i; ++j) own(j) = precision(i, j);
    form_.score -= share * form_.score(i) * own;
    for (Index j = 0, below = own.size(); below > 0; ++j, --below) {
      precision.col(j).tail(below) -= share * own(j) * own.tail(below);
    }
  }

  const std::vector<int>& group_;
  const Columns& columns_;
  Components& components_;
  ColumnForm form_;
  Matrix variances_;
  Matrix weights_;
  double gain_ = 0;
};

}  // namespace

double sweep_components(const Target& target, const Vector& theta, const Columns& columns,
                        ColumnForm form, Components& components, Random& random) {
  Sweep sweep(target, theta, columns, std::move(form), components);
  Columns steps(2 * columns.size());
  std::iota(steps.begin(), steps.end(), 0);
  random.shuffle(steps);
  for (const Index step : steps) {
    if (step % 2 == 0) {
      sweep.step_alone(step / 2, random);
    } else {
      sweep.step_in_pair(step / 2, random);
    }
  }
  return sweep.gain();
}

}  // namespace epreg
