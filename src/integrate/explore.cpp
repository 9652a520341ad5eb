#include "integrate/explore.h"

#include <cmath>
#include <utility>

#include "sampling/sampler.h"
#include "surrogate/surrogate.h"

namespace epreg {
namespace {

constexpr double kBroadSd = 1.2;  // of the law from which the sampler starts
constexpr Index kFew = 8;         // hyperparameters, for which weighted points can follow a ridge

// How far a run's slopes may be off for each posterior sd, beyond what the surrogate always allows.
// A run stops short of its fixed point, and the errors of many effects' sites add up.
double slope_error(const SearchPoint& point) {
  constexpr double kAllowed = 0.01;
  const double error = 0.1 * point.evidence.gap * std::sqrt(point.information.maxCoeff());
  return std::max(error - kAllowed, 0.0);
}

// The evaluations so far.
class Probes {
 public:
  explicit Probes(Survey& survey) : survey_(survey) {
    for (const SearchPoint& peak : survey.peaks()) keep(peak, peak.height);
    tried_ = rows_of(all_, &Probe::theta);
  }

  // Returns the log posterior, or NaN where the evidence fails.
  double add(const Vector& theta, double expected) {
    tried_.conservativeResize(tried_.rows() + 1, Eigen::NoChange);
    tried_.bottomRows(1) = theta.transpose();
    std::optional<SearchPoint> point = survey_.look(theta);
    // A run that starts from a far point can lose its digits. So one that outdoes the peak is made
    // again from there.
    if (point && point->height > heights_[0] + 1) {
      survey_.look(survey_.top().theta);
      point = survey_.look(theta);
    }
    if (!point) return std::numeric_limits<double>::quiet_NaN();
    // Where mass was wrongly expected, the evaluation must be heeded.
    keep(*point, std::max(point->height, (point->height + std::min(expected, heights_[0])) / 2));
    return point->height;
  }

  const std::vector<Probe>& all() const { return all_; }
  const Matrix& tried() const { return tried_; }
  // A surrogate that rises above this has found a higher peak, or is wrong.
  double limit() const { return *std::max_element(heights_.begin(), heights_.end()) + 0.3; }
  // Below the `typical` log posterior.
  Vector depths(double typical) const {
    const ConstVectorMap heights(heights_.data(), static_cast<Index>(heights_.size()));
    return (typical - heights.array()).max(0);
  }

 private:
  void keep(const SearchPoint& point, double height) {
    const Evaluation& there = point.evidence;
    const Vector errors = survey_.evidence().errors(point.theta, there);
    const double stray = slope_error(point);
    all_.push_back({point.theta, there.value, there.gradient, errors, there.slack + stray, stray});
    heights_.push_back(height);
  }

  Survey& survey_;
  std::vector<Probe> all_;
  std::vector<double> heights_;
  Matrix tried_;
};

// An interval's end rests on the tails, so a point there counts for more than its density.
double relevance(double log_density, double typical) {
  return std::exp(std::min(log_density - typical, 0.0) / 6);
}

// The rows of the sample that are both relevant and far from the points tried, and from each other.
std::vector<Index> next_rows(const Matrix& places, const Matrix& tried, const Vector& relevances,
                             Index count) {
  Vector nearest = Vector::Constant(places.rows(), 16 + 2 * static_cast<double>(places.cols()));
  Vector squares;
  const auto approach = [&](const Matrix& rows, Index i) {
    squares.setZero(places.rows());
    for (Index j = 0; j < places.cols(); ++j) {
      squares.array() += (places.col(j).array() - rows(i, j)).square();
    }
    nearest = nearest.cwiseMin(squares);
  };
  for (Index i = 0; i < tried.rows(); ++i) approach(tried, i);
  std::vector<Index> rows(count);
  for (Index& row : rows) {
    relevances.cwiseProduct(nearest).maxCoeff(&row);
    approach(places, row);
  }
  return rows;
}

LogDensity density_of(const Surrogate& surrogate) {
  return [&surrogate](Team& team, const ConstMatrixRef& thetas, Matrix* gradients) {
    return surrogate.log_density(team, thetas, gradients);
  };
}

class Explorer {
 public:
  explicit Explorer(Survey& survey);

  Exploration run();

 private:
  void refit();
  void approach_from_afar();
  double last_change() const;
  double probe();
  Sample fine_sample();

  Survey& survey_;
  const Variances variances_;
  const Vector top_;
  const Vector sd_;  // of each hyperparameter at the top, given the others
  const Index size_;
  const double dimension_;
  const Index rough_size_;
  const Index batch_;
  Vector spread_;     // which takes in every peak
  double typical_;    // of the log posterior
  double drift_ = 0;  // of the surrogate, since the sampler last began again
  Probes probes_;
  std::optional<Surrogate> surrogate_;
  Sampler sampler_;
  Sample sample_;
};

Vector spread_of_peaks(const Survey& survey, const Vector& sd) {
  Vector spread = sd.cwiseMin(1);
  for (const SearchPoint& peak : survey.peaks()) {
    spread = spread.cwiseMax((peak.theta - survey.top().theta).cwiseAbs());
  }
  return spread;
}

Explorer::Explorer(Survey& survey)
    : survey_(survey),
      variances_(survey.evidence().variances()),
      top_(survey.top().theta),
      sd_(survey.top().information.cwiseMax(1e-2).cwiseSqrt().cwiseInverse()),
      size_(top_.size()),
      dimension_(static_cast<double>(size_)),
      rough_size_(280 + 3 * size_),
      batch_(survey.costly() ? size_ : std::max<Index>(size_ + 1, 6)),
      spread_(spread_of_peaks(survey, sd_)),
      typical_(survey.top().height - dimension_ / 2),
      probes_(survey),
      sampler_(survey.team(), top_, spread_.cwiseMax(kBroadSd)) {
  const Vector steps =
      axis_steps(survey.hyperparameters(), top_, survey.top().information, 1.5, 0.7);
  for (Index j = 0; j < size_; ++j) {
    probes_.add(top_ + steps(j) * Vector::Unit(size_, j), -kInfinity);
  }
  const Copula first(top_, spread_);
  sample_.thetas =
      first.map(survey.team(), EvenScores(size_).rows(survey.team(), 0, rough_size_)).thetas;
  sample_.weight.setConstant(rough_size_, 1 / static_cast<double>(rough_size_));
}

Exploration Explorer::run() {
  const bool costly = survey_.costly();
  // Later rounds would bring more values and slopes than the surrogate's process can take.
  const Index most = std::clamp<Index>(1000 / (size_ + 1) / batch_ - 1, 4, costly ? 16 : 32);
  const Index usual = costly ? 6 : 16;
  const double tolerance = (costly ? 0.06 : 0.03) * std::max(1.0, std::sqrt(dimension_) / 2);
  refit();
  approach_from_afar();
  double error = kInfinity;
  for (Index round = 0; round < most && !(error < tolerance); ++round) {
    if (sample_.weight.size() == 0) return {};
    // It goes on only for a surrogate that is still far off.
    if (round >= usual && error < kWorstExplorationError / 2) break;
    error = probe();
    refit();
    const double change = last_change();
    // The probes seek out the worst places, so a surrogate that they hardly change is good enough.
    error = std::max(change < tolerance / 2 ? error / 2 : error, change);
    drift_ += change;
    if (drift_ > 0.1 && size_ <= kFew) {
      approach_from_afar();
    } else if (size_ > kFew || !(error < tolerance)) {
      sample_ = sampler_.draw(density_of(*surrogate_), rough_size_);
      if (size_ > kFew || sampler_.efficiency() < 0.15) sampler_.adapt(sample_);
    }
    // Mass above every run must be confirmed by one.
    const auto above = sample_.log_density.array() > probes_.limit();
    error = std::max(error, above.select(sample_.weight, 0).sum());
  }
  if (sample_.weight.size() == 0) return {};
  return {fine_sample(), error};
}

// An interval that ends on the thin arm of a ridge takes more points.
Sample Explorer::fine_sample() {
  constexpr Index kMostWanted = 9 * Sampler::kEnough;
  constexpr double kEndError = 0.06;  // in sds; even points err by far less than this suggests
  const LogDensity law = density_of(*surrogate_);
  const SoftCoordinates soft(variances_, medians(sample_));
  for (Index wanted = Sampler::kEnough;; wanted *= 3) {
    Sample out = sampler_.draw(law, wanted);
    const bool more = wanted < kMostWanted && size_ <= kFew && out.weight.size() > 0 &&
                      interval_error(soft.of(out.thetas), out.weight) > kEndError;
    if (!more) return out;
    sampler_.adapt(std::move(out));
  }
}

void Explorer::refit() {
  surrogate_.emplace(survey_.team(), survey_.hyperparameters(), variances_, probes_.all(),
                     probes_.depths(typical_), sample_);
}

// A thin ridge is found by way of flatter laws, which a broad normal one keeps proper. With many
// hyperparameters the sampler's own annealing does that. A proposal that only followed earlier
// samples would never find an arm of the ridge that those had missed.
void Explorer::approach_from_afar() {
  drift_ = 0;
  const Vector broad = size_ > kFew ? spread_ : spread_.cwiseMax(kBroadSd);
  const Vector precision = broad.cwiseAbs2().cwiseInverse();
  sampler_ = Sampler(survey_.team(), top_, broad);
  double power = size_ > kFew ? 1 : std::pow(sd_.minCoeff() / 0.5, 2);
  const LogDensity flatter = [&](Team& team, const ConstMatrixRef& thetas,
                                 Matrix* gradients) -> Vector {
    const Matrix apart = thetas.rowwise() - top_.transpose();
    const Vector values = surrogate_->log_density(team, thetas, gradients);
    if (gradients != nullptr) {
      *gradients = power * *gradients - (1 - power) * apart * precision.asDiagonal();
    }
    return power * values - (1 - power) / 2 * apart.cwiseAbs2() * precision;
  };
  const double stages = std::ceil(std::log(1 / power) / std::log(4));
  const double rise = std::pow(power, -1 / stages);
  for (int stage = 0; stage < stages; ++stage, power *= rise) {
    sampler_.adapt(sampler_.draw(flatter, sampler_.is_plain() ? 20 * size_ : rough_size_ / 2),
                   false);
  }
  sample_ = sampler_.draw(density_of(*surrogate_), rough_size_);
  sampler_.adapt(sample_);
}

// The sd of the change in the log density since the sample was drawn, for each hyperparameter.
double Explorer::last_change() const {
  const Vector change =
      surrogate_->log_density(survey_.team(), sample_.thetas, nullptr) - sample_.log_density;
  const Vector bounded =
      (sample_.weight.array() > 1e-12).select(change.cwiseMin(3).cwiseMax(-3), 0);
  const Vector apart = bounded.array() - bounded.dot(sample_.weight);
  return std::sqrt(sample_.weight.dot(apart.cwiseAbs2()) / dimension_);
}

// Evaluates a batch of points, and returns the surrogate's error there.
double Explorer::probe() {
  // One sd below the mean, were the law normal.
  const Vector logs = (sample_.weight.array() > 0).select(sample_.log_density, 0);
  typical_ = sample_.weight.dot(logs) - std::sqrt(dimension_ / 2);
  const Vector relevances =
      sample_.log_density.unaryExpr([&](double log) { return relevance(log, typical_); });
  // A narrow law holds few surprises.
  const Index count = sampler_.is_plain() ? std::min(batch_, 2 + size_ / 4) : batch_;
  double squares = 0;
  double reached = 0;
  std::vector<Index> rows =
      next_rows(surrogate_->places(survey_.team(), sample_.thetas),
                surrogate_->places(survey_.team(), probes_.tried()), relevances, count);
  Index highest = 0;
  if (sample_.log_density.maxCoeff(&highest) > probes_.limit()) rows.push_back(highest);
  for (const Index row : rows) {
    const double expected = sample_.log_density(row);
    const double found = probes_.add(sample_.thetas.row(row), expected);
    if (std::isnan(found)) continue;
    const double slack = survey_.top().evidence.slack + probes_.all().back().slope_error;
    const double error = std::max(std::abs(found - expected) - slack, 0.0);
    squares += std::pow(error * relevance(std::max(found, expected), typical_), 2);
    ++reached;
  }
  return reached > 0 ? std::sqrt(squares / reached / dimension_) : kInfinity;
}

}  // namespace

Exploration explore(Survey& survey) { return Explorer(survey).run(); }

}  // namespace epreg
