#include "design/vector_products.h"

namespace epreg {
namespace {

Index lanes_of(const Team& team, Index rows, Index count) {
  return rows * count > 100'000 ? team.size() : 1;
}

// A column's values before centring. `room` holds those that are not stored densely.
struct RawColumn {
  ConstVectorMap values;
  double centre;
};

RawColumn raw_column(const Design& design, Index col, Vector& room) {
  if (design.dense(col)) {
    return {{design.dense_column(col), design.rows}, design.centre[col]};
  }
  design.read(col, {0, design.rows}, 1, room.data());
  return {{room.data(), design.rows}, 0};
}

// Of by_row * power(z), for a `power` that takes numbers and arrays.
template <class Power>
Vector column_sums(Team& team, const ScaledColumns& z, const ConstVectorRef& by_row,
                   const Power& power) {
  const Design& design = z.design;
  Vector out(static_cast<Index>(z.columns.size()));
  const double total = by_row.sum();
  const Index lanes = lanes_of(team, design.rows, out.size());
  team.run(lanes, [&](Index lane, Team& /*member*/) {
    Vector room(design.rows);
    const Range share = share_of(out.size(), lane, lanes);
    for (Index j = share.begin; j < share.end; ++j) {
      const Index col = z.columns[j];
      double sum = 0;
      if (design.thin(col)) {
        const Entries x = design.entries(col);
        const double empty = power(-design.centre[col]);
        for (Index e = 0; e < x.size; ++e) {
          sum += (power(x.value[e] - design.centre[col]) - empty) * by_row(x.row[e]);
        }
        sum += empty * total;
      } else {
        const RawColumn x = raw_column(design, col, room);
        sum = (power(x.values.array() - x.centre) * by_row.array()).sum();
      }
      out(j) = power(z.scale(col)) * sum;
    }
  });
  return out;
}

}  // namespace

Vector times(Team& team, const ScaledColumns& z, const Vector& values) {
  const Design& design = z.design;
  const Index lanes = lanes_of(team, design.rows, (values.array() != 0).count());
  Matrix sums(design.rows, lanes);
  team.run(lanes, [&](Index lane, Team& /*member*/) {
    Vector sum = Vector::Zero(design.rows);
    Vector room(design.rows);
    double shift = 0;
    const Range share = share_of(values.size(), lane, lanes);
    for (Index j = share.begin; j < share.end; ++j) {
      if (values(j) == 0) continue;
      const Index col = z.columns[j];
      const double factor = values(j) * z.scale(col);
      if (design.thin(col)) {
        const Entries x = design.entries(col);
        for (Index e = 0; e < x.size; ++e) sum(x.row[e]) += factor * x.value[e];
        shift += factor * design.centre[col];
      } else {
        const RawColumn x = raw_column(design, col, room);
        sum.array() += factor * (x.values.array() - x.centre);
      }
    }
    sums.col(lane) = sum.array() - shift;
  });
  return sums.rowwise().sum();
}

Vector transposed_times(Team& team, const ScaledColumns& z, const Vector& by_row) {
  return column_sums(team, z, by_row, [](const auto& x) { return x; });
}

Vector power_sums(Team& team, const ScaledColumns& z, const ConstVectorRef& by_row, int power) {
  if (power == 2) return column_sums(team, z, by_row, [](const auto& x) { return x * x; });
  return column_sums(team, z, by_row, [](const auto& x) { return x * x * x; });
}

}  // namespace epreg
