// The fixed effects have the precision X'WX - U' K^-1 U from the rows, for U = Z'WX. With V their
// covariance, a row has from them the variance x'Vx - 2 x'VB'z + z'BVB'z.
#include "design/chosen_rows.h"
#include "design/cross.h"
#include "design/split.h"
#include "design/vector_products.h"
#include "grouped/seen_rows.h"

namespace epreg {
namespace {

class SparseSeenRows : public SeenRows, private MixedParts {
 public:
  explicit SparseSeenRows(const MixedParts& parts)
      : MixedParts(parts), all_(positions_in({0, design.cols})), ones_(Vector::Ones(design.cols)) {}

  bool rebuild(const Rows& rows, Vector& mean, Vector& var) override {
    // The difference loses the digits by which a variance exceeds that given all else.
    constexpr double kMostInflation = 1e6;
    const Index n = design.rows;
    const Index p = design.cols;
    const ConstVectorMap precision(rows.sites.precision, n);
    Whitening& law = coefficients.law;
    const Vector before = law.mean;
    RowSums sums;
    Vector squares;
    Matrix with(effects.layout().count, p + 1);
    // Much of each task would keep only one thread busy.
    team.run(2, [&](Index task, Team& member) {
      if (task == 0) {
        sums.outer = signed_cross(member, precision, squares);
        return;
      }
      Vector slope = times(member, columns(), before);
      if (rows.offsets != nullptr) slope += ConstVectorMap(rows.offsets, n);
      slope = ConstVectorMap(rows.sites.shift, n) - precision.cwiseProduct(slope);
      sums.linear = transposed_times(member, columns(), slope);
      effects.collect_columns(member, columns(), precision.data(), with.leftCols(p));
      effects.collect(slope.data(), nullptr, with.col(p).data());
    });
    solved_ = -with;
    effects.solve(solved_);
    add_product(team, sums.outer, view(with.leftCols(p)).t(), view(effect_slopes()), 1,
                Shape::lower);
    sums.linear.noalias() += with.leftCols(p).transpose() * solved_.col(p);
    if (!coefficients.absorb_plain(std::move(sums))) return false;
    if (!(coefficients.moments().var.cwiseProduct(squares).maxCoeff() < kMostInflation)) {
      return false;
    }

    row_marginals(team, design, law, mean, var);
    if (rows.offsets != nullptr) mean += ConstVectorMap(rows.offsets, n);
    effect_means_ = effect_slopes() * (law.mean - before) - solved_.col(p);
    effects.spread(effect_means_.data(), 1, mean.data());
    add_effect_variances(var);
    return true;
  }

  Vector sums(const ConstVectorRef& by_row) const override {
    Vector by_effect(solved_.rows());
    effects.collect(by_row.data(), nullptr, by_effect.data());
    return transposed_times(team, columns(), by_row) + effect_slopes().transpose() * by_effect;
  }

  ConstMatrixRef effect_slopes() const override { return solved_.leftCols(design.cols); }

  RowSource source(const Rows& rows) override {
    return [this, rows](const PassRequest& request) {
      return pass_over_rows(team, design, rows, request);
    };
  }

 private:
  ScaledColumns columns() const { return {design, all_, ones_}; }

  // X'WX, where some weights may be negative. `squares` gets the diagonal of X'|W|X.
  Matrix signed_cross(Team& member, const ConstVectorMap& weights, Vector& squares) const {
    const auto cross = [&](const Vector& part) {
      return column_cross(member, columns(), part.data(), Matrix()).products;
    };
    Matrix out = cross(weights.cwiseMax(0));
    squares = out.diagonal();
    if (weights.minCoeff() >= 0) return out;
    const Matrix negative = cross((-weights).cwiseMax(0));
    squares += negative.diagonal();
    return out - negative;
  }

  // The last two terms.
  void add_effect_variances(Vector& var) const {
    const Operand root = view(coefficients.law.root, Shape::lower);
    const Matrix loadings = product(team, root, view(effect_slopes()).t());
    effects.add_squared_loadings(loadings, var.data());

    const Matrix cross = product(team, view(loadings).t(), root);
    Vector column(design.rows);
    Vector by_centres = Vector::Zero(cross.rows());
    for (Index col = 0; col < design.cols; ++col) {
      const double* own = cross.col(col).data();
      if (design.thin(col)) {
        const Entries x = design.entries(col);
        for (Index e = 0; e < x.size; ++e) {
          var(x.row[e]) += 2 * x.value[e] * effects.row_times(x.row[e], own);
        }
        by_centres += design.centre[col] * cross.col(col);
      } else {
        design.read(col, {0, design.rows}, 2, column.data());
        for (Index i = 0; i < design.rows; ++i) var(i) += column(i) * effects.row_times(i, own);
      }
    }
    effects.spread(by_centres.data(), -2, var.data());
  }

  Columns all_;
  Vector ones_;
  Matrix solved_;  // -B, and then minus the effects' means where the fixed ones last were
};

}  // namespace

std::unique_ptr<SeenRows> sparse_seen_rows(const MixedParts& parts) {
  constexpr Index kLeastThin = 20;
  const Design& design = parts.design;
  const ColumnSplit split(design, positions_in({0, design.cols}),
                          [&](Index col) { return design.thin(col); });
  if (size_of(split.sparse) < kLeastThin || !split.pays(design)) return nullptr;
  return std::make_unique<SparseSeenRows>(parts);
}

}  // namespace epreg
