#include "integrate/integrate.h"

#include "integrate/general_rule.h"
#include "integrate/line_rule.h"
#include "integrate/normal_rule.h"
#include "sampling/sampler.h"
#include "surrogate/surrogate.h"

namespace epreg {
namespace {

bool is_sharp(const Survey& survey) {
  constexpr double kSharpSd = 0.007;
  const SearchPoint& top = survey.top();
  bool sharp = survey.peaks().size() == 1;
  for (Index j = 0; j < top.theta.size(); ++j) {
    const Hyperparameter& own = survey.hyperparameters()[j];
    sharp &= top.information(j) > 1 / (kSharpSd * kSharpSd) && own.least_nodes == 1;
    sharp &= top.theta(j) > own.lower && top.theta(j) < own.upper;
  }
  return sharp;
}

std::optional<Integral> best_rule(Survey& survey) {
  if (!survey.top().evidence.converged) return {};
  if (is_sharp(survey)) return normal_rule(survey);
  return survey.top().theta.size() == 1 ? line_rule(survey) : general_rule(survey);
}

}  // namespace

// Where the evidence fails, all that is known is the peak.
Integral integrate(Survey& survey) {
  if (std::optional<Integral> found = best_rule(survey)) return *std::move(found);
  Integral out = normal_rule(survey);
  out.complete = false;
  return out;
}

double integral_size(Index count) {
  return count == 1 ? 0 : Sampler::most_doubles(count) + 2 * Surrogate::most_doubles(count);
}

}  // namespace epreg
