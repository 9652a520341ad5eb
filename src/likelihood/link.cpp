#include "likelihood/link.h"

#include <limits>
#include <map>
#include <stdexcept>

#include "likelihood/errors.h"

namespace epreg {

Link::Link(const std::string& name, double power) : given_(true), power_(power) {
  static const std::map<std::string, Kind> kinds{
      {"log", Kind::log},       {"power", Kind::power},     {"logit", Kind::logit},
      {"probit", Kind::probit}, {"cloglog", Kind::cloglog}, {"cauchit", Kind::cauchit}};
  const auto found = kinds.find(name);
  if (found == kinds.end()) throw std::invalid_argument("unknown link: " + name);
  kind_ = found->second;
}

Point Link::log_mean(double eta) const {
  switch (kind_) {
    case Kind::power:
      return {std::log(eta) / power_, 1 / (power_ * eta), 1 / (power_ * eta * eta)};
    case Kind::logit:
      return LogisticError::lower(eta);
    case Kind::probit:
      return NormalError::lower(eta);
    case Kind::cloglog:
      return ExtremeError::lower(eta);
    case Kind::cauchit:
      return CauchyError::lower(eta);
    default:
      return {eta, 1, 0};
  }
}

Point Link::log_complement(double eta) const {
  switch (kind_) {
    case Kind::logit:
      return LogisticError::upper(eta);
    case Kind::probit:
      return NormalError::upper(eta);
    case Kind::cloglog:
      return ExtremeError::upper(eta);
    case Kind::cauchit:
      return CauchyError::upper(eta);
    default:
      break;
  }
  const Point t = log_mean(eta);
  const double odds = 1 / std::expm1(-t.value);
  return {-std::log1p(odds), -odds * t.slope,
          odds * ((1 + odds) * t.slope * t.slope - t.curvature)};
}

double Link::of(double mean) const {
  if (kind_ == Kind::log) return std::log(mean);
  if (kind_ == Kind::power) return std::pow(mean, power_);
  const double p = mean < 1 ? mean : 0.9;
  if (kind_ == Kind::logit) return std::log(p) - std::log1p(-p);
  if (kind_ == Kind::cloglog) return std::log(-std::log1p(-p));
  return kind_ == Kind::probit ? normal_quantile(p) : -1 / std::tan(std::acos(-1.0) * p);
}

std::pair<double, double> Link::domain(bool proportion) const {
  constexpr double kFar = std::numeric_limits<double>::infinity();
  if (kind_ == Kind::log) return {-kFar, proportion ? 0 : kFar};
  if (kind_ != Kind::power) return {-kFar, kFar};
  if (!proportion) return {0, kFar};
  return power_ > 0 ? std::pair(0.0, 1.0) : std::pair(1.0, kFar);
}

}  // namespace epreg
