// The evidence's slopes in the prior of a term, under the sparse factor.
//
// With S the posterior covariance of b, the freedom I - Q S is taken as Z'WZ S, which keeps its
// digits where it is small. The information needs traces of squares, which the factor does not
// give. So it is the average information of Gilmour, Thompson and Cullis (1995), which has the
// posterior mean in the place of a random vector.
#include <cmath>

#include "grouped/sparse_effects.h"

namespace epreg {

double SparseEffects::reach(const Vector& /*means*/, const double* /*precision*/,
                            const double* slope) const {
  Vector step(layout_.count);
  collect(slope, nullptr, step.data());
  solve(step);
  double most = 0;
  for (Index a = 0; a < step.size(); ++a) {
    const double var = law_.covariance(own_entries_[a], a, a);
    if (step(a) * step(a) > most * var && var > 0) most = step(a) * step(a) / var;
  }
  return std::sqrt(most);
}

// Given the fixed effects. It is not quite symmetric.
Matrix SparseEffects::conditional_freedom(Index term) const {
  Index first = 0;
  for (Index t = 0; t < term; ++t) first += terms_[t].width;
  const Index k = terms_[term].width;
  Matrix out = Matrix::Zero(k, k);
  for_slots([&](Index a, Index b, const Index* entries) {
    const auto add = [&](Index own, Index other) {
      if (own < first || own >= first + k) return;
      for (Index i = 0; i < layout_.rows; ++i) {
        const double part = precision_[i] * values_(i, other) * slot_covariance(a, b, entries, i);
        for (Index c = 0; c < k; ++c) out(c, own - first) += part * values_(i, first + c);
      }
    };
    add(a, b);
    if (a != b) add(b, a);
  });
  return out;
}

// d' (Q - Q S Q) d, for this direction d.
double SparseEffects::learned(const Vector& direction, const Matrix& through) const {
  Vector solved = direction;
  times_prior(solved);
  double out = -(through * solved).squaredNorm();
  solve(solved);
  for (Index i = 0; i < layout_.rows; ++i) {
    out += precision_[i] * row_times(i, solved.data()) * row_times(i, direction.data());
  }
  return std::max(out, 0.0);
}

// With D the derivative of Q, the gradient is (tr(Q^-1 D) - E(b' D b)) / 2.
void SparseEffects::add_dependence(const Linked& linked, const Vector& means, const Matrix& through,
                                   TermSlopes& sums) const {
  const Vector& derivative = linked.law->derivative();
  const Pairs& pairs = linked.law->pairs();
  const std::vector<int>& place = layout_.place[linked.term];
  SparseLaw& prior = prior_law(linked);
  prior.find_covariances(team_);
  const Vector before = prior.covariances(team_, pairs);
  const Index* entry = linked.entries.data();
  Vector direction = Vector::Zero(layout_.count);
  Vector own(terms_[linked.term].levels);
  for (Index effect = 0; effect < linked.width; ++effect) {
    for (Index e = 0; e < derivative.size(); ++e) {
      const Index a = place[pairs[e].a] + effect;
      const Index b = place[pairs[e].b] + effect;
      const double after = law_.covariance(*entry++, a, b) + through.col(a).dot(through.col(b)) +
                           means(a) * means(b);
      sums.gradient += (a == b ? 0.5 : 1) * derivative(e) * (before(e) - after);
    }
    add_linked(linked, effect, derivative, means.data(), direction.data());
    for (Index level = 0; level < own.size(); ++level) {
      own(level) = direction(place[level] + effect);
    }
    prior.solve(team_, own);
    for (Index level = 0; level < own.size(); ++level) {
      direction(place[level] + effect) = own(level);
    }
  }
  sums.information = learned(direction, through) / 2;
}

TermSlopes SparseEffects::term_slopes(Index term, const Vector& means,
                                      const Matrix& through) const {
  const Index k = terms_[term].width;
  const Index p = through.rows();
  Matrix plain(layout_.count, p + 1);
  copy_transposed(through, plain.leftCols(p));
  plain.col(p) = means;
  Matrix weighted = plain;
  times_prior(weighted);

  TermSlopes sums{Matrix::Zero(k, k), conditional_freedom(term), 0, Vector(k)};
  for (Index a = 0; a < k; ++a) {
    Vector own = Vector::Zero(layout_.count);
    for (const int place : layout_.place[term]) {
      own(place + a) = means(place + a);
      for (Index b = 0; b < k; ++b) {
        sums.signal(a, b) += weighted(place + a, p) * means(place + b);
        for (Index j = 0; j < p; ++j) {
          sums.freedom(a, b) -= weighted(place + a, j) * plain(place + b, j);
        }
      }
    }
    // The freedom of the directions in which the means lie stands for that of all.
    const double even = sums.freedom(a, a) / static_cast<double>(terms_[term].levels);
    const double typical = learned(own, through) / std::max(sums.signal(a, a), 1e-300);
    sums.typical(a) = std::max(std::min(typical, sums.freedom(a, a)), even);
    sums.squares += sums.freedom(a, a) * sums.typical(a);
  }
  // No hyperparameter mixes effects that have different structures.
  const Index covered = terms_[term].structure ? terms_[term].structure->covered(k) : k;
  for (Index b = 0; b < k; ++b) {
    for (Index a = 0; a < b; ++a) {
      const double mean = (sums.freedom(a, b) + sums.freedom(b, a)) / 2;
      sums.freedom(a, b) = sums.freedom(b, a) = (a < covered) == (b < covered) ? mean : 0;
    }
  }
  for (const Linked& linked : linked_) {
    const bool varies = linked.term == term && linked.law->derivative().size() > 0;
    if (varies) add_dependence(linked, means, through, sums);
  }
  return sums;
}

}  // namespace epreg
