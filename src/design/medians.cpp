#include "design/medians.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace epreg {
namespace {

struct Bin {
  double value;
  double mass;

  bool operator<(const Bin& other) const { return value < other.value; }
};

// Some bins that are neighbours in value, and the mass of the others.
struct Window {
  std::vector<Bin> bins;
  double below = 0;
  double above = 0;
};

template <class Iterator>
double mass_of(Iterator first, Iterator last) {
  return std::accumulate(first, last, 0.0,
                         [](double sum, const Bin& bin) { return sum + bin.mass; });
}

// The least value that has `mass` at or below it.
double select(std::vector<Bin>& bins, double mass) {
  auto first = bins.begin();
  auto last = bins.end();
  while (last - first > 1) {
    const auto middle = first + (last - first) / 2;
    std::nth_element(first, middle, last);
    const double left = mass_of(first, middle);
    if (left >= mass) {
      last = middle;
    } else {
      mass -= left;
      first = middle;
    }
  }
  return first->value;
}

// NaN if the median is not inside. Where the mass splits in two halves between two values, it is
// their mean, and the margin keeps rounding from hiding such a split.
double median_inside(Window window) {
  constexpr double kMargin = 1e-11;
  const double inside = mass_of(window.bins.begin(), window.bins.end());
  const double total = window.below + inside + window.above;
  const double low = (0.5 - kMargin) * total - window.below;
  const double high = (0.5 + kMargin) * total - window.below;
  if (low <= 0 || high > inside) return std::numeric_limits<double>::quiet_NaN();
  return (select(window.bins, low) + select(window.bins, high)) / 2;
}

template <class Read>
Window window_of(Index count, Read read, double low, double high) {
  Window out;
  double total = 0;
  double below = 0;
  for (Index i = 0; i < count; ++i) {
    const Bin bin = read(i);
    const auto under = static_cast<int>(bin.value < low);
    const auto over = static_cast<int>(bin.value > high);
    total += bin.mass;
    below += bin.mass * under;
    if (under + over == 0 && bin.mass > 0) out.bins.push_back(bin);
  }
  out.below = below;
  out.above = total - below - mass_of(out.bins.begin(), out.bins.end());
  return out;
}

// A sample says where the median of many bins should lie, so that few need to be put in order.
template <class Read>
double median(Index count, Read read) {
  constexpr Index kSample = 4096;
  constexpr double kReach = 0.03;  // about four standard errors of the sample's median
  constexpr double kEnd = std::numeric_limits<double>::infinity();
  if (count > 8 * kSample) {
    const auto sampled = [&](Index i) { return read(i * count / kSample); };
    std::vector<Bin> sample = window_of(kSample, sampled, -kEnd, kEnd).bins;
    const double mass = mass_of(sample.begin(), sample.end());
    if (mass > 0) {
      const double low = select(sample, (0.5 - kReach) * mass);
      const double high = select(sample, (0.5 + kReach) * mass);
      const double found = median_inside(window_of(count, read, low, high));
      if (!std::isnan(found)) return found;
    }
  }
  return median_inside(window_of(count, read, -kEnd, kEnd));
}

template <class Read>
Bulk bulk_of(Index count, Read read) {
  const double middle = median(count, read);
  return {middle, median(count, [&](Index i) {
            const Bin bin = read(i);
            return Bin{std::abs(bin.value - middle), bin.value == middle ? 0 : bin.mass};
          })};
}

}  // namespace

Bulk column_bulk(const Design& design, Index col, const double* weights) {
  const auto weight = [weights](Index row) { return weights == nullptr ? 1 : weights[row]; };
  if (design.dense(col)) {
    const double* values = design.dense_column(col);
    return bulk_of(design.rows, [&](Index i) { return Bin{values[i], weight(i)}; });
  }
  // One bin stands for all the rows that have no entry.
  const Entries entries = design.entries(col);
  auto zeros = static_cast<double>(design.rows - entries.size);
  if (weights != nullptr) {
    zeros = 0;
    for (Index e = 0, from = 0; e <= entries.size; ++e) {
      const Index to = e < entries.size ? entries.row[e] : design.rows;
      zeros += ConstVectorMap(weights + from, to - from).sum();
      from = to + 1;
    }
  }
  return bulk_of(entries.size + 1, [&](Index e) {
    return e < entries.size ? Bin{entries.value[e], weight(entries.row[e])} : Bin{0, zeros};
  });
}

}  // namespace epreg
