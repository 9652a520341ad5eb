#include "grouped/seen_rows.h"

namespace epreg {
namespace {

class DenseSeenRows : public SeenRows, private MixedParts {
 public:
  explicit DenseSeenRows(const MixedParts& parts)
      : MixedParts(parts),
        solved_(effects.layout().count, design.cols + 1),
        no_centre_(Vector::Zero(design.cols)),
        seen_(design.rows, design.cols),
        offset_(design.rows) {
    seen_design_.rows = seen_.rows();
    seen_design_.cols = seen_.cols();
    seen_design_.values = seen_.data();
    seen_design_.centre = no_centre_.data();
  }

  bool rebuild(const Rows& rows, Vector& mean, Vector& var) override {
    const Index n = design.rows;
    const Index p = design.cols;
    const ConstVectorMap precision(rows.sites.precision, n);
    each_column([&](Index col, double* column, double* solved) {
      design.read(col, {0, n}, 1, column);
      effects.collect(column, precision.data(), solved);
    });
    // The random effects are solved for at the fixed ones' last mean, where they are small.
    before_ = coefficients.law.mean;
    offset_.noalias() = seen_ * before_;
    if (rows.offsets != nullptr) offset_ += ConstVectorMap(rows.offsets, n);
    mean = ConstVectorMap(rows.sites.shift, n) - precision.cwiseProduct(offset_);
    effects.collect(mean.data(), nullptr, solved_.col(p).data());
    effects.solve(solved_);
    each_column([&](Index, double* column, double* solved) {
      effects.spread(solved, -1, column);
      VectorMap(solved, solved_.rows()) *= -1;
    });
    effects.spread(solved_.col(p).data(), 1, offset_.data());
    offset_.noalias() -= seen_ * before_;

    coefficients.rebuild(source(rows));
    row_marginals(team, seen_design_, coefficients.law, mean, var);
    mean += offset_;
    effect_means_ = means_given(coefficients.law.mean);
    return true;
  }

  Vector sums(const ConstVectorRef& by_row) const override { return seen_.transpose() * by_row; }

  ConstMatrixRef effect_slopes() const override { return solved_.leftCols(design.cols); }

  RowSource source(const Rows& rows) override {
    return [this, rows](const PassRequest& request) {
      const SiteTable sites{rows.sites.precision, rows.sites.shift};
      PassSums sums =
          pass_over_rows(team, seen_design_, {rows.likelihood, sites, offset_.data()}, request);
      add_effect_prior(request.law, sums.sites);
      return sums;
    };
  }

 private:
  Vector means_given(const Vector& fixed) const {
    const Vector moved = fixed - before_;
    return solved_.col(design.cols) + effect_slopes() * moved;
  }

  void add_effect_prior(const Whitening& law, RowSums& sums) const {
    const Matrix white = product(team, view(effect_slopes()), view(law.root, Shape::lower).t());
    Matrix weighted = white;
    effects.times_prior(weighted);
    add_product(team, sums.outer, view(weighted).t(), view(white), 1, Shape::lower);
    sums.linear.noalias() -= weighted.transpose() * means_given(law.mean);
  }

  void each_column(const std::function<void(Index col, double* column, double* solved)>& action) {
    const Index p = design.cols;
    const Index lanes = design.rows * p > 50000 ? std::min<Index>(team.size(), p) : 1;
    team.run(lanes, [&](Index lane, Team& member) {
      for (Index col = lane; col < p; col += lanes) {
        member.poll();
        action(col, seen_.col(col).data(), solved_.col(col).data());
      }
    });
  }

  Vector before_;  // the fixed effects' mean as the last rebuild began
  Matrix solved_;  // -B, and then the effects' means there
  Vector no_centre_;
  Matrix seen_;
  Design seen_design_;
  Vector offset_;
};

}  // namespace

std::unique_ptr<SeenRows> dense_seen_rows(const MixedParts& parts) {
  return std::make_unique<DenseSeenRows>(parts);
}

}  // namespace epreg
