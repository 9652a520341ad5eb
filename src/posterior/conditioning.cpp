#include "posterior/conditioning.h"

#include <map>
#include <tuple>

#include "linalg/cholesky.h"
#include "linalg/orthonormal.h"
#include "posterior/skewness.h"

namespace epreg {
namespace {

constexpr Index kMostPairedRows = 400;

// A row moves with t if its part along u is above this.
Eigen::ArrayXd least_reach(const ConstMatrixRef& y, double unit) {
  return 0.01 * y.colwise().norm().transpose().array().max(unit);
}

std::vector<Index> moving_rows(const WhitenedRows& rows, const Vector& direction) {
  const Eigen::ArrayXd least = least_reach(rows.y, rows.unit);
  std::vector<Index> moving;
  for (Index i = 0; i < rows.y.cols(); ++i) {
    if (std::abs(rows.y.col(i).dot(direction)) > least(i)) moving.push_back(i);
  }
  return moving;
}

// About 30 passes, in which a tilt costs what 2,500 operations of the algebra do.
double cost_of_moving(Index moving, Index dimension) {
  const auto rows = static_cast<double>(moving);
  const auto size = static_cast<double>(std::min(moving, dimension));
  return 30 * (rows * (6 * size * size + 2500) + 2 * size * size * size) +
         6 * static_cast<double>(dimension) * size * size;
}

// EP with t fixed at one value.
struct Slice {
  Vector precision;  // the sites of the moving rows
  Vector shift;
  Vector mean;            // of z, less its part along u
  Vector drift;           // the slope of that in t
  double correction = 0;  // to EP's log evidence
};

class Conditioner {
 public:
  Conditioner(Team& team, const WhitenedRows& rows, const Vector& direction, bool bounded,
              double tol, TableUse use)
      : team_(team),
        fit_(rows),
        moving_(moving_rows(rows, direction)),
        tol_(tol),
        kept_(use == TableUse::kept),
        trace_(bounded ? 1e-24 : 0),
        precision_(rows.y.cols()),
        shift_(rows.y.cols()),
        sites_{precision_.data(), shift_.data()},
        along_(moving_.size()),
        across_(direction.size(), moving_.size()) {
    Slice fitted{Vector(count()), Vector(count()), {}, {}};
    for (Index i = 0; i < count(); ++i) {
      along_(i) = rows.y.col(moving_[i]).dot(direction);
      across_.col(i) = rows.y.col(moving_[i]) - along_(i) * direction;
      fitted.precision(i) = rows.sites.precision[moving_[i]];
      fitted.shift(i) = rows.sites.shift[moving_[i]];
    }
    fitted_ = std::move(fitted);
    if (count() < across_.rows()) {
      basis_ = orthonormal_basis(across_);
      across_ = product(team_, view(basis_).t(), view(across_));
    }
  }

  ProfilePoint evaluate(double t) {
    constexpr int kMostSweeps = 50;
    const Slice& start = nearest(t);
    for (Index i = 0; i < count(); ++i) {
      precision_(moving_[i]) = start.precision(i);
      shift_(moving_[i]) = start.shift(i);
    }
    bool built = rebuild(t);
    for (int round = 0; round < kMostSweeps && built; ++round) {
      team_.poll();
      const double gap = sweep(t, round < 8 ? 1 : 0.6);
      // A sweep leaves far smaller gaps than it meets.
      const bool due = gap * (kept_ ? rate_ : std::min(gap, 0.2)) <= tol_;
      // The running covariance keeps its digits through small changes.
      if (due || !kept_ || gap > 0.2) built = rebuild(t);
      if (!due || !built) continue;
      const auto [point, left] = measure(t);
      rate_ = std::clamp(left / (gap + 1e-300), 0.1, 0.4);
      if (left > tol_) continue;
      keep(t);
      return point;
    }
    return {t, -kInfinity, 0};
  }

  // Corrects the mass of each bin by that correction, on a line between the slices.
  void refine(Matrix& bins) const {
    for (Index i = 0; i < bins.rows(); ++i) {
      const auto above = slices_.upper_bound(bins(i, 0));
      const auto& [from, left] = above == slices_.begin() ? *above : *std::prev(above);
      const auto& [to, right] = above == slices_.end() ? *std::prev(above) : *above;
      const double place = to > from ? (bins(i, 0) - from) / (to - from) : 0;
      bins(i, 2) *= std::exp(left.correction + place * (right.correction - left.correction));
    }
    bins.col(2) /= bins.col(2).sum();
  }

  // The covariance of z, less its part along u, with t under these bins.
  Vector covariance_across(const Matrix& bins, double mean) const {
    Vector sum = Vector::Zero(across_.rows());
    for (Index i = 0; i < bins.rows(); ++i) {
      sum += (bins(i, 2) * (bins(i, 0) - mean)) * mean_at(bins(i, 0));
    }
    return basis_.rows() > 0 ? Vector(basis_ * sum) : sum;
  }

 private:
  // Between and beyond the slices.
  Vector mean_at(double t) const {
    const auto above = slices_.upper_bound(t);
    if (above == slices_.begin() || above == slices_.end()) {
      const auto& [from, slice] = above == slices_.end() ? *slices_.rbegin() : *above;
      return slice.mean + (t - from) * slice.drift;
    }
    const auto& [from, left] = *std::prev(above);
    const auto& [to, right] = *above;
    return hermite_cubic<Vector>((t - from) / (to - from), left.mean, (to - from) * left.drift,
                                 right.mean, (to - from) * right.drift);
  }

  Index count() const { return static_cast<Index>(moving_.size()); }
  double base(Index i, double t) const { return fit_.sites.mean[moving_[i]] + along_(i) * t; }
  double added_precision(Index i) const { return precision_(moving_[i]) - fitted_.precision(i); }

  // Towards t = 0, since sites from further out may be those of a boundary.
  const Slice& nearest(double t) const {
    const auto above = slices_.lower_bound(t);
    if (t < 0) return above == slices_.end() ? fitted_ : above->second;
    return above == slices_.begin() ? fitted_ : std::prev(above)->second;
  }

  // The precision of z is I + sum (precision - fitted precision) y y'.
  bool rebuild(double t) {
    const Index size = across_.rows();
    Vector added(count());
    Vector shift_change(count());
    for (Index i = 0; i < count(); ++i) {
      added(i) = added_precision(i);
      shift_change(i) = shift_(moving_[i]) - fitted_.shift(i) - added(i) * base(i, t);
    }
    Matrix weighted(size, count());
    for (Index i = 0; i < count(); ++i) {
      for (Index j = 0; j < size; ++j) weighted(j, i) = added(i) * across_(j, i);
    }
    Matrix factor = Matrix::Identity(size, size);
    add_product(team_, factor, view(weighted), view(across_).t(), 1, Shape::lower);
    if (!cholesky(team_, factor)) return false;
    log_volume_ = -factor.diagonal().array().log().sum();
    covariance_ = inverse_from_factor(team_, std::move(factor));
    mean_ = covariance_ * (across_ * shift_change);
    return mean_.allFinite();
  }

  // Its likelihood is one across its cavity, and so is its site, as for most separated rows.
  bool is_idle(Index i, const Tilted& tilted) const {
    return tilted.log_z == 0 && tilted.slope == 0 && tilted.precision == 0 &&
           precision_(moving_[i]) == 0 && shift_(moving_[i]) == 0;
  }

  // From the covariance of z with the row.
  Marginal marginal(Index i, double t, const ConstVectorMap& seen) const {
    return Marginal::of(sites_, moving_[i], base(i, t) + across_.col(i).dot(mean_),
                        std::max(across_.col(i).dot(seen), trace_ * along_(i) * along_(i)));
  }
  // The same as the last measure() found it.
  Marginal measured(Index i, double t) const {
    return marginal(i, t, {seen_.data() + i * seen_.rows(), seen_.rows()});
  }

  // Each row moves the mean at once. For a quick table, changes to the covariance wait while they
  // are slight, and are then made as one product.
  double sweep(double t, double damping) {
    const Index most = fit_.likelihood.observations().accuracy == Accuracy::kQuick ? 64 : 1;
    constexpr double kSlight = 0.02;
    const Index size = across_.rows();
    Matrix seen(size, most);
    Matrix scaled(size, most);
    double gap = 0;
    for (Index first = 0, ahead = 1; first < count();) {
      ahead = std::min(ahead, count() - first);
      if (ahead == 1) {
        seen.col(0).noalias() = covariance_ * across_.col(first);
      } else {
        multiply(team_, seen.leftCols(ahead), view(covariance_),
                 view(across_.middleCols(first, ahead)));
      }
      Index done = 0;
      Index changes = 0;
      double moved = 0;
      for (; done < ahead && moved < kSlight; ++done) {
        const Index i = first + done;
        const Marginal now = marginal(i, t, {seen.data() + done * size, size});
        const Normal cavity = now.cavity();
        const Tilted tilted = fit_.likelihood.tilt(moving_[i], cavity);
        if (is_idle(i, tilted)) continue;
        const Proposal next(now, precision_(moving_[i]), cavity, tilted);
        const Step step = next.take(sites_, moving_[i], now, damping);
        gap = std::max(gap, next.gap);
        moved += std::abs(step.gain) * now.var;
        mean_ += step.mean * seen.col(done);
        scaled.col(changes) = step.gain * seen.col(done);
        seen.col(changes++) = seen.col(done);
      }
      if (changes == 1) {
        for (Index j = 0; j < size; ++j) covariance_.col(j) -= scaled(j, 0) * seen.col(0);
      } else {
        add_product(team_, covariance_, view(scaled.leftCols(changes)),
                    view(seen.leftCols(changes)).t(), -1);
      }
      first += done;
      ahead = moved < kSlight ? std::min(2 * done, most) : done;
    }
    return gap;
  }

  // The evidence, with the fit over its sites in the place of a prior; and the largest gap.
  std::pair<ProfilePoint, double> measure(double t) {
    Tally tally;
    ProfilePoint point{t, log_volume_ - 0.5 * (t * t + mean_.squaredNorm()), -t};
    seen_ = product(team_, view(covariance_), view(across_));
    for (Index i = 0; i < count(); ++i) {
      const Marginal now = measured(i, t);
      const Normal cavity = now.cavity();
      const Tilted tilted = fit_.likelihood.tilt(moving_[i], cavity);
      if (!is_idle(i, tilted)) {
        tally.record(sites_, moving_[i], now, {now, precision_(moving_[i]), cavity, tilted});
      }
      const double centre = fit_.sites.mean[moving_[i]];
      const double away = now.mean - centre;
      const double slope = fitted_.shift(i) - fitted_.precision(i) * centre;
      point.value -= away * (slope - 0.5 * fitted_.precision(i) * away);
      point.slope += along_(i) * (now.slope - slope + fitted_.precision(i) * away);
    }
    point.value += tally.evidence;
    return {point, tally.gap};
  }

  // To second order, EP's log evidence misses the sum over pairs of rows of
  // s_i s_j r^3 / 6 + k_i k_j r^4 / 24, for s and k the skewness and kurtosis of their tilted laws
  // and r their correlation (Opper, Paquet and Winther 2013). Many rows leave little to miss.
  double evidence_correction(double t) {
    if (count() > kMostPairedRows) return 0;
    Matrix unit(across_.rows(), count());
    Vector skewness(count());
    Vector kurtosis(count());
    double correction = 0;
    for (Index i = 0; i < count(); ++i) {
      const Marginal now = measured(i, t);
      const double var = now.var / now.share;
      const Normal cavity{now.mean - var * now.slope, var};
      const double precision = fit_.likelihood.tilt(moving_[i], cavity).precision;
      std::tie(skewness(i), kurtosis(i)) =
          tilted_shape(fit_.likelihood, moving_[i], cavity, precision);
      const double scale = now.var > 0 ? 1 / std::sqrt(now.var) : 0;
      unit.col(i) = scale * across_.col(i);
      const Eigen::ArrayXd r = scale * (unit.leftCols(i).transpose() * seen_.col(i));
      correction += (r.cube() * (skewness(i) / 6 * skewness.head(i).array() +
                                 kurtosis(i) / 24 * kurtosis.head(i).array() * r))
                        .sum();
    }
    // Triples of rows at one boundary take back part of what their pairs add.
    return correction / (1 + std::abs(correction));
  }

  void keep(double t) {
    Slice slice{Vector(count()), Vector(count()), mean_, Vector::Zero(mean_.size())};
    for (Index i = 0; i < count(); ++i) {
      slice.precision(i) = precision_(moving_[i]);
      slice.shift(i) = shift_(moving_[i]);
      slice.drift -= (added_precision(i) * along_(i)) * across_.col(i);
    }
    slice.drift = covariance_ * slice.drift;
    slice.correction = evidence_correction(t);
    slices_[t] = std::move(slice);
  }

  Team& team_;
  const WhitenedRows& fit_;
  std::vector<Index> moving_;
  double tol_;
  bool kept_;
  double rate_ = 0.1;  // the gap that the last measured sweep left, over the one that it met
  // Of variance for t, since a likelihood blurs its boundary where a cavity has none.
  double trace_;
  Vector precision_;  // the running sites, at the places of the fit's rows
  Vector shift_;
  SiteTable sites_;
  Vector along_;   // u' y
  Matrix across_;  // y less its part along u
  Matrix basis_;   // if the rows are fewer than the coordinates, of those that they span
  Slice fitted_;
  std::map<double, Slice> slices_;
  Vector mean_;
  Matrix covariance_;
  Matrix seen_;  // the covariance of z with each row
  double log_volume_ = 0;
};

}  // namespace

// The moving rows are counted in rounds that each span all the rows, so that a count which is too
// high shows early in any order of them.
Vector conditioning_costs(Team& team, const ConstMatrixRef& y, double unit,
                          const ConstMatrixRef& directions, const Vector& most) {
  constexpr Index kBatch = 48;
  constexpr Index kRound = 512;
  const Index rounds = ceil_div(y.cols(), kRound);
  const Eigen::ArrayXd least = least_reach(y, unit);
  Vector cost = Vector::Zero(directions.cols());
  run_in_chunks(team, cost.size(), kBatch, [&](Range batch, Team& member) {
    const Index first = batch.begin;
    const Index size = batch.size();
    std::vector<Index> moving(size);
    Matrix reach(size, kRound);
    for (Index round = 0, open = size; round < rounds && open > 0; ++round) {
      const Index count = ceil_div(y.cols() - round, rounds);
      const Operand rows{y.col(round).data(),      y.rows(),   count, 1,
                         rounds * y.outerStride(), Shape::full};
      multiply(member, reach.leftCols(count), view(directions.middleCols(first, size)).t(), rows);
      for (Index i = 0; i < count; ++i) {
        const double limit = least(round + i * rounds);
        for (Index j = 0; j < size; ++j) moving[j] += std::abs(reach(j, i)) > limit ? 1 : 0;
      }
      for (Index j = 0; j < size; ++j) cost(first + j) = cost_of_moving(moving[j], y.rows());
      open = (cost.segment(first, size).array() <= most.segment(first, size).array()).count();
    }
  });
  return (cost.array() > most.array()).select(kInfinity, cost);
}

Conditioned condition_on(Team& team, const WhitenedRows& rows, const Vector& direction,
                         std::pair<double, double> bounds, double tol, TableUse use) {
  if (moving_rows(rows, direction).empty()) return {};
  const bool bounded = std::isfinite(bounds.first) || std::isfinite(bounds.second);
  Conditioner conditioner(team, rows, direction, bounded, tol, use);
  Profile profile = tabulate_density([&](double t) { return conditioner.evaluate(t); },
                                     {{0}, 1, 2.5, {bounds.first}, {bounds.second}});
  if (!profile.complete) return {};
  conditioner.refine(profile.bins);
  const auto t = profile.bins.col(0).array();
  const auto mass = profile.bins.col(2).array();
  const double mean = (mass * t).sum();
  Vector covariance = (mass * (t - mean).square()).sum() * direction +
                      conditioner.covariance_across(profile.bins, mean);
  return {std::move(profile.bins), mean, std::move(covariance)};
}

}  // namespace epreg
