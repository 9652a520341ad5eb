#include "learn/hyperparameter_block.h"

namespace epreg {

void Values::set_term(Index term, const Matrix& root, double dependence) {
  effects.roots.resize(std::max<std::size_t>(effects.roots.size(), term + 1));
  effects.dependence.resize(effects.roots.size());
  effects.roots[term] = root;
  effects.dependence[term] = dependence;
}

Observations Values::applied(Observations data, Index rows, Vector& parameters) const {
  if (dispersion) {
    parameters = *dispersion * ConstVectorMap(data.parameter, data.parameter_by_row ? rows : 1);
    data.parameter = parameters.data();
  }
  if (cutpoints.size() > 0) {
    data.shared.cutpoints = cutpoints.data();
    data.shared.cutpoint_count = cutpoints.size();
  }
  return data;
}

Vector HyperparameterBlock::floors(const Vector& /*theta*/, const Run& /*run*/) const {
  Vector out(size());
  for (Index j = 0; j < size(); ++j) out(j) = own_[j].floor;
  return out;
}

HyperparameterBlock::Features HyperparameterBlock::features(const Vector& /*theta*/,
                                                            const Run& /*run*/) const {
  return [this](const Vector& theta, double /*noise_ratio*/) {
    Vector out(size());
    for (Index j = 0; j < size(); ++j) out(j) = own_[j].effective_log_spread(theta(j));
    return out;
  };
}

}  // namespace epreg
