#include "mcmc/mixture_prior.h"

#include <utility>

namespace epreg {
namespace {

// A place lies this `share` of the way from the middle of one bin to that of the next.
struct Between {
  Index below;
  Index above;
  double share;
};

Between between(double place, Index bins) {
  const double inside = std::clamp(place, 0.0, static_cast<double>(bins - 1));
  const auto below = static_cast<Index>(inside);
  return {below, std::min(below + 1, bins - 1), inside - static_cast<double>(below)};
}

}  // namespace

MixturePrior::MixturePrior(ScaleMixture mixture) : mixture_(std::move(mixture)) {
  for (const MixtureGroup& group : mixture_.groups) {
    columns_.insert(columns_.end(), group.columns.begin(), group.columns.end());
    log_priors_.push_back(group.log_prior);
  }
  if (!columns_.empty()) log_priors_.push_back(mixture_.log_shared);
}

double MixturePrior::log_prior(const Vector& places) const {
  double sum = 0;
  for (Index axis = 0; axis < axes(); ++axis) {
    const double bin = std::floor(places(axis) + 0.5);
    if (!(bin >= 0 && bin < static_cast<double>(log_priors_[axis].size()))) return -kInfinity;
    sum += log_priors_[axis](static_cast<Index>(bin));
  }
  return sum;
}

Matrix MixturePrior::variances(const Vector& places) const {
  Matrix out(mixture_.weights.cols(), mixture_.groups.size());
  for (Index g = 0; g < out.cols(); ++g) {
    const Matrix& var = mixture_.groups[g].var;
    const Between at = between(places(g), var.cols());
    for (Index k = 0; k < out.rows(); ++k) {
      const double low = var(k, at.below);
      out(k, g) = low > 0 ? low * std::pow(var(k, at.above) / low, at.share) : 0;
    }
  }
  return out;
}

Matrix MixturePrior::weights(const Vector& places) const {
  const Matrix& all = mixture_.weights;
  const Between at = between(places(axes() - 1), all.rows());
  Matrix out(all.cols(), mixture_.groups.size());
  for (Index g = 0; g < out.cols(); ++g) {
    for (Index k = 0; k < out.rows(); ++k) {
      out(k, g) = ((1 - at.share) * all(at.below, k) + at.share * all(at.above, k)) *
                  std::exp(mixture_.groups[g].log_base(k));
    }
    out.col(g) /= out.col(g).sum();
  }
  return out;
}

void MixturePrior::follow(const Vector& from, const Vector& to, Components& components,
                          Random& random) const {
  if (axes() == 0 || from(axes() - 1) == to(axes() - 1)) return;
  const Matrix all_before = weights(from);
  const Matrix all_after = weights(to);
  for (Index g = 0; g < all_before.cols(); ++g) {
    const Vector before = all_before.col(g);
    const Vector after = all_after.col(g);
    for (const Index col : mixture_.groups[g].columns) {
      const Index k = components[col];
      components[col] =
          Random::index_at(after, before.head(k).sum() + random.uniform() * before(k));
    }
  }
}

// Steps of several lengths need no tuning, and cost next to nothing.
void MixturePrior::update_shared(VectorRef places, const Components& components,
                                 Random& random) const {
  if (axes() == 0 || !is_learned(axes() - 1)) return;
  Matrix counts = Matrix::Zero(mixture_.weights.cols(), axes() - 1);
  for (Index g = 0; g < counts.cols(); ++g) {
    for (const Index col : mixture_.groups[g].columns) ++counts(components[col], g);
  }
  const auto log_density = [&](const Vector& at) {
    const Matrix chances = weights(at);
    double sum = log_prior(at);
    for (Index k = 0; k < counts.size(); ++k) sum += counts(k) * std::log(chances(k));
    return sum;
  };
  double now = log_density(places);
  for (const double length : {8.0, 4.0, 2.0, 1.0, 0.5, 0.2}) {
    Vector next = places;
    next(axes() - 1) += length * (2 * random.uniform() - 1);
    const double there = log_density(next);
    if (!(random.uniform() < acceptance(there - now))) continue;
    places = next;
    now = there;
  }
}

}  // namespace epreg
