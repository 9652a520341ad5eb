#include "design/interpolation.h"

#include <array>

namespace epreg {
namespace {

constexpr Index kRows = 1024;

// Where some values are: after a point of the grid, and this far along to the next.
struct Places {
  std::array<Index, kRows> before{};
  std::array<double, kRows> along{};
};

// All are bisected in step, so that none waits for its last comparison.
Places places_of(const ConstVectorMap& grid, const ConstVectorMap& values, Range rows) {
  Places out;
  for (Index open = grid.size() - 1; open > 1; open -= open / 2) {
    for (Index i = 0; i < rows.size(); ++i) {
      out.before[i] += grid(out.before[i] + open / 2) <= values(rows.begin + i) ? open / 2 : 0;
    }
  }
  for (Index i = 0; i < rows.size(); ++i) {
    const Index before = out.before[i];
    const double along =
        (values(rows.begin + i) - grid(before)) / (grid(before + 1) - grid(before));
    out.along[i] = along > 0 ? std::min(along, 1.0) : 0;
  }
  return out;
}

}  // namespace

void interpolate(Team& team, const ConstVectorMap& grid, const ConstMatrixRef& table,
                 const ConstVectorMap& values, MatrixRef out) {
  run_in_chunks(team, values.size(), kRows, [&](Range rows, Team& /*member*/) {
    const auto [before, along] = places_of(grid, values, rows);
    for (Index j = 0; j < out.cols(); ++j) {
      for (Index i = 0; i < rows.size(); ++i) {
        out(rows.begin + i, j) =
            (1 - along[i]) * table(before[i], j) + along[i] * table(before[i] + 1, j);
      }
    }
  });
}

Vector interpolation_weights(const ConstVectorMap& grid, const ConstVectorMap& values) {
  Vector out = Vector::Zero(grid.size());
  for (Index first = 0; first < values.size(); first += kRows) {
    const Range rows{first, std::min(first + kRows, values.size())};
    const auto [before, along] = places_of(grid, values, rows);
    for (Index i = 0; i < rows.size(); ++i) {
      out(before[i]) += 1 - along[i];
      out(before[i] + 1) += along[i];
    }
  }
  return out;
}

}  // namespace epreg
