#include "learn/block_list.h"

namespace epreg {

void BlockList::add(std::unique_ptr<const HyperparameterBlock> block) {
  const auto first = static_cast<Index>(all_.size());
  all_.insert(all_.end(), block->hyperparameters().begin(), block->hyperparameters().end());
  parts_.push_back({std::move(block), first});
}

Values BlockList::values(const Vector& theta) const {
  Values out;
  for (const Part& part : parts_) part.block->set(part.of(theta), out);
  return out;
}

Slopes BlockList::slopes(const Vector& theta, const Run& run) const {
  Slopes out{Vector(theta.size()), Vector(theta.size()), Vector(theta.size())};
  for (const Part& part : parts_) {
    const Slopes own = part.block->slopes(part.of(theta), run);
    part.of(out.gradient) = own.gradient;
    // Rounding can leave these just below zero.
    part.of(out.information) = own.information.cwiseMax(0);
    part.of(out.freedom) = own.freedom.cwiseMax(0);
  }
  return out;
}

Vector BlockList::reported(const Vector& theta) const {
  Vector out(theta.size());
  for (const Part& part : parts_) part.of(out) = part.block->reported(part.of(theta));
  return out;
}

Vector BlockList::floors(const Vector& theta, const Run& run) const {
  Vector out(theta.size());
  for (const Part& part : parts_) part.of(out) = part.block->floors(part.of(theta), run);
  return out;
}

Variances BlockList::variances() const {
  Variances out;
  for (const Part& part : parts_) {
    for (Variance own : part.block->variances()) {
      own.first += part.first;
      out.push_back(own);
    }
  }
  return out;
}

Vector BlockList::errors(const Vector& theta, const Run& run) const {
  Vector out(theta.size());
  for (const Part& part : parts_) part.of(out) = part.block->errors(part.of(theta), run);
  return out;
}

std::function<Vector(const Vector&)> BlockList::features(const Vector& theta,
                                                         const Run& run) const {
  std::vector<HyperparameterBlock::Features> each;
  each.reserve(parts_.size());
  for (const Part& part : parts_) each.push_back(part.block->features(part.of(theta), run));
  return [this, each, origin = theta](const Vector& at) {
    constexpr double kLeastRatio = 1e-9;
    double ratio = 1;
    for (const Part& part : parts_) ratio *= part.block->noise_ratio(part.of(at) - part.of(origin));
    Vector out(at.size());
    for (std::size_t b = 0; b < parts_.size(); ++b) {
      parts_[b].of(out) = each[b](parts_[b].of(at), std::max(ratio, kLeastRatio));
    }
    return out;
  };
}

}  // namespace epreg
