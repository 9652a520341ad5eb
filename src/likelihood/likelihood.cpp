#include "likelihood/likelihood.h"

#include <algorithm>
#include <stdexcept>

#include "likelihood/block.h"

namespace epreg {
namespace {

FamilyFunctions find_family(const std::string& name) {
  if (name == "probit") return {tilt_probit};
  if (name == "logit") return {tilt_logit, tilt_logit_block};
  if (name == "cloglog") return {tilt_cloglog, tilt_cloglog_block};
  if (name == "poisson") return {tilt_poisson, tilt_poisson_block};
  if (name == "gamma") return {tilt_gamma, tilt_gamma_block};
  if (name == "negbin") return {tilt_negbin, tilt_negbin_block};
  if (name == "gaussian") return {tilt_gaussian};
  throw std::invalid_argument("unknown family: " + name);
}

void copy_rows(const double* values, double otherwise, Range rows, Block::Values& out) {
  if (values == nullptr) {
    std::fill_n(out.data(), rows.size(), otherwise);
  } else {
    std::copy_n(values + rows.begin, rows.size(), out.data());
  }
}

}  // namespace

Likelihood::Likelihood(const std::string& family, const Observations& data)
    : family_(find_family(family)), data_(data) {}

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
