#include "likelihood/likelihood.h"

#include <algorithm>
#include <map>
#include <stdexcept>

#include "likelihood/block.h"

namespace epreg {
namespace {

std::map<std::string, FamilyFunctions>& families() {
  static std::map<std::string, FamilyFunctions> registered;
  return registered;
}

FamilyFunctions find_family(const std::string& name, const Link& link) {
  const auto found = families().find(name);
  if (found == families().end()) throw std::invalid_argument("unknown family: " + name);
  return link.given() ? FamilyFunctions{found->second.tilt} : found->second;
}

void copy_rows(const double* values, double otherwise, Range rows, Block::Values& out) {
  if (values == nullptr) {
    std::fill_n(out.data(), rows.size(), otherwise);
  } else {
    std::copy_n(values + rows.begin, rows.size(), out.data());
  }
}

}  // namespace

Registration::Registration(const char* name, FamilyFunctions functions) {
  families().emplace(name, functions);
}

Likelihood::Likelihood(const std::string& family, const Observations& data)
    : family_(find_family(family, data.shared.link)), data_(data) {}

void Likelihood::tilt(Range rows, Block& block) const {
  const auto narrow = std::count_if(block.var.data(), block.var.data() + rows.size(),
                                    [](double var) { return var < kWidestSeries; });
  block.done.fill(false);
  if (family_.tilt_block != nullptr && 8 * narrow > rows.size() && !data_.closed_form &&
      rows.end <= first_appended_) {
    block.count = rows.size();
    block.learning = data_.learning;
    copy_rows(data_.y, 0, rows, block.y);
    copy_rows(data_.trials, 1, rows, block.trials);
    copy_rows(data_.weights, 1, rows, block.weight);
    copy_rows(data_.parameter_by_row ? data_.parameter : nullptr,
              data_.parameter == nullptr ? 0 : data_.parameter[0], rows, block.parameter);
    family_.tilt_block(block);
  }
  for (Index i = 0; i < rows.size(); ++i) {
    if (!block.done[i]) block.tilted[i] = tilt(rows.begin + i, {block.mean[i], block.var[i]});
  }
}

}  // namespace epreg
