#include "design/cross.h"

#include <cmath>

#include "linalg/panel.h"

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

struct Cell {
  Index col;
  double value;
};

// Lists each row's entries of Z + `shift`, in column order. A column whose shift is not zero is
// left uncentred, and so stays sparse.
void list_cells(const ScaledColumns& z, const Vector& shift, Range rows,
                std::vector<std::vector<Cell>>& cells) {
  for (auto& row : cells) row.clear();
  Vector values(rows.size());
  for (Index j = 0; j < count_of(z); ++j) {
    const Index col = z.columns[j];
    if (z.design.stored(col) && shift(j) == z.design.centre[col] * z.scale(col)) {
      const Entries entries = z.design.entries(col, rows);
      for (Index e = 0; e < entries.size; ++e) {
        cells[entries.row[e] - rows.begin].push_back({j, entries.value[e] * z.scale(col)});
      }
    } else {
      z.design.read(col, rows, z.scale(col), values.data());
      for (Index i = 0; i < rows.size(); ++i) cells[i].push_back({j, values(i)});
    }
  }
}

Cross sparse_cross(Team& team, const ScaledColumns& z, Range share, const double* weights) {
  constexpr Index kBlock = 4096;
  const Index size = count_of(z);
  // A centre within one scale of zero can be taken off afterwards at no loss of digits.
  Vector shift(size);
  for (Index j = 0; j < size; ++j) {
    const double centre = z.design.centre[z.columns[j]] * z.scale(z.columns[j]);
    shift(j) = std::abs(centre) <= 1 ? centre : 0;
  }
  const Vector empty_third = -shift.array().cube();
  const Vector empty_fourth = shift.array().square().square();
  Cross out = zero_cross(size);
  Vector sums = Vector::Zero(size);
  double mass = 0;
  std::vector<std::vector<Cell>> cells(kBlock);
  for (Index first = share.begin; first < share.end; first += kBlock) {
    team.poll();
    const Range rows{first, std::min(first + kBlock, share.end)};
    list_cells(z, shift, rows, cells);
    for (Index i = 0; i < rows.size(); ++i) {
      const double weight = weights == nullptr ? 1 : weights[first + i];
      mass += weight;
      for (auto cell = cells[i].begin(); cell != cells[i].end(); ++cell) {
        const double weighted = weight * cell->value;
        const double centred = cell->value - shift(cell->col);
        const double weighted_cube = weight * centred * centred * centred;
        sums(cell->col) += weighted;
        out.third(cell->col) += weighted_cube - weight * empty_third(cell->col);
        out.fourth(cell->col) += weighted_cube * centred - weight * empty_fourth(cell->col);
        double* column = out.products.col(cell->col).data();
        for (auto other = cell; other != cells[i].end(); ++other) {
          column[other->col] += weighted * other->value;
        }
      }
    }
  }
  out.third += mass * empty_third;
  out.fourth += mass * empty_fourth;
  for (Index j = 0; j < size; ++j) {
    out.products.col(j) += shift * (mass * shift(j) - sums(j)) - sums * shift(j);
  }
  return out;
}

bool mostly_empty(const ScaledColumns& z) {
  if (!z.design.sparse()) return false;
  Index stored = 0;
  for (const Index col : z.columns) {
    stored += z.design.stored(col) ? z.design.entries(col).size : z.design.rows;
  }
  return stored * 10 <= z.design.rows * count_of(z);
}

}  // namespace

Cross column_cross(Team& team, const ScaledColumns& z, const double* weights,
                   const ConstMatrixRef& directions) {
  const bool by_entries = directions.size() == 0 && mostly_empty(z);
  const Index entries = count_of(z) * count_of(z);
  const Index lanes = lanes_for(team, entries, static_cast<double>(z.design.rows * entries));
  std::vector<Cross> parts(lanes);
  team.run(lanes, [&](Index lane, Team& member) {
    const Range share = share_of(z.design.rows, lane, lanes);
    parts[lane] = by_entries ? sparse_cross(member, z, share, weights)
                             : dense_cross(member, z, share, weights, directions);
  });
  for (Index lane = 1; lane < lanes; ++lane) {
    parts[0].products += parts[lane].products;
    parts[0].third += parts[lane].third;
    parts[0].fourth += parts[lane].fourth;
  }
  mirror_lower(parts[0].products);
  return std::move(parts[0]);
}

}  // namespace epreg
