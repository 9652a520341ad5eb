#include "posterior/tabulator.h"

namespace epreg {
namespace {

// The likelihood of some rows, which it numbers from zero.
class ChosenLikelihood {
 public:
  ChosenLikelihood(const Likelihood& all, const Positions& rows, Accuracy accuracy)
      : likelihood_(all) {
    Observations data = all.observations();
    const auto choose = [&](const double*& column) {
      if (column == nullptr) return;
      Vector& own = columns_.emplace_back(size_of(rows));
      for (Index i = 0; i < own.size(); ++i) own(i) = column[rows[i]];
      column = own.data();
    };
    choose(data.y);
    choose(data.trials);
    choose(data.weights);
    choose(data.until);
    if (data.parameter_by_row) choose(data.parameter);
    data.accuracy = accuracy;
    likelihood_ = all.of(data);
  }

  Likelihood& get() { return likelihood_; }

 private:
  std::vector<Vector> columns_;
  Likelihood likelihood_;
};

}  // namespace

Matrix unit_columns(Matrix columns) {
  for (Index k = 0; k < columns.cols(); ++k) columns.col(k) /= columns.col(k).norm();
  return columns;
}

std::unique_ptr<Tabulator> Tabulator::within(double most, const SavedComponent& component,
                                             const CorrectionSettings& settings) {
  const TrainingRows& training = component.rows;
  const double* weights = component.likelihood().observations().weights;
  Positions rows = positions_where(training.count(), [&](Index i) {
    return training.sites.var[i] > settings.narrow_var && training.sites.mean[i] > -kInfinity &&
           (weights == nullptr || weights[i] > 0);
  });
  const auto size = static_cast<double>(rows.size());
  const auto count = static_cast<double>(component.centring.count() +
                                         (training.effects ? training.effects->count() : 0));
  // These products run on the fast kernels.
  const double cost = (size + 4 * count) * count * count / 4;
  if (cost >= most || size * count > 1e7) return nullptr;
  const auto root = component.as_run().root();
  if (!root) return nullptr;
  return std::make_unique<Tabulator>(component, settings, *root, std::move(rows), cost);
}

// Random effects are further coordinates, which neither a prior's row nor any function has.
Tabulator::Tabulator(const SavedComponent& component, const CorrectionSettings& settings,
                     const ConstMatrixMap& root, Positions rows, double cost)
    : component_(component), settings_(settings), root_(root), rows_(std::move(rows)), cost_(cost) {
  const TrainingRows& training = component.rows;
  const Index count = size_of(rows_);
  const Index effects = training.effects ? training.effects->count() : 0;
  mixed_ =
      positions_where(root.cols(), [&](Index j) { return component.prior.is_fixed_mixture(j); });
  y_ = Matrix::Zero(root.rows() + effects, count + size_of(mixed_));
  y_.topLeftCorner(root.rows(), count) = training.seen(rows_).whitened(component.team, root);
  if (training.effects) {
    Matrix by_row = Matrix::Zero(count, effects);
    add_effects(training.effects->training(), rows_,
                training.effects->deviations(Matrix::Identity(effects, effects)), by_row);
    y_.bottomLeftCorner(effects, count) = by_row.transpose();
  }
  sites_.resize(y_.cols(), 3);
  for (Index i = 0; i < count; ++i) {
    sites_(i, 0) = training.sites.precision[rows_[i]];
    sites_(i, 1) = training.sites.shift[rows_[i]];
    sites_(i, 2) = training.sites.mean[rows_[i]];
  }
  add_prior_rows();
}

// A fixed mixture is one more row for each of its coefficients, with the stand-in as its site.
void Tabulator::add_prior_rows() {
  const SavedPrior& prior = component_.prior;
  Index i = size_of(rows_);
  for (const Index j : mixed_) {
    const double unit = prior.unit_sd(j);
    y_.col(i).head(root_.rows()) = root_.col(j) / unit;
    sites_(i, 0) = unit * unit / prior.extra[j];
    sites_(i, 1) = unit * prior.mean[j] / prior.extra[j];
    sites_(i++, 2) = component_.as_run().moments().mean(j) / unit;
  }
}

// The least and the most that a direction can be within the link's domain. Only a row that lies
// along the direction bounds it.
std::pair<double, double> Tabulator::bounds(const Vector& direction) const {
  double low = -kInfinity;
  double high = kInfinity;
  if (!settings_.domain) return {low, high};
  const auto [least, most] = *settings_.domain;
  for (Index i = 0; i < size_of(rows_); ++i) {
    const double along = y_.col(i).dot(direction);
    if (!(std::abs(along) > (1 - 1e-9) * y_.col(i).norm())) continue;
    for (const double boundary : {least, most}) {
      const double distance = (boundary - sites_(i, 2)) / along;
      if (distance < 0) low = std::max(low, distance);
      if (distance > 0) high = std::min(high, distance);
    }
  }
  return {(1 - 1e-3) * low, (1 - 1e-3) * high};
}

std::vector<Tabulated> Tabulator::tabulate(const Functions& functions, const Vector& most,
                                           TableUse use, const TableChoice& choose) const {
  Team& team = component_.team;
  Matrix directions = Matrix::Zero(y_.rows(), functions.size());
  directions.topRows(root_.rows()) = unit_columns(functions.whitened(team, root_));
  const Positions chosen = choose(conditioning_costs(team, y_, settings_.unit, directions, most));

  ChosenLikelihood likelihood(component_.likelihood(), rows_, settings_.accuracy);
  likelihood.get().append(size_of(rows_), [this](Index k, Normal cavity) {
    const SavedPrior& prior = component_.prior;
    return prior.fixed[prior.group[mixed_[k]] - 1](cavity);
  });
  const SiteTable sites{sites_.col(0).data(), sites_.col(1).data(), sites_.col(2).data()};
  const WhitenedRows rows{
      likelihood.get(), sites, {y_.data(), y_.rows(), y_.cols()}, settings_.unit};
  std::vector<Tabulated> found(chosen.size());
  team.run(size_of(chosen), [&](Index k, Team& member) {
    const Vector direction = directions.col(chosen[k]);
    found[k] = {chosen[k],
                condition_on(member, rows, direction, bounds(direction), settings_.tol, use)};
  });
  const auto failed = [](const Tabulated& one) { return one.law.bins.size() == 0; };
  found.erase(std::remove_if(found.begin(), found.end(), failed), found.end());
  return found;
}

}  // namespace epreg
