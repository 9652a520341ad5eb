#include "posterior/convolution.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <utility>

namespace epreg {
namespace {

constexpr std::size_t kMostTerms = 12;
constexpr std::size_t kPartsOfTerm = 4;
// A term that adds less skewness and kurtosis than this moves no quantile by 0.01 sd.
constexpr double kLeastShape = 0.01;

NormalPart merged(const NormalPart& a, const NormalPart& b) {
  const double weight = a.weight + b.weight;
  const double share = a.weight / weight;
  const double apart = a.mean - b.mean;
  return {weight, b.mean + share * apart,
          share * a.var + (1 - share) * (b.var + share * apart * apart)};
}

// Merges parts in pairs, which keeps the mean and variance, until `most` are left. Each pair is the
// one that adds the least to the sum of weight * log(var + blur), and so loses the least detail
// once a normal of the variance `blur` is added.
void reduce(NormalParts& parts, std::size_t most, double blur) {
  const auto entropy = [blur](const NormalPart& part) {
    return part.weight * std::log(part.var + blur);
  };
  const std::size_t count = parts.size();
  if (count <= most) return;
  std::vector<double> own(count);
  std::transform(parts.begin(), parts.end(), own.begin(), entropy);
  std::vector<double> losses(count * count, std::numeric_limits<double>::infinity());
  const auto measure = [&](std::size_t a, std::size_t b) {
    losses[std::min(a, b) * count + std::max(a, b)] =
        parts[a].weight > 0 && parts[b].weight > 0
            ? entropy(merged(parts[a], parts[b])) - own[a] - own[b]
            : std::numeric_limits<double>::infinity();
  };
  for (std::size_t a = 0; a < count; ++a) {
    for (std::size_t b = 0; b < a; ++b) measure(a, b);
  }
  for (std::size_t left = count; left > most; --left) {
    const std::size_t least = std::min_element(losses.begin(), losses.end()) - losses.begin();
    const std::size_t a = least / count;
    const std::size_t b = least % count;
    parts[a] = merged(parts[a], parts[b]);
    parts[b].weight = 0;
    own[a] = entropy(parts[a]);
    for (std::size_t other = 0; other < count; ++other) {
      if (other != a) measure(a, other);
      if (other != b) measure(b, other);
    }
  }
  const auto is_gone = [](const NormalPart& part) { return part.weight == 0; };
  parts.erase(std::remove_if(parts.begin(), parts.end(), is_gone), parts.end());
}

}  // namespace

Convolution::Convolution(const ConstMatrixRef& parts) : terms_(parts.rows()) {
  const Index count = parts.cols() / 3;
  for (Index j = 0; j < parts.rows(); ++j) {
    Term& term = terms_[j];
    const double mean = parts.row(j).head(count).dot(parts.row(j).segment(count, count));
    for (Index i = 0; i < count; ++i) {
      const NormalPart part{parts(j, i), parts(j, count + i) - mean, parts(j, 2 * count + i)};
      if (!(part.weight > 1e-12)) continue;
      const double square = part.mean * part.mean;
      term.parts.push_back(part);
      term.var += part.weight * (square + part.var);
      term.third += part.weight * part.mean * (square + 3 * part.var);
      term.fourth += part.weight * (square * (square + 6 * part.var) + 3 * part.var * part.var);
    }
    term.third = std::abs(term.third);
    term.fourth = std::abs(term.fourth - 3 * term.var * term.var);
    if (term.var > 0) reduce(term.parts, kPartsOfTerm, 0.01 * term.var);
  }
}

NormalParts Convolution::of(const Eigen::Ref<const Vector>& slopes, double var) const {
  std::vector<std::pair<double, Index>> shapes;
  for (Index j = 0; j < slopes.size() && var > 0; ++j) {
    const double size = std::abs(slopes(j)) / std::sqrt(var);
    const double shape = size * size * size * (terms_[j].third + size * terms_[j].fourth);
    if (shape > kLeastShape && terms_[j].var > 0) shapes.emplace_back(shape, j);
  }
  std::sort(shapes.begin(), shapes.end(), std::greater<>());
  shapes.resize(std::min(shapes.size(), kMostTerms));

  NormalParts sum{{1, 0, 0}};
  double rest = var;
  for (const auto& [shape, j] : shapes) {
    // Correlated coefficients explain the same variance, so a later one gets only what is left.
    const double square = std::min(slopes(j) * slopes(j), rest / terms_[j].var);
    const double slope = std::copysign(std::sqrt(square), slopes(j));
    rest = std::max(rest - square * terms_[j].var, 0.0);
    NormalParts next;
    for (const NormalPart& a : sum) {
      for (const NormalPart& b : terms_[j].parts) {
        next.push_back({a.weight * b.weight, a.mean + slope * b.mean, a.var + square * b.var});
      }
    }
    sum = std::move(next);
    reduce(sum, kParts, rest + 1e-6 * var);
  }
  for (NormalPart& part : sum) part.var += rest;
  return sum;
}

}  // namespace epreg
