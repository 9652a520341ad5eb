#include "design/column_products.h"

#include <algorithm>
#include <atomic>

namespace epreg {
namespace {

constexpr Index kPanel = 192;

// Thin columns are used through their entries; the others are read into dense panels.
struct Split {
  Columns thin;
  Columns thick;

  explicit Split(const ScaledColumns& z) : Split(z, z.design) {}
  // A thin column's partner in `other` must have entries too.
  Split(const ScaledColumns& z, const Design& other) {
    for (const Index col : z.columns) {
      (z.design.thin(col) && other.compressed(col) ? thin : thick).push_back(col);
    }
  }
  Index thick_count() const { return static_cast<Index>(thick.size()); }
};

// Calls visit(columns, count) for a lane's panels of the thick columns. The panels are the same for
// any number of lanes, and so is the rounding within each.
template <class Visit>
void for_panels(Team& team, const Split& split, Index lane, Index lanes, Visit visit) {
  const Index count = split.thick_count();
  const Index panels = std::min(2 * ceil_div(count, 2 * kPanel), count);
  const Range own = share_of(panels, lane, lanes);
  for (Index panel = own.begin; panel < own.end; ++panel) {
    team.poll();
    const Range range = share_of(count, panel, panels);
    visit(split.thick.data() + range.begin, range.size());
  }
}

template <class Visit>
void for_thin(Team& team, const Split& split, Visit visit) {
  for (std::size_t i = 0; i < split.thin.size(); ++i) {
    if (i % 1024 == 0) team.poll();
    visit(split.thin[i]);
  }
}

class Panel {
 public:
  Panel(const Design& design, const Vector& scale)
      : design_(design), scale_(scale), values_(design.rows, std::min(kPanel, design.cols)) {}

  Operand read(const Index* columns, Index count) {
    for (Index j = 0; j < count; ++j) {
      design_.read(columns[j], {0, design_.rows}, scale_(columns[j]), values_.col(j).data());
    }
    return view(values_.leftCols(count));
  }

 private:
  const Design& design_;
  const Vector& scale_;
  Slab values_;
};

void add_entries(const Entries& entries, double factor, double* out) {
  for (Index e = 0; e < entries.size; ++e) out[entries.row[e]] += factor * entries.value[e];
}

// Adds the sum of s^2 (x - c)(y - c)' over the thin columns x of z and their partners y.
void add_thin_cross(Team& team, const ScaledColumns& z, const Split& split, const Design& other,
                    Slab& out) {
  if (split.thin.empty()) return;
  Vector down = Vector::Zero(out.rows());
  Vector across = Vector::Zero(out.cols());
  double constant = 0;
  for_thin(team, split, [&](Index col) {
    const double weight = z.scale(col) * z.scale(col);
    const double centre = z.design.centre[col];
    const Entries mine = z.design.entries(col);
    const Entries theirs = other.entries(col);
    for (Index e = 0; e < theirs.size; ++e) {
      add_entries(mine, weight * theirs.value[e], out.col(theirs.row[e]).data());
    }
    add_entries(mine, weight * centre, down.data());
    add_entries(theirs, weight * centre, across.data());
    constant += weight * centre * centre;
  });
  for (Index j = 0; j < out.cols(); ++j) out.col(j).array() += constant - across(j) - down.array();
}

Slab cross(Team& team, const ScaledColumns& z, const Design& other, Shape shape, Digits digits) {
  const Split split(z, other);
  const Index entries = z.design.rows * other.rows;
  const Index lanes = lanes_for(team, entries, static_cast<double>(entries * split.thick_count()));
  std::vector<Slab> sums(lanes);
  team.run(lanes, [&](Index lane, Team& member) {
    Slab& sum = sums[lane] = Slab(z.design.rows, other.rows);
    sum.setZero();
    Panel mine(z.design, z.scale);
    Panel theirs(other, z.scale);
    SingleMatrix rounded;
    for_panels(member, split, lane, lanes, [&](const Index* columns, Index count) {
      const Operand left = mine.read(columns, count);
      if (digits == Digits::single) {
        rounded.assign(left);
        return rounded.add_gram(member, sum);
      }
      const Operand right = shape == Shape::lower ? left : theirs.read(columns, count);
      add_product(member, sum, left, right.t(), 1, shape);
    });
  });
  for (Index lane = 1; lane < lanes; ++lane) sums[0] += sums[lane];
  add_thin_cross(team, z, split, other, sums[0]);
  return std::move(sums[0]);
}

void thin_forms(Team& team, const ScaledColumns& z, const Split& split, const Vector& slope,
                const ConstMatrixRef& lower, const Matrix& extra, VectorRef linear,
                VectorRef quadratic) {
  if (split.thin.empty()) return;
  Slab form(lower.rows(), lower.rows());
  const Operand factor = view(lower, Shape::lower);
  multiply(team, form, factor.t(), factor, 1, Shape::lower);
  add_product(team, form, view(extra), view(extra).t(), -1, Shape::lower);
  mirror_lower(form);
  const Vector form_sums = form.colwise().sum();
  const double form_total = form_sums.sum();
  const double slope_total = slope.sum();
  for_thin(team, split, [&](Index col) {
    const Entries x = z.design.entries(col);
    const double centre = z.design.centre[col];
    double first = -centre * slope_total;
    double second = centre * centre * form_total;
    for (Index e = 0; e < x.size; ++e) {
      double inner = -2 * centre * form_sums(x.row[e]);
      for (Index f = 0; f < x.size; ++f) inner += x.value[f] * form(x.row[f], x.row[e]);
      first += x.value[e] * slope(x.row[e]);
      second += x.value[e] * inner;
    }
    linear(col) = z.scale(col) * first;
    quadratic(col) = z.scale(col) * z.scale(col) * second;
  });
}

}  // namespace

Matrix gather(const ScaledColumns& z) {
  Matrix out(z.design.rows, static_cast<Index>(z.columns.size()));
  for (Index j = 0; j < out.cols(); ++j) {
    z.design.read(z.columns[j], {0, out.rows()}, z.scale(z.columns[j]), out.col(j).data());
  }
  return out;
}

Vector linear_predictor(const Design& design, const Vector& coefficients) {
  Vector out = Vector::Zero(design.rows);
  Vector column(design.rows);
  double shift = 0;
  for (Index col = 0; col < design.cols; ++col) {
    if (coefficients(col) == 0) continue;
    if (design.thin(col)) {
      add_entries(design.entries(col), coefficients(col), out.data());
      shift += coefficients(col) * design.centre[col];
    } else {
      design.read(col, {0, design.rows}, coefficients(col), column.data());
      out += column;
    }
  }
  return out.array() - shift;
}

Vector row_squares(const ScaledColumns& z) {
  Vector out = Vector::Zero(z.design.rows);
  Vector column(z.design.rows);
  double shared = 0;
  for (const Index col : z.columns) {
    if (z.design.thin(col)) {
      const double weight = z.scale(col) * z.scale(col);
      const double centre = z.design.centre[col];
      const Entries x = z.design.entries(col);
      for (Index e = 0; e < x.size; ++e) {
        out(x.row[e]) += weight * x.value[e] * (x.value[e] - 2 * centre);
      }
      shared += weight * centre * centre;
    } else {
      z.design.read(col, {0, out.size()}, z.scale(col), column.data());
      out += column.cwiseAbs2();
    }
  }
  return out.array() + shared;
}

Slab gram(Team& team, const ScaledColumns& z, Digits digits) {
  return cross(team, z, z.design, Shape::lower, digits);
}

Slab cross_gram(Team& team, const ScaledColumns& z, const Design& other) {
  return cross(team, z, other, Shape::full, Digits::full);
}

void column_forms(Team& team, const ScaledColumns& z, const Vector& slope,
                  const ConstMatrixRef& lower, const Matrix& extra, VectorRef linear,
                  VectorRef quadratic, Digits digits) {
  const Split split(z);
  const Index rows = z.design.rows;
  // One product gives all three forms: rows below a triangle keep it a lower shape.
  Slab stacked(ceil_div(rows + 1 + extra.cols(), 8) * 8, rows);
  stacked.topRows(rows) = lower;
  stacked.bottomRows(stacked.rows() - rows).setZero();
  stacked.row(rows) = slope.transpose();
  stacked.middleRows(rows + 1, extra.cols()) = extra.transpose();
  SingleMatrix rounded;
  if (digits == Digits::single) rounded.assign(view(stacked));
  const Index lanes = lanes_for(team, 0, static_cast<double>(rows * rows * split.thick_count()));
  // Each column's result is its own, so a lane may take whichever panel is next.
  std::atomic<Index> next{0};
  team.run(lanes, [&](Index /*lane*/, Team& member) {
    Panel panel(z.design, z.scale);
    Slab solved(stacked.rows(), std::min(kPanel, z.design.cols));
    SingleMatrix rounded_panel;
    const Index width = std::min(kPanel, ceil_div(split.thick_count(), 32 * lanes) * 8);
    for (Index first = next.fetch_add(width); first < split.thick_count();
         first = next.fetch_add(width)) {
      member.poll();
      const Index* columns = split.thick.data() + first;
      const Index count = std::min(width, split.thick_count() - first);
      const Operand values = panel.read(columns, count);
      if (digits == Digits::single) {
        rounded_panel.assign(values);
        rounded.lower_times(member, rounded_panel, solved.leftCols(count));
      } else {
        multiply(member, solved.leftCols(count), view(stacked, Shape::lower), values);
      }
      for (Index j = 0; j < count; ++j) {
        linear(columns[j]) = solved(rows, j);
        quadratic(columns[j]) = solved.col(j).head(rows).squaredNorm() -
                                solved.col(j).segment(rows + 1, extra.cols()).squaredNorm();
      }
    }
  });
  thin_forms(team, z, split, slope, lower, extra, linear, quadratic);
}

Matrix times_transpose(Team& team, const MatrixRef& wide, const ScaledColumns& z) {
  const Split split(z);
  Matrix out = Matrix::Zero(wide.rows(), z.design.rows);
  Panel panel(z.design, z.scale);
  Slab chosen(wide.rows(), std::min(kPanel, z.design.cols));
  for_panels(team, split, 0, 1, [&](const Index* columns, Index count) {
    for (Index j = 0; j < count; ++j) chosen.col(j) = wide.col(columns[j]);
    add_product(team, out, view(chosen.leftCols(count)), panel.read(columns, count).t());
  });
  Vector shift = Vector::Zero(wide.rows());
  for_thin(team, split, [&](Index col) {
    const Entries x = z.design.entries(col);
    for (Index e = 0; e < x.size; ++e) {
      out.col(x.row[e]) += z.scale(col) * x.value[e] * wide.col(col);
    }
    shift += z.scale(col) * z.design.centre[col] * wide.col(col);
  });
  out.colwise() -= shift;
  return out;
}

void add_times(Team& team, MatrixRef wide, const Matrix& narrow, const ScaledColumns& z) {
  const Split split(z);
  Panel panel(z.design, z.scale);
  Slab change(wide.rows(), std::min(kPanel, z.design.cols));
  for_panels(team, split, 0, 1, [&](const Index* columns, Index count) {
    multiply(team, change.leftCols(count), view(narrow), panel.read(columns, count));
    for (Index j = 0; j < count; ++j) wide.col(columns[j]) += change.col(j);
  });
  const Vector total = narrow.rowwise().sum();
  for_thin(team, split, [&](Index col) {
    const Entries x = z.design.entries(col);
    for (Index e = 0; e < x.size; ++e) {
      wide.col(col) += z.scale(col) * x.value[e] * narrow.col(x.row[e]);
    }
    wide.col(col) -= z.scale(col) * z.design.centre[col] * total;
  });
}

}  // namespace epreg
