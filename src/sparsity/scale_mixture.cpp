#include "sparsity/scale_mixture.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace epreg {
namespace {

using Table = Eigen::ArrayXXd;
using Bins = std::vector<Index>;

// A group's coefficients against some of its own bins.
struct GroupTable {
  Bins bins;
  Matrix var;       // components x bins
  Matrix fits;      // for each coefficient, the same of its likelihood, at most one in each bin
  Table log_joint;  // shared bins x bins: of the whole group, with its bins' prior
};

// Under a cavity (l, h), a component of variance v has the posterior variance u = v / (1 + l v),
// the mean h u, and the likelihood exp(h^2 u / 2) / sqrt(1 + l v).
GroupTable tabulate(const ScaleMixture& prior, const MixtureGroup& group, const Factors& cavities,
                    Bins bins) {
  constexpr Index kFactorsInRange = 16;
  const Index components = group.var.rows();
  const auto count = static_cast<Index>(bins.size());
  const auto members = static_cast<Index>(group.columns.size());
  GroupTable out{std::move(bins), Matrix(components, count), Matrix(components * count, members),
                 Table::Zero(prior.weights.rows(), count)};
  Eigen::ArrayXd peaks(count);
  for (Index a = 0; a < count; ++a) {
    out.var.col(a) = group.var.col(out.bins[a]);
    peaks(a) = group.log_prior(out.bins[a]);
  }
  Table product = Table::Ones(prior.weights.rows(), count);
  Vector sum(prior.weights.rows());
  for (Index j = 0; j < members; ++j) {
    const Index col = group.columns[j];
    const double precision = cavities.precision(col) * prior.unit(col) * prior.unit(col);
    const double shift = cavities.shift(col) * prior.unit(col);
    for (Index a = 0; a < count; ++a) {
      auto fit = out.fits.col(j).segment(a * components, components);
      for (Index k = 0; k < components; ++k) {
        fit(k) = group.log_base(k) + log_fit(out.var(k, a), precision, shift);
      }
      const double peak = fit.maxCoeff();
      peaks(a) += peak;
      for (Index k = 0; k < components; ++k) fit(k) = fit(k) == peak ? 1 : std::exp(fit(k) - peak);
      sum = fit(0) * prior.weights.col(0);
      for (Index k = 1; k < components; ++k) sum += fit(k) * prior.weights.col(k);
      product.col(a) *= sum.array();
    }
    if (j % kFactorsInRange == kFactorsInRange - 1 || j == members - 1) {
      out.log_joint += product.unaryExpr([](double value) { return std::log(value); });
      product.setOnes();
    }
  }
  out.log_joint.rowwise() += peaks.transpose();
  return out;
}

// The bins that may have any mass, as a pass over a few of them shows.
Bins likely_bins(const ScaleMixture& prior, const MixtureGroup& group, const Factors& cavities) {
  constexpr Index kStride = 6;
  constexpr double kMargin = 18;
  const Index count = group.var.cols();
  if (count == 1) return {0};
  Bins coarse;
  for (Index a = 0; a < count; a += kStride) coarse.push_back(a);
  const Table joint = tabulate(prior, group, cavities, coarse).log_joint;
  const Vector height = (joint.colwise() + prior.log_shared.array()).colwise().maxCoeff();
  const double least = height.maxCoeff() - kMargin;
  Bins bins;
  for (Index a = 0; a < count; ++a) {
    const Index above = std::min(ceil_div(a, kStride), height.size() - 1);
    if (!(std::max(height(a / kStride), height(above)) < least)) bins.push_back(a);
  }
  return bins;
}

// Merges a marginal's components, in the order of their variances, into a few. The cuts are even
// in the log odds of the cumulative weight, so that a long tail keeps its shape.
void merge_parts(const Eigen::ArrayXd& weight, const Eigen::ArrayXd& mean,
                 const Eigen::ArrayXd& var, Index classes, VectorRef out) {
  constexpr Index kParts = ScaleMixture::kParts;
  const Index bins = kParts / classes;
  for (Index first = 0; first < classes; ++first) {
    double total = 0;
    for (Index i = first; i < weight.size(); i += classes) total += weight(i);
    double before = 0;
    for (Index i = first; i < weight.size(); i += classes) {
      if (!(weight(i) > 0)) continue;
      const double middle = std::clamp((before + weight(i) / 2) / total, 1e-9, 1 - 1e-9);
      before += weight(i);
      const double place = std::clamp((std::log(middle / (1 - middle)) + 3.5) / 10, 0.0, 0.999);
      const Index bin = first * bins + static_cast<Index>(place * static_cast<double>(bins));
      const double share = weight(i) / (out(bin) += weight(i));
      const double apart = mean(i) - out(kParts + bin);
      out(kParts + bin) += share * apart;
      double& merged = out(2 * kParts + bin);
      merged = (1 - share) * (merged + share * apart * apart) + share * var(i);
    }
  }
}

// `joint` is the posterior of the table's bins. Given those, a coefficient's components have
// their prior weights times their fits, normalised.
void add_marginals(const ScaleMixture& prior, const MixtureGroup& group, const Factors& cavities,
                   const GroupTable& table, const Table& joint, TiltedMixture& out) {
  const Index components = table.var.rows();
  const Eigen::Map<const Eigen::ArrayXd> unit_var(table.var.data(), table.var.size());
  const Vector mass = joint.colwise().sum();
  Eigen::ArrayXd weight = Eigen::ArrayXd::Zero(unit_var.size());
  Eigen::ArrayXd var(unit_var.size());
  Vector sum(joint.rows());
  Eigen::ArrayXd mean(var.size());
  for (Index j = 0; j < table.fits.cols(); ++j) {
    for (Index a = 0; a < joint.cols(); ++a) {
      if (mass(a) < 1e-10) continue;
      const auto fit = table.fits.col(j).segment(a * components, components);
      sum = fit(0) * prior.weights.col(0);
      for (Index k = 1; k < components; ++k) sum += fit(k) * prior.weights.col(k);
      sum = joint.col(a) / sum.array();
      for (Index k = 0; k < components; ++k) {
        weight(a * components + k) = fit(k) * sum.dot(prior.weights.col(k));
      }
    }
    weight /= weight.sum();
    const Index col = group.columns[j];
    var = unit_var * (prior.unit(col) * prior.unit(col));
    out.prior_var(col) = (weight * var).sum();
    var /= 1 + cavities.precision(col) * var;
    mean = cavities.shift(col) * var;
    prior.set_marginal(col, weight, mean, var, out);
  }
}

}  // namespace

void ScaleMixture::set_marginal(Index col, const Eigen::ArrayXd& weight, const Eigen::ArrayXd& mean,
                                const Eigen::ArrayXd& var, TiltedMixture& out) const {
  out.mean(col) = (weight * mean).sum();
  out.var(col) = (weight * (var + (mean - out.mean(col)).square())).sum();
  out.inclusion(col) = 0;
  for (Index i = 1; has_slab && i < weight.size(); i += 2) out.inclusion(col) += weight(i);
  if (out.parts.size() == 0) return;
  Vector merged = Vector::Zero(3 * kParts);
  merge_parts(weight, mean, var, has_slab ? 2 : 1, merged);
  out.parts.row(col) = merged;
}

TiltedMixture ScaleMixture::tilt(const Factors& cavities, bool with_parts) const {
  TiltedMixture out;
  out.mean = out.var = out.prior_var = out.inclusion = Vector::Zero(unit.size());
  if (with_parts) out.parts.setZero(unit.size(), 3 * kParts);
  std::vector<GroupTable> tables;
  std::vector<Table> given_shared;
  Eigen::ArrayXd log_mass = log_shared;
  for (const MixtureGroup& group : groups) {
    tables.push_back(tabulate(*this, group, cavities, likely_bins(*this, group, cavities)));
    const Table& log_joint = tables.back().log_joint;
    const Eigen::ArrayXd peak = log_joint.rowwise().maxCoeff();
    const Table mass = (log_joint.colwise() - peak).max(-300).exp();
    const Eigen::ArrayXd total = mass.rowwise().sum();
    given_shared.emplace_back(mass.colwise() / total);
    log_mass += peak + total.log();
  }
  const double peak = log_mass.maxCoeff();
  out.shared = (log_mass - peak).max(-300).exp();
  out.log_z = peak + std::log(out.shared.sum());
  out.shared /= out.shared.sum();
  for (std::size_t g = 0; g < groups.size(); ++g) {
    const Table joint = given_shared[g].colwise() * out.shared.array();
    Matrix& all = out.joint.emplace_back(Matrix::Zero(joint.rows(), groups[g].var.cols()));
    for (Index a = 0; a < joint.cols(); ++a) all.col(tables[g].bins[a]) = joint.col(a);
    add_marginals(*this, groups[g], cavities, tables[g], joint, out);
  }
  return out;
}

}  // namespace epreg
