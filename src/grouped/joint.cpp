#include "grouped/joint.h"

#include <utility>

namespace epreg {

Joint::Joint(Team& team, const Design& design, Coefficients& coefficients, Terms terms)
    : team_(team),
      design_(design),
      coefficients_(coefficients),
      effects_(team, std::move(terms), design.rows),
      count_(effects_.layout().count),
      solved_(count_, design.cols + 1),
      no_centre_(Vector::Zero(design.cols)),
      seen_(design.rows + count_, design.cols),
      precision_(Vector::Ones(seen_.rows())),
      shift_(Vector::Zero(seen_.rows())),
      offset_(seen_.rows()),
      mean_(seen_.rows()),
      var_(seen_.rows()) {
  seen_design_.rows = seen_.rows();
  seen_design_.cols = seen_.cols();
  seen_design_.values = seen_.data();
  seen_design_.centre = no_centre_.data();
}

RowSource Joint::source(const Rows& rows) {
  return [this, &likelihood = rows.likelihood](const PassRequest& request) {
    const SiteTable sites{precision_.data(), shift_.data()};
    return pass_over_rows(team_, seen_design_, {likelihood, sites, offset_.data()}, request);
  };
}

void Joint::rebuild(const Rows& rows) {
  const Index n = design_.rows;
  const Index p = design_.cols;
  precision_.head(n) = ConstVectorMap(rows.sites.precision, n);
  shift_.head(n) = ConstVectorMap(rows.sites.shift, n);
  effects_.factor(precision_.data());

  const Index lanes = n * p > 50000 ? std::min<Index>(team_.size(), p) : 1;
  const auto each_column = [&](const auto& action) {
    team_.run(lanes, [&](Index lane, Team& member) {
      for (Index col = lane; col < p; col += lanes) {
        member.poll();
        action(col, seen_.col(col).data(), solved_.col(col).data());
      }
    });
  };
  each_column([&](Index col, double* column, double* solved) {
    design_.read(col, {0, n}, 1, column);
    effects_.collect(column, precision_.data(), solved);
  });
  // The random effects are solved for at the fixed ones' last mean, where they are small.
  const Vector& beta = coefficients_.law.mean;
  offset_.head(n).noalias() = seen_.topRows(n) * beta;
  if (rows.offsets != nullptr) offset_.head(n) += ConstVectorMap(rows.offsets, n);
  mean_.head(n) = shift_.head(n) - precision_.head(n).cwiseProduct(offset_.head(n));
  effects_.collect(mean_.data(), nullptr, solved_.col(p).data());
  effects_.solve(solved_);
  each_column([&](Index, double* column, const double* solved) {
    effects_.spread(solved, -1, column);
    VectorMap(column + n, count_) = -ConstVectorMap(solved, count_);
  });
  effects_.spread(solved_.col(p).data(), 1, offset_.data());
  offset_.tail(count_) = solved_.col(p);
  offset_.noalias() -= seen_ * beta;

  coefficients_.rebuild(source(rows));
  row_marginals(team_, seen_design_, coefficients_.law, mean_, var_);
  mean_ += offset_;
  effects_.add_variances(var_.data());
  var_ = var_.cwiseMax(0);
}

double Joint::log_ratio() const {
  return coefficients_.log_ratio() -
         0.5 * (effect_means().squaredNorm() + effects_.log_determinant());
}

// Each random effect is taken to move alone. A term's sd follows the sum of its second moments.
double Joint::reach(const Eigen::Ref<const Vector>& precision,
                    const Eigen::Ref<const Vector>& slope) const {
  const Vector gradient = seen_.topRows(design_.rows).transpose() * slope;
  double most = largest_size(coefficients_.law.root * gradient);
  const Eigen::ArrayXd var = effects_.diagonal().array().inverse();
  Eigen::ArrayXd step(count_);
  effects_.collect(slope.data(), nullptr, step.data());
  most = std::max(most, (step.abs() * var.sqrt()).maxCoeff());
  const Eigen::ArrayXd growth =
      var * (2 * effect_means().array() * step - var * effects_.squares(precision.data()).array());
  for (const std::vector<int>& places : effects_.layout().place) {
    double score = 0;
    double information = 1;
    for (const int place : places) {
      score += growth(place);
      information += 2 * (1 - var(place)) * (1 - var(place));
    }
    most = std::max(most, std::abs(score) / std::sqrt(information));
  }
  return most;
}

std::vector<TermSlopes> Joint::term_slopes() const {
  const Terms& terms = effects_.terms();
  const bool single = effects_.layout().eliminated_width + effects_.layout().remaining_width ==
                      static_cast<Index>(terms.size());
  // Through the fixed effects, two random ones have the product of these columns as a covariance.
  const Matrix through = single ? Matrix()
                                : product(team_, view(coefficients_.law.root, Shape::lower),
                                          view(effect_slopes()).t());
  std::vector<TermSlopes> out;
  for (size_t t = 0; t < terms.size(); ++t) {
    const Index k = terms[t].width;
    TermSlopes sums{Matrix::Zero(k, k), Matrix::Zero(k, k), 0};
    for (const int place : effects_.layout().place[t]) {
      for (Index b = 0; b < k; ++b) {
        for (Index a = 0; a < k; ++a) {
          const double rest = a == b ? 1 - var_(design_.rows + place + a)
                                     : -through.col(place + a).dot(through.col(place + b));
          const double freedom = rest - effects_.covariance(place + a, place + b);
          sums.signal(a, b) += effect_means()(place + a) * effect_means()(place + b);
          sums.freedom(a, b) += freedom;
          sums.squares += freedom * freedom;
        }
      }
    }
    out.push_back(std::move(sums));
  }
  return out;
}

}  // namespace epreg
