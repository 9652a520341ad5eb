#include "grouped/joint.h"

namespace epreg {

Joint::Joint(Team& team, const Design& design, Coefficients& coefficients, Effects& effects)
    : RowLaw(design.rows + effects.layout().count),
      parts_{team, design, coefficients, effects},
      effects_(effects),
      seen_(sparse_seen_rows(parts_)) {
  if (!seen_) seen_ = dense_seen_rows(parts_);
}

void Joint::rebuild(const Rows& rows, double /*tol*/) {
  effects_.factor(rows.sites.precision);
  if (!seen_->rebuild(rows, mean_, var_)) {
    parts_.coefficients.reset();
    seen_ = dense_seen_rows(parts_);
    seen_->rebuild(rows, mean_, var_);
  }
  effects_.add_variances(var_.data());
  var_ = var_.cwiseMax(0);
}

double Joint::log_ratio() const {
  return parts_.coefficients.log_ratio() -
         0.5 * (effect_means().squaredNorm() + effects_.log_determinant());
}

// Each random effect is taken to move alone. A term's sd follows the sum of its second moments.
double Joint::reach(const ConstVectorRef& precision, const ConstVectorRef& slope) const {
  double most = largest_size(parts_.coefficients.law.root * seen_->sums(slope));
  const Eigen::ArrayXd var = effects_.diagonal().array().inverse();
  Eigen::ArrayXd step(var.size());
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
  const Matrix through =
      single ? Matrix()
             : product(parts_.team, view(parts_.coefficients.law.root, Shape::lower),
                       view(seen_->effect_slopes()).t());
  std::vector<TermSlopes> out;
  for (size_t t = 0; t < terms.size(); ++t) {
    const Index k = terms[t].width;
    TermSlopes sums{Matrix::Zero(k, k), Matrix::Zero(k, k), 0};
    for (const int place : effects_.layout().place[t]) {
      for (Index b = 0; b < k; ++b) {
        for (Index a = 0; a < k; ++a) {
          const double rest = a == b ? 1 - var_(parts_.design.rows + place + a)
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
