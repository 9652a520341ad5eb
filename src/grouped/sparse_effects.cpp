// The factorisation of K, and covariances. The evidence's slopes are in sparse_slopes.cpp.
#include "grouped/sparse_effects.h"

#include <numeric>
#include <utility>

#include "ep/geometry.h"

namespace epreg {
namespace {

int covered(const Term& term) {
  return term.structure ? static_cast<int>(term.structure->covered(term.width)) : 0;
}

Pairs pairs_of(const Terms& terms, const Layout& layout) {
  Pairs out;
  for (size_t t = 0; t < terms.size(); ++t) {
    const std::vector<int>& place = layout.place[t];
    for (int b = 0; b < terms[t].width; ++b) {
      for (int a = 0; a < b; ++a) {
        for (const int first : place) out.push_back({first + a, first + b});
      }
      if (b >= covered(terms[t])) continue;
      for (const Pair& pair : terms[t].structure->pairs()) {
        out.push_back({place[pair.a] + b, place[pair.b] + b});
      }
    }
  }
  for (Index b = 0; b < layout.eliminated_width + layout.remaining_width; ++b) {
    for (Index a = 0; a < b; ++a) {
      for (Index i = 0; i < layout.rows; ++i) {
        out.push_back({layout.effects_in(a)[i], layout.effects_in(b)[i]});
      }
    }
  }
  return out;
}

std::vector<int> sets_of(const Terms& terms, const Layout& layout) {
  std::vector<int> out(layout.count);
  for (size_t t = 0; t < terms.size(); ++t) {
    for (int a = 0; a < covered(terms[t]); ++a) {
      const int before = *std::max_element(out.begin(), out.end());
      const std::vector<int> own = terms[t].structure->sets();
      for (size_t level = 0; level < own.size(); ++level) {
        if (own[level] > 0) out[layout.place[t][level] + a] = before + own[level];
      }
    }
  }
  return out;
}

}  // namespace

double sparse_entries(const Terms& terms, Index rows) {
  const Layout layout(terms, rows, Blocks::small);
  const std::vector<int> sets = sets_of(terms, layout);
  const std::vector<int> heights = Elimination(layout.count, pairs_of(terms, layout)).height;
  const double sums = *std::max_element(sets.begin(), sets.end());
  return std::accumulate(heights.begin(), heights.end(), sums * static_cast<double>(layout.count));
}

// The layout's blocks are not used, and small ones cost least.
SparseEffects::SparseEffects(Team& team, Terms terms, Index rows)
    : Effects(team, std::move(terms), rows, Blocks::small),
      law_(layout_.count, pairs_of(terms_, layout_), sets_of(terms_, layout_)),
      independent_(Vector::Ones(layout_.count)) {
  for (Index a = 0; a < layout_.count; ++a) own_entries_.push_back(law_.entry(a, a));
  const Index slots = layout_.eliminated_width + layout_.remaining_width;
  for (Index b = 0; b < slots; ++b) {
    for (Index a = b; a < slots; ++a) {
      for (Index i = 0; i < rows; ++i) {
        row_entries_.push_back(law_.entry(layout_.effects_in(a)[i], layout_.effects_in(b)[i]));
      }
    }
  }
  for (Index t = 0; t < static_cast<Index>(terms_.size()); ++t) {
    const Term& term = terms_[t];
    if (!term.structure) continue;
    Linked own{t, covered(term), std::make_unique<StructureLaw>(*term.structure, term.levels), {}};
    const std::vector<int>& place = layout_.place[t];
    for (Index a = 0; a < own.width; ++a) {
      for (const int first : place) independent_(first + a) = 0;
      for (const Pair& pair : own.law->pairs()) {
        own.entries.push_back(law_.entry(place[pair.a] + a, place[pair.b] + a));
      }
    }
    linked_.push_back(std::move(own));
  }
}

void SparseEffects::set_prior(const EffectPrior& prior) {
  Effects::set_prior(prior);
  for (const Linked& linked : linked_) linked.law->set(prior.dependence[linked.term]);
}

SparseLaw& SparseEffects::prior_law(const Linked& linked) const {
  SparseLaw* law = linked.law->factored(team_);
  if (law == nullptr) throw PrecisionLoss("a structure's precision is not positive");
  return *law;
}

void SparseEffects::add_linked(const Linked& linked, Index effect, const Vector& values,
                               const double* in, double* out) const {
  const std::vector<int>& place = layout_.place[linked.term];
  const double* value = values.data();
  for (const Pair& pair : linked.law->pairs()) {
    const Index a = place[pair.a] + effect;
    const Index b = place[pair.b] + effect;
    out[a] += *value * in[b];
    if (a != b) out[b] += *value * in[a];
    ++value;
  }
}

void SparseEffects::times_prior(MatrixRef columns) const {
  for (Index col = 0; col < columns.cols(); ++col) {
    const Vector given = columns.col(col);
    columns.col(col) = independent_.cwiseProduct(given);
    for (const Linked& linked : linked_) {
      for (Index a = 0; a < linked.width; ++a) {
        add_linked(linked, a, linked.law->precision(), given.data(), columns.col(col).data());
      }
    }
  }
}

void SparseEffects::factor_roots(const double* precision) {
  precision_ = precision;
  Vector& values = law_.cleared();
  for (const Linked& linked : linked_) {
    const Vector& own = linked.law->precision();
    const Index* entry = linked.entries.data();
    for (Index a = 0; a < linked.width; ++a) {
      for (Index e = 0; e < own.size(); ++e) values(*entry++) += own(e);
    }
  }
  for_slots([&](Index a, Index b, const Index* entries) {
    for (Index i = 0; i < layout_.rows; ++i) {
      values(entries[i]) += precision[i] * values_(i, a) * values_(i, b);
    }
  });
  for (Index a = 0; a < layout_.count; ++a) {
    diagonal_(a) = values(own_entries_[a]) += independent_(a);
  }
  if (!law_.factor(team_)) throw PrecisionLoss("the random effects' precision is not positive");
}

void SparseEffects::factor(const double* precision) {
  factor_roots(precision);
  law_.find_covariances(team_);
}

double SparseEffects::log_determinant() const {
  double out = law_.log_determinant();
  for (const Linked& linked : linked_) {
    out -= static_cast<double>(linked.width) * prior_law(linked).log_determinant();
  }
  return out;
}

Matrix SparseEffects::colour_some(const std::vector<Index>& places, Index draws,
                                  const EffectNoise& noise) const {
  Matrix by_draw(draws, layout_.count);
  noise(0, by_draw);
  Matrix by_effect(layout_.count, draws);
  copy_transposed(by_draw, by_effect);
  colour(by_effect);
  Matrix out(draws, static_cast<Index>(places.size()));
  for (Index j = 0; j < out.cols(); ++j) out.col(j) = by_effect.row(places[j]);
  return out;
}

void SparseEffects::add_variances(double* out) const {
  for_slots([&](Index a, Index b, const Index* entries) {
    const double times = a == b ? 1 : 2;
    for (Index i = 0; i < layout_.rows; ++i) {
      out[i] += times * values_(i, a) * values_(i, b) * slot_covariance(a, b, entries, i);
    }
  });
}

Matrix SparseEffects::row_covariance(const std::vector<Index>& rows) const {
  const auto count = static_cast<Index>(rows.size());
  const Index size = count * values_.cols();
  const auto effect = [&](Index k) { return layout_.effects_in(k / count)[rows[k % count]]; };
  const auto value = [&](Index k) { return values_(rows[k % count], k / count); };
  Pairs pairs;
  for (Index b = 0; b < size; ++b) {
    for (Index a = 0; a < size; ++a) pairs.push_back({effect(a), effect(b)});
  }
  const Vector found = law_.covariances(team_, pairs);
  Matrix out = Matrix::Zero(count, count);
  for (Index e = 0; e < found.size(); ++e) {
    out(e % size % count, e / size % count) += value(e % size) * value(e / size) * found(e);
  }
  return out;
}

// Later terms have fewer levels, and so are the ones to solve for.
Vector SparseEffects::variances_of(const Terms& terms, Index rows) const {
  const Matrix values = whitened(terms, rows);
  std::vector<std::pair<size_t, int>> slots;  // the term of each, and its effect
  for (size_t t = 0; t < terms.size(); ++t) {
    for (int col = 0; col < terms[t].width; ++col) slots.emplace_back(t, col);
  }
  const auto effect = [&](Index slot, Index row) {
    const auto [t, col] = slots[slot];
    return terms[t].level[row] > 0 ? layout_.place[t][terms[t].level[row] - 1] + col : -1;
  };
  Vector out = Vector::Zero(rows);
  for (Index b = 0; b < values.cols(); ++b) {
    for (Index a = 0; a <= b; ++a) {
      const auto has_both = [&](Index i) { return effect(a, i) >= 0 && effect(b, i) >= 0; };
      Pairs pairs;
      for (Index i = 0; i < rows; ++i) {
        if (has_both(i)) pairs.push_back({effect(a, i), effect(b, i)});
      }
      const Vector found = (a == b ? 1 : 2) * law_.covariances(team_, pairs);
      for (Index i = 0, k = 0; i < rows; ++i) {
        if (has_both(i)) out(i) += values(i, a) * values(i, b) * found(k++);
      }
    }
  }
  return out.cwiseMax(0);
}

// Only an effect that all of the level's rows have is sure to meet each of the others.
Vector SparseEffects::level_covariances(Index level, Vector& sum) const {
  const Index k = layout_.eliminated_width;
  const Range links = layout_.links_of(level);
  const Range own = layout_.rows_of(level);
  std::vector<Index> rows(links.size());
  for (Index s = own.begin; s < own.end; ++s) {
    for (Index slot = 0; slot < layout_.remaining_width; ++slot) {
      ++rows[layout_.links_in(slot)[layout_.by_level[s]] - links.begin];
    }
  }
  const auto effect = [&](Index j) {
    return j < k ? level * k + j : layout_.eliminated_count + layout_.linked[links.begin + j - k];
  };
  Vector out = Vector::Zero(sum.size());
  for (Index b = 0; b < sum.size(); ++b) {
    if (b >= k && rows[b - k] < own.size()) {
      sum(b) = 0;
      continue;
    }
    for (Index a = 0; a < sum.size(); ++a) out(a) += sum(b) * covariance(effect(a), effect(b));
  }
  return out;
}

}  // namespace epreg
