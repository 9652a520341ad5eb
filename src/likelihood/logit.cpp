#include "likelihood/closed_forms.h"
#include "likelihood/logistic_curve.h"

namespace epreg {
namespace {

constexpr double kPiSquared = 9.8696044010893586188;

// One success, under a cavity whose mean is at least -var / 2. On an even grid both the odds and
// the normal density follow by multiplication, so the trapezoid rule needs no exponentials.
Tilted success_on_grid(Normal cavity, bool rough) {
  // The error is about exp(-28), or exp(-21), from the normal's width or from the logistic's poles
  // at +-i pi.
  const double step = cavity.var < 0.35
                          ? (rough ? 0.97 : 0.84) * std::sqrt(cavity.var)
                          : 2 * kPiSquared / ((rough ? 21 : 28) + kPiSquared / (2 * cavity.var));
  const double least = rough ? 1e-9 : 1e-13;
  const double centre = std::max(cavity.mean, 0.0);
  const double away = centre - cavity.mean;
  const double centre_odds = std::exp(-centre);
  const double odds_ratio = std::exp(step);
  const double narrowing = std::exp(-0.5 * step * step / cavity.var);
  const double lean = away > 0 ? std::exp(step * away / cavity.var) : 1;

  // Sums of 1, i, i^2, q and i q over the nodes i, with q the chance of a failure.
  double mass = 1 / (1 + centre_odds);
  double first = 0;
  double second = 0;
  double miss = mass * mass * centre_odds;
  double cross = 0;
  for (const double side : {-1.0, 1.0}) {
    const double odds_step = side < 0 ? odds_ratio : 1 / odds_ratio;
    double density_step = side < 0 ? narrowing * lean : narrowing / lean;
    double density = 1;
    double odds = centre_odds;
    double weight = 1;
    for (int count = 1; weight > least; ++count) {
      const double node = side * count;
      density *= density_step;
      density_step *= narrowing * narrowing;
      odds *= odds_step;
      const double chance = 1 / (1 + odds);
      weight = density * chance;
      const double failed = weight * (odds * chance);
      mass += weight;
      first += weight * node;
      second += weight * node * node;
      miss += failed;
      cross += failed * node;
    }
  }
  const double shift = first / mass;
  Tilted out;
  out.log_z = std::log(mass * step / std::sqrt(cavity.var)) - 0.5 * away * away / cavity.var -
              kHalfLogTwoPi;
  out.mean = centre + step * shift;
  out.slope = miss / mass;
  out.precision = std::max((shift * miss - cross) / (step * (second - shift * first)), 0.0);
  return out;
}

constexpr int kStepTerms = 24;

// The coefficients of t^2k in pi t / sin(pi t), from k = 1 on.
std::array<double, kStepTerms> logistic_moments() {
  std::array<double, kStepTerms> out{};
  // Its product with the series of sin(pi t) / (pi t) is one.
  for (int k = 1; k <= kStepTerms; ++k) {
    double sine = 1;
    for (int j = 1; j <= k; ++j) {
      sine *= -kPiSquared / (2 * j * (2 * j + 1));
      out[k - 1] -= sine * (j == k ? 1 : out[k - j - 1]);
    }
  }
  return out;
}

// One success under a wide cavity, whose mean is at least -var / 2. The logistic is a step that
// some noise has blurred, and those are the coefficients c of that noise's moment generating
// function. So with z = mean / sd, the chance is Phi(z) - phi(z) sum c_k He_(2k - 1)(z) / sd^2k.
Tilted success_near_step(Normal cavity, bool rough) {
  static const std::array<double, kStepTerms> kMoments = logistic_moments();
  const double per_sd = 1 / std::sqrt(cavity.var);
  const double z = cavity.mean * per_sd;
  if (z > (rough ? 6 : 9)) return {0, cavity.mean};
  const double density = std::exp(-0.5 * z * z - kHalfLogTwoPi);
  const double least = (rough ? 1e-8 : 1e-15) / (z > 0 ? density : 1);
  // The chance less Phi(z), and its first two derivatives in z, all over phi(z).
  double excess = 0;
  double first = 1;
  double second = -z;
  double odd = z;
  double even = z * z - 1;
  double power = 1;
  for (int k = 1; k <= kStepTerms; ++k) {
    power *= per_sd * per_sd;
    const double factor = kMoments[k - 1] * power;
    excess -= factor * odd;
    first += factor * even;
    odd = z * even - 2 * k * odd;
    second -= factor * odd;
    if (factor * (std::abs(even) + std::abs(odd)) < least) break;
    even = z * odd - (2 * k + 1) * even;
  }
  const double chance = normal_cdf(z) + density * excess;
  const double slope = density * first / chance;
  const double curvature = std::max(slope * slope - density * second / chance, 0.0);
  return {std::log(chance), cavity.mean + slope / per_sd, slope * per_sd,
          curvature / (cavity.var * (1 - curvature))};
}

// p(eta) = exp(eta) p(-eta), so a cavity far on the wrong side has a mirror image on the right one.
Tilted success(Normal cavity, bool rough) {
  // The chance of a failure is the mean of exp(-eta), less at most that of its square.
  if (cavity.mean - cavity.var > (rough ? 9 : 30)) {
    const double miss = std::exp(cavity.var / 2 - cavity.mean);
    return {-miss, cavity.mean + cavity.var * miss, miss, miss};
  }
  const bool mirrored = cavity.mean < -cavity.var / 2;
  const Normal near{mirrored ? -cavity.mean - cavity.var : cavity.mean, cavity.var};
  const bool wide = cavity.var > (rough ? 45 : 80);
  // Far out in the normal's tail, the precision is a small difference.
  if (cavity.var < kLargestSize / 2.25 || (wide && near.mean < -15 * std::sqrt(near.var))) {
    return expand_or_integrate(LogisticCurve(1, 0, 0), cavity, false);
  }
  const Tilted image = wide ? success_near_step(near, rough) : success_on_grid(near, rough);
  if (!mirrored) return image;
  return {image.log_z + cavity.mean + cavity.var / 2, -image.mean, 1 - image.slope,
          image.precision};
}

// Inlined, it would load the row's fields in pairs, which stalls on the stores that just made them.
[[gnu::noinline]] Tilted successes(const Observation& row, Normal cavity) {
  const double failures = row.trials - row.y;
  Tilted out = expand_or_integrate(LogisticCurve(row.weight * row.y, row.weight * failures, 0),
                                   cavity, row.rough());
  out.log_z += row.weight * log_binomial_peak(row.y, failures);
  return out;
}

struct LogitSeries : BinomialSeries {
  template <class Lanes, int Terms>
  [[gnu::always_inline]] static void expand(const PackedRows<Lanes>& rows, const Pack<Lanes>& eta,
                                            Series<Lanes, Terms>& l) {
    expand_logistic(rows.weight * rows.y, rows.weight * (rows.trials - rows.y), eta, l);
  }
};

void tilt_logit_block(Block& block) { expand_block<LogitSeries>(block); }

Tilted tilt_logit(const Observation& row, Normal cavity) {
  const double sign = 2 * row.y - 1;
  if (row.closed_form) return mackay(sign, cavity);
  if (row.trials != 1 || row.weight != 1) return successes(row, cavity);
  const Tilted out = success({sign * cavity.mean, cavity.var}, row.rough());
  return {out.log_z, sign * out.mean, sign * out.slope, out.precision};
}

const Registration kLogit("logit", {tilt_logit, tilt_logit_block});

}  // namespace
}  // namespace epreg
