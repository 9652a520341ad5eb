// Draws of a few effects, from only the noise that reaches them.
#include <algorithm>
#include <numeric>

#include "design/chosen_rows.h"
#include "grouped/block_effects.h"

namespace epreg {

// With Q'Q = C, the remaining effects of a block are Q' times its noise. A coupling first mixes the
// noise of all blocks.
Matrix BlockEffects::colour_remaining(const std::vector<Index>& chosen, Index draws,
                                      const EffectNoise& noise) const {
  Matrix out(draws, size_of(chosen));
  Matrix coupled;
  if (coupling_ && !chosen.empty()) {
    coupled.resize(draws, layout_.remaining_count());
    noise(layout_.eliminated_count, coupled);
    times_inverse_root(team_, *coupling_, coupled);
  }
  for (Index first = 0, last = 0; first < size_of(chosen); first = last) {
    team_.poll();
    const Range block = layout_.block(layout_.block_of[chosen[first]]);
    last = std::lower_bound(chosen.begin(), chosen.end(), block.end) - chosen.begin();
    Matrix columns(block.size(), last - first);
    for (Index j = first; j < last; ++j) {
      columns.col(j - first) =
          remaining_root_.segment(layout_.column_start[chosen[j]] + block.begin, block.size());
    }
    Matrix normals(draws, block.size());
    if (coupling_) {
      normals = coupled.middleCols(block.begin, block.size());
    } else {
      noise(layout_.eliminated_count + block.begin, normals);
    }
    out.middleCols(first, last - first) = product(team_, view(normals), view(columns));
  }
  return out;
}

std::vector<Index> BlockEffects::remaining_behind(const std::vector<Index>& places) const {
  std::vector<Index> out;
  for (const Index place : places) {
    if (place >= layout_.eliminated_count) {
      out.push_back(place - layout_.eliminated_count);
    } else {
      const Range links = layout_.links_of(place / layout_.eliminated_width);
      out.insert(out.end(), layout_.linked.begin() + links.begin,
                 layout_.linked.begin() + links.end);
    }
  }
  std::sort(out.begin(), out.end());
  out.erase(std::unique(out.begin(), out.end()), out.end());
  return out;
}

// An eliminated level's effects are R' times its noise, less G times the remaining ones.
Matrix BlockEffects::colour_some(const std::vector<Index>& places, Index draws,
                                 const EffectNoise& noise) const {
  const std::vector<Index> behind = remaining_behind(places);
  const Matrix remaining = colour_remaining(behind, draws, noise);
  const auto remaining_at = [&](Index effect) {
    return remaining.col(std::lower_bound(behind.begin(), behind.end(), effect) - behind.begin());
  };
  // In this order the effects of a level come together, so its noise is made once.
  std::vector<Index> order(places.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](Index a, Index b) { return places[a] < places[b]; });

  const Index k = layout_.eliminated_width;
  Matrix out(draws, size_of(places));
  Matrix normals(draws, k);
  Index level = -1;
  for (const Index j : order) {
    if (places[j] >= layout_.eliminated_count) {
      out.col(j) = remaining_at(places[j] - layout_.eliminated_count);
      continue;
    }
    if (places[j] / k != level) {
      team_.poll();
      level = places[j] / k;
      noise(level * k, normals);
    }
    const Index a = places[j] % k;
    out.col(j).setZero();
    for (Index b = a; b < k; ++b) out.col(j) += eliminated_root_(a * k + b, level) * normals.col(b);
    const Range links = layout_.links_of(level);
    for (Index l = links.begin; l < links.end; ++l) {
      out.col(j) -= gain_(l, a) * remaining_at(layout_.linked[l]);
    }
  }
  return out;
}

// It is R times the weighted sum of the level's rows of Z.
Vector BlockEffects::own_direction(Index level, const double* weight) const {
  const Index k = layout_.eliminated_width;
  const Range own = layout_.rows_of(level);
  Vector out = Vector::Zero(k);
  for (Index a = 0; a < k; ++a) {
    double sum = 0;
    for (Index s = own.begin; s < own.end; ++s) {
      sum += weight[layout_.by_level[s]] * values_(layout_.by_level[s], a);
    }
    out.tail(k - a) += sum * eliminated_root_.col(level).segment(a * k + a, k - a);
  }
  return out.normalized();
}

}  // namespace epreg
