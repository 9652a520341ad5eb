#include "design/moments.h"

#include <algorithm>
#include <limits>

namespace epreg {
namespace {

// Sums of deviations from a value that the column holds, which do not cancel as raw sums would.
struct Deviations {
  double origin = 0;
  double sum = 0;
  double squares = 0;
  double other = origin;  // a second value
  bool many = false;      // whether there is a third

  void meet(double value, double weight) {
    // One test, which a column of two values passes without a jump that depends on the value.
    if (static_cast<int>(value != origin) + static_cast<int>(value != other) < 2) return;
    if (weight == 0) return;
    many = many || other != origin;
    other = value;
  }
};

struct Weights {
  const double* values;
  double total;
  Index positive;
  Index heaviest;

  double at(Index row) const { return values == nullptr ? 1 : values[row]; }
};

Deviations dense_deviations(const double* column, Index rows, const Weights& weights) {
  constexpr Index kChunk = 1024;  // read twice, the second time from the cache
  Deviations out{column[weights.heaviest]};
  for (Index first = 0; first < rows; first += kChunk) {
    const Index count = std::min(kChunk, rows - first);
    const ConstVectorMap values(column + first, count);
    const auto deviation = values.array() - out.origin;
    if (weights.values == nullptr) {
      out.sum += deviation.sum();
      out.squares += deviation.square().sum();
    } else {
      const ConstVectorMap weight(weights.values + first, count);
      out.sum += (weight.array() * deviation).sum();
      out.squares += (weight.array() * deviation.square()).sum();
    }
    for (Index i = first; i < first + count && !out.many; ++i) out.meet(column[i], weights.at(i));
  }
  return out;
}

Deviations sparse_deviations(const Design& design, Index col, const Weights& weights) {
  const Entries origin = design.entries(col, {weights.heaviest, weights.heaviest + 1});
  Deviations out{origin.size > 0 ? origin.value[0] : 0};
  const Entries entries = design.entries(col);
  double zeros = weights.total;
  Index positive = 0;
  for (Index e = 0; e < entries.size; ++e) {
    const double weight = weights.at(entries.row[e]);
    const double deviation = entries.value[e] - out.origin;
    out.sum += weight * deviation;
    out.squares += weight * deviation * deviation;
    out.meet(entries.value[e], weight);
    zeros -= weight;
    if (weight > 0) ++positive;
  }
  if (positive < weights.positive) {
    out.sum -= zeros * out.origin;
    out.squares += zeros * out.origin * out.origin;
    out.meet(0, 1);
  }
  return out;
}

}  // namespace

ColumnMoments column_moments(Team& team, const Design& design, const double* weights) {
  constexpr double kNone = std::numeric_limits<double>::quiet_NaN();
  ColumnMoments out{Vector(design.cols), Vector(design.cols), Vector(design.cols),
                    Vector(design.cols)};
  Weights summary{weights, static_cast<double>(design.rows), design.rows, 0};
  if (weights != nullptr) {
    const ConstVectorMap all(weights, design.rows);
    summary.total = all.sum();
    summary.positive = (all.array() > 0).count();
    all.maxCoeff(&summary.heaviest);
  }
  const Index work = design.cols * (design.column_start != nullptr ? 16 : design.rows);
  const Index parts = std::min(design.cols, ceil_div(work, Index{1} << 18));
  team.run(parts, [&](Index part, Team& /*member*/) {
    const Range range = share_of(design.cols, part, parts);
    for (Index col = range.begin; col < range.end; ++col) {
      const Deviations found =
          design.compressed(col) ? sparse_deviations(design, col, summary)
                                 : dense_deviations(design.dense_column(col), design.rows, summary);
      const double shift = summary.total > 0 ? found.sum / summary.total : 0;
      const double centred = found.squares - shift * found.sum;
      out.mean(col) = found.origin + shift;
      out.squares(col) = centred < 0 ? 0 : centred;
      out.low(col) = found.many ? kNone : std::min(found.origin, found.other);
      out.high(col) = found.many ? kNone : std::max(found.origin, found.other);
    }
  });
  return out;
}

}  // namespace epreg
