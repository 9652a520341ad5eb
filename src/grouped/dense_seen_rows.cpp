#include "grouped/seen_rows.h"

namespace epreg {
namespace {

class DenseSeenRows : public SeenRows, private MixedParts {
 public:
  explicit DenseSeenRows(const MixedParts& parts)
      : MixedParts(parts),
        count_(effects.layout().count),
        solved_(count_, design.cols + 1),
        no_centre_(Vector::Zero(design.cols)),
        seen_(design.rows + count_, design.cols),
        precision_(Vector::Ones(seen_.rows())),
        shift_(Vector::Zero(seen_.rows())),
        offset_(seen_.rows()) {
    seen_design_.rows = seen_.rows();
    seen_design_.cols = seen_.cols();
    seen_design_.values = seen_.data();
    seen_design_.centre = no_centre_.data();
  }

  bool rebuild(const Rows& rows, Vector& mean, Vector& var) override {
    const Index n = design.rows;
    const Index p = design.cols;
    precision_.head(n) = ConstVectorMap(rows.sites.precision, n);
    shift_.head(n) = ConstVectorMap(rows.sites.shift, n);
    each_column([&](Index col, double* column, double* solved) {
      design.read(col, {0, n}, 1, column);
      effects.collect(column, precision_.data(), solved);
    });
    // The random effects are solved for at the fixed ones' last mean, where they are small.
    const Vector& beta = coefficients.law.mean;
    offset_.head(n).noalias() = seen_.topRows(n) * beta;
    if (rows.offsets != nullptr) offset_.head(n) += ConstVectorMap(rows.offsets, n);
    mean.head(n) = shift_.head(n) - precision_.head(n).cwiseProduct(offset_.head(n));
    effects.collect(mean.data(), nullptr, solved_.col(p).data());
    effects.solve(solved_);
    each_column([&](Index, double* column, const double* solved) {
      effects.spread(solved, -1, column);
      VectorMap(column + n, count_) = -ConstVectorMap(solved, count_);
    });
    effects.spread(solved_.col(p).data(), 1, offset_.data());
    offset_.tail(count_) = solved_.col(p);
    offset_.noalias() -= seen_ * beta;

    coefficients.rebuild(source(rows));
    row_marginals(team, seen_design_, coefficients.law, mean, var);
    mean += offset_;
    return true;
  }

  Vector sums(const ConstVectorRef& by_row) const override {
    return seen_.topRows(design.rows).transpose() * by_row;
  }

  ConstMatrixRef effect_slopes() const override { return seen_.bottomRows(count_); }

  RowSource source(const Rows& rows) override {
    return [this, &likelihood = rows.likelihood](const PassRequest& request) {
      const SiteTable sites{precision_.data(), shift_.data()};
      return pass_over_rows(team, seen_design_, {likelihood, sites, offset_.data()}, request);
    };
  }

 private:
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

  Index count_;  // of the random effects
  Matrix solved_;
  Vector no_centre_;
  // These have a row for each of the design's, and then one for each random effect.
  Matrix seen_;
  Design seen_design_;
  Vector precision_;
  Vector shift_;
  Vector offset_;
};

}  // namespace

std::unique_ptr<SeenRows> dense_seen_rows(const MixedParts& parts) {
  return std::make_unique<DenseSeenRows>(parts);
}

}  // namespace epreg
