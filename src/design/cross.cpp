#include "design/cross.h"

#include <cmath>

#include "design/split.h"

namespace epreg {
namespace {

Index count_of(const ScaledColumns& z) { return static_cast<Index>(z.columns.size()); }

Cross zero_cross(Index size) {
  return {Matrix::Zero(size, size), Vector::Zero(size), Vector::Zero(size)};
}

// Adds a block's third and fourth powers. Null `weights` are all one.
void add_powers(Cross& out, const ConstMatrixRef& block, const double* weights) {
  for (Index j = 0; j < block.cols(); ++j) {
    const auto column = block.col(j).array();
    if (weights == nullptr) {
      out.third(j) += column.cube().sum();
      out.fourth(j) += column.square().square().sum();
    } else {
      const auto weighted = ConstVectorMap(weights, block.rows()).array() * column * column;
      out.third(j) += (weighted * column).sum();
      out.fourth(j) += (weighted * column * column).sum();
    }
  }
}

void read_block(const ScaledColumns& z, Range rows, MatrixRef out) {
  for (Index j = 0; j < count_of(z); ++j) {
    z.design.read(z.columns[j], rows, z.scale(z.columns[j]), out.col(j).data());
  }
}

Cross narrow_cross(Team& team, const ScaledColumns& z, Range share, const double* weights) {
  Cross out = zero_cross(count_of(z));
  Panel panel(std::min(kBlockRows, share.size()), count_of(z));
  PanelTotals totals(count_of(z));
  Lookahead ahead(z.design.dense_columns(z.columns));
  const Vector ones = Vector::Ones(kBlockRows);
  for (Index first = share.begin; first < share.end; first += kBlockRows) {
    team.poll();
    const Range rows{first, std::min(first + kBlockRows, share.end)};
    const double* weight = weights == nullptr ? nullptr : weights + first;
    const MatrixRef block = panel.resize(rows.size());
    read_block(z, rows, block);
    add_powers(out, block, weight);
    ahead.aim({rows.end, std::min(rows.end + kBlockRows, share.end)});
    totals.add(team, panel, weight == nullptr ? ones.data() : weight, nullptr, ahead);
  }
  out.products = totals.outer();
  return out;
}

Cross dense_cross(Team& team, const ScaledColumns& z, Range share, const double* weights,
                  const ConstMatrixRef& directions) {
  constexpr Index kBlock = 512;
  const bool turned = directions.size() > 0;
  if (!turned && count_of(z) <= kMostPanelCols) return narrow_cross(team, z, share, weights);
  Cross out = zero_cross(turned ? directions.cols() : count_of(z));
  const Index height = std::min(kBlock, share.size());
  Slab read(height, count_of(z));
  Slab rotated(turned ? height : 0, directions.cols());
  for (Index first = share.begin; first < share.end; first += kBlock) {
    team.poll();
    const Range rows{first, std::min(first + kBlock, share.end)};
    read_block(z, rows, read);
    auto block = (turned ? rotated : read).topRows(rows.size());
    if (turned) multiply(team, block, view(read.topRows(rows.size())), view(directions));
    add_powers(out, block, weights == nullptr ? nullptr : weights + first);
    if (weights != nullptr) {
      const Vector root = ConstVectorMap(weights + first, rows.size()).cwiseSqrt();
      block.array().colwise() *= root.array();
    }
    add_product(team, out.products, view(block).t(), view(block), 1, Shape::lower);
  }
  return out;
}

// The sums over split rows whose dense columns are scaled, and the powers of those.
Cross split_cross(Team& team, const ScaledColumns& z, const ColumnSplit& split, Range share,
                  const double* weights) {
  const Vector scale = entries_at(z.scale, split.dense);
  Cross out = zero_cross(scale.size());
  SplitRows rows(z.design, split);
  SplitTotals totals(split);
  const Vector ones = Vector::Ones(kBlockRows);
  for (Index first = share.begin; first < share.end; first += kBlockRows) {
    team.poll();
    const Range range{first, std::min(first + kBlockRows, share.end)};
    const double* weight = weights == nullptr ? nullptr : weights + first;
    rows.read(range, range.end);
    MatrixRef block = rows.front.resize(range.size()).leftCols(scale.size());
    block.array().rowwise() *= scale.array().transpose();
    add_powers(out, block, weight);
    totals.add(team, rows, rows.front, weight == nullptr ? ones.data() : weight, nullptr);
  }
  out.products = totals.take_outer();
  return out;
}

// Scales and centres the sparse columns in the total of split_cross(), and finds their powers.
Cross unsplit(const ScaledColumns& z, const ColumnSplit& split, Cross raw, const double* weights) {
  const Index one = split.front() - 1;
  const double mass = raw.products(one, one);
  Vector scale = Vector::Ones(split.size());
  Vector shift = Vector::Zero(split.size());
  raw.third.conservativeResize(split.size());
  raw.fourth.conservativeResize(split.size());
  std::vector<Index> place(z.design.cols);
  for (Index j = 0; j < one; ++j) place[split.dense[j]] = j;
  for (Index j = one + 1; j < split.size(); ++j) {
    const Index col = split.sparse[j - one - 1];
    place[col] = j;
    scale(j) = z.scale(col);
    shift(j) = z.design.centre[col] * scale(j);
    const double empty_third = -shift(j) * shift(j) * shift(j);
    const double empty_fourth = -empty_third * shift(j);
    raw.third(j) = mass * empty_third;
    raw.fourth(j) = mass * empty_fourth;
    const Entries entries = z.design.entries(col);
    for (Index e = 0; e < entries.size; ++e) {
      const double weight = weights == nullptr ? 1 : weights[entries.row[e]];
      const double centred = entries.value[e] * scale(j) - shift(j);
      const double cube = centred * centred * centred;
      raw.third(j) += weight * (cube - empty_third);
      raw.fourth(j) += weight * (cube * centred - empty_fourth);
    }
  }
  const Vector sums = raw.products.col(one).cwiseProduct(scale);
  Cross out = zero_cross(count_of(z));
  for (Index j = 0; j < count_of(z); ++j) {
    const Index b = place[z.columns[j]];
    out.third(j) = raw.third(b);
    out.fourth(j) = raw.fourth(b);
    for (Index i = j; i < count_of(z); ++i) {
      const Index a = place[z.columns[i]];
      out.products(i, j) = raw.products(a, b) * scale(a) * scale(b) +
                           shift(a) * (mass * shift(b) - sums(b)) - sums(a) * shift(b);
    }
  }
  return out;
}

}  // namespace

Cross column_cross(Team& team, const ScaledColumns& z, const double* weights,
                   const ConstMatrixRef& directions) {
  // A centre within one scale of zero can be taken off afterwards at no loss of digits.
  const ColumnSplit split(z.design, z.columns, [&](Index col) {
    return std::abs(z.design.centre[col] * z.scale(col)) <= 1;
  });
  const bool by_entries = directions.size() == 0 && split.pays(z.design);
  const Index entries = count_of(z) * count_of(z);
  const Index lanes = lanes_for(team, entries, static_cast<double>(z.design.rows * entries));
  std::vector<Cross> parts(lanes);
  team.run(lanes, [&](Index lane, Team& member) {
    const Range share = share_of(z.design.rows, lane, lanes);
    parts[lane] = by_entries ? split_cross(member, z, split, share, weights)
                             : dense_cross(member, z, share, weights, directions);
  });
  for (Index lane = 1; lane < lanes; ++lane) {
    parts[0].products += parts[lane].products;
    parts[0].third += parts[lane].third;
    parts[0].fourth += parts[lane].fourth;
  }
  if (by_entries) parts[0] = unsplit(z, split, std::move(parts[0]), weights);
  mirror_lower(parts[0].products);
  return std::move(parts[0]);
}

}  // namespace epreg
