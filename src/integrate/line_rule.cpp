#include "integrate/line_rule.h"

#include <array>
#include <utility>

#include "integrate/tables.h"
#include "linalg/symmetric_eigen.h"
#include "posterior/profile.h"
#include "sampling/sample.h"

namespace epreg {
namespace {

constexpr Index kMostNodes = 12;
// The log of a spread has a skewness of a few times its sd. Below this sd, taking its tails to be
// normal moves an interval's end by about 0.01 sd.
constexpr double kNormalSd = 0.02;

double sd_under(const Vector& mass, const Vector& values) {
  return std::sqrt(mass.dot((values.array() - mass.dot(values)).square().matrix()));
}

// Enough for an error of about 0.01 sd in an interval's end, if the logs of the coefficients' sds
// have this sd.
Index node_count(double sd) {
  constexpr std::array<std::pair<double, Index>, 6> kEnoughBelow{
      {{0.03, 1}, {0.06, 2}, {0.12, 3}, {0.25, 5}, {0.45, 7}, {0.8, 9}}};
  for (const auto& [limit, count] : kEnoughBelow) {
    if (sd < limit) return count;
  }
  return kMostNodes;
}

struct GaussRule {
  Vector places;
  Vector weights;
};

// Of a discrete law, by the Lanczos recurrence.
GaussRule gauss_rule(const Vector& values, const Vector& mass, Index count) {
  const double mean = mass.dot(values);
  const double sd = sd_under(mass, values);
  if (count == 1 || !(sd > 0)) return {Vector::Constant(1, mean), Vector::Ones(1)};
  const Eigen::ArrayXd x = (values.array() - mean) / sd;
  Matrix jacobi = Matrix::Zero(count, count);
  Eigen::ArrayXd current = mass.array().sqrt();
  Eigen::ArrayXd before = Eigen::ArrayXd::Zero(x.size());
  for (Index k = 0; k < count; ++k) {
    jacobi(k, k) = (x * current.square()).sum();
    if (k + 1 == count) break;
    const Eigen::ArrayXd following = (x - jacobi(k, k)) * current - before;
    jacobi(k + 1, k) = following.matrix().norm();
    before = jacobi(k + 1, k) * current;
    current = following / jacobi(k + 1, k);
  }
  const Spectrum found = symmetric_eigen(jacobi);
  return {mean + sd * found.values.array().max(x.minCoeff()).min(x.maxCoeff()),
          found.vectors.row(0).cwiseAbs2()};
}

// Variances grow with the square of a spread. Towards zero the evidence can level off, and leave
// only the fall of the prior.
ProfilePlan profile_plan(const Hyperparameter& own, std::vector<double> seeds, double width) {
  const double rate = std::abs(own.exponent);
  ProfilePlan plan{std::move(seeds), width, kLongestStep, {own.lower}, {own.upper}, kNormalSd};
  (own.exponent > 0 ? plan.low : plan.high).least_descent = own.prior_descent();
  (own.exponent > 0 ? plan.high : plan.low).lift = own.floor == 0 ? 2 * rate : 0;
  return plan;
}

// The rule is Gauss's in log(spread + a fifth of its typical value): the posterior is smooth in
// that, whereas in the log alone the nodes would crowd into the long tail where the spread no
// longer matters.
GaussRule nodes_of_table(const Survey& survey, const Matrix& table) {
  const Hyperparameter& own = survey.hyperparameters()[0];
  const Vector mass = table.col(2);
  const auto over_bins = [&](const auto& of) -> Vector { return table.col(0).unaryExpr(of); };
  const Vector effective = over_bins([&](double at) { return own.effective_log_spread(at); });
  const Index wanted = node_count(survey.sensitivity(0) * sd_under(mass, effective));
  const Index count =
      survey.costly() ? std::max(std::min<Index>(wanted, 5), std::min<Index>(own.least_nodes, 3))
                      : std::max(wanted, own.least_nodes);

  const double knee =
      mass.dot(over_bins([&](double at) { return own.log_spread(at); })) - std::log(5.0);
  GaussRule rule = gauss_rule(
      over_bins([&](double at) { return softplus(own.log_spread(at) - knee); }), mass, count);
  rule.places = rule.places.unaryExpr([&](double soft) {
    return own.log_unit + (knee + soft + std::log(-std::expm1(-soft))) / own.exponent;
  });
  return rule;
}

}  // namespace

std::optional<Integral> line_rule(Survey& survey) {
  std::vector<double> seeds;
  for (const SearchPoint& peak : survey.peaks()) seeds.push_back(peak.theta(0));
  const double width = std::min(1 / std::sqrt(survey.top().information(0)), 0.8);
  const Profile profile = tabulate_density(
      [&](double at) -> ProfilePoint {
        const std::optional<SearchPoint> point = survey.look(Vector::Constant(1, at));
        if (point) {
          const double error = point->evidence.slope_error * std::sqrt(point->information(0));
          return {at, point->height, point->gradient(0), error};
        }
        return {at, std::numeric_limits<double>::quiet_NaN(), 0};
      },
      profile_plan(survey.hyperparameters()[0], std::move(seeds), width));
  if (profile.bins.size() == 0) return {};

  const GaussRule rule = nodes_of_table(survey, profile.bins);
  Integral out{{}, rule.weights, profile.log_mass, {profile.bins}, {}, profile.complete, {}};
  const std::optional<Node>& ready = survey.node_at_top();
  for (Index k = 0; k < rule.places.size(); ++k) {
    const bool known = ready && rule.places.size() == 1;
    out.nodes.push_back(known ? *ready : survey.visit(rule.places.segment(k, 1)));
  }
  if (needs_joint_law(survey.hyperparameters())) {
    const double half = 0.5 / kJointPoints;
    const Vector even = Vector::LinSpaced(kJointPoints, half, 1 - half);
    out.joint = joint_law(survey, table_quantiles(profile.bins, even), out.nodes, out.weights);
  }
  return out;
}

}  // namespace epreg
