#include "integrate/general_rule.h"

#include <utility>

#include "integrate/explore.h"
#include "integrate/nodes.h"
#include "integrate/tables.h"
#include "learn/precision.h"

namespace epreg {
namespace {

void visit_nodes(Survey& survey, const Nodes& places, Integral& out) {
  survey.evidence().expect(places.weight.size());
  std::vector<double> weights;
  for (Index k = 0; k < places.weight.size(); ++k) {
    const Vector theta = within_bounds(survey.hyperparameters(), places.thetas.row(k));
    std::optional<Node> node = within_precision([&] { return survey.visit(theta); });
    out.complete &= node.has_value();
    if (!node) continue;
    out.nodes.push_back(*std::move(node));
    weights.push_back(places.weight(k));
  }
  out.weights = ConstVectorMap(weights.data(), static_cast<Index>(weights.size()));
  out.weights /= out.weights.sum();
}

}  // namespace

std::optional<Integral> general_rule(Survey& survey) {
  constexpr double kLeastPoints = 100;
  const auto [sample, error] = explore(survey);
  if (sample.weight.size() == 0) return {};
  const Index size = sample.thetas.cols();

  Integral out;
  out.log_mass = sample.log_integral;
  out.middle = medians(sample);
  out.complete = error < kWorstExplorationError && sample.effective_size() > kLeastPoints;
  const Matrix reported = reported_rows(survey.evidence(), sample.thetas);
  for (Index j = 0; j < size; ++j) {
    out.tables.push_back(sample_table(reported.col(j), sample.weight));
  }
  visit_nodes(survey, place_nodes(survey, sample), out);
  if (out.nodes.empty()) return {};
  out.joint = joint_law(survey, resampled(sample, kJointPoints), out.nodes, out.weights);
  return out;
}

}  // namespace epreg
