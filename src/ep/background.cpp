#include "ep/background.h"

#include <algorithm>
#include <functional>
#include <utility>

#include "design/vector_products.h"

namespace epreg {
namespace {

// M = Z' P Z, with P the precision of the sites' means under the prior.
class DualBackground : public Background {
 public:
  DualBackground(Team& team, const ScaledColumns& z, RowForm form, const Known& known)
      : team_(team), z_(z), form_(std::move(form)) {
    constexpr Index kLeading = 512;
    score = transposed_times(team_, z_, form_.slope);
    if (known.precision.size() < 2 * kLeading) {
      precision = diagonal(z.columns);
      return;
    }
    const double cut = ranked(known.interest, kLeading) * (1 + 1e-9);
    Columns places;
    Columns leading;
    for (Index j = 0; j < known.precision.size(); ++j) {
      if (!(known.interest(j) > cut)) continue;
      places.push_back(j);
      leading.push_back(z.columns[j]);
    }
    precision = known.precision;
    if (leading.empty()) return;
    const Vector measured = diagonal(leading);
    precision *= measured.sum() / std::max(entries_at(known.precision, places).sum(), 1e-300);
    for (Index j = 0; j < measured.size(); ++j) precision(places[j]) = measured(j);
  }

  Vector image(const Vector& effects) const override { return times(team_, z_, effects); }
  Vector weigh(const Vector& image) const override {
    const Vector half = form_.solver.triangularView<Eigen::Lower>() * image;
    return form_.solver.transpose().triangularView<Eigen::Upper>() * half -
           form_.extra * (form_.extra.transpose() * image);
  }
  Vector transposed_image(const Vector& weighed) const override {
    return transposed_times(team_, z_, weighed);
  }

 private:
  Vector diagonal(const Columns& columns) const {
    Vector linear(z_.design.cols);
    Vector quadratic(z_.design.cols);
    column_forms(team_, {z_.design, columns, z_.scale}, form_.slope, form_.solver, form_.extra,
                 linear, quadratic);
    return entries_at(quadratic, columns).cwiseMax(0);
  }

  Team& team_;
  ScaledColumns z_;
  RowForm form_;
};

// M = H - H S H, with H the sites' precision of the coefficients and S their covariance.
class PrimalBackground : public Background {
 public:
  PrimalBackground(Team& team, const RowSource& source, const Whitening& law, const Vector& unit,
                   const Columns& columns) {
    RowSums sums = source({PassTask::collect, {law.mean, unit.asDiagonal()}}).sites;
    mirror_lower(sums.outer);
    const Matrix root = law.root * unit.cwiseInverse().asDiagonal();
    const auto count = static_cast<Index>(columns.size());
    Matrix chosen(unit.size(), count);
    form_.resize(count, count);
    for (Index j = 0; j < count; ++j) {
      chosen.col(j) = sums.outer.col(columns[j]);
      form_.col(j) = entries_at(chosen.col(j), columns);
    }
    const Matrix explained = product(team, view(root, Shape::lower), view(chosen));
    add_product(team, form_, view(explained).t(), view(explained), -1);
    score = entries_at(sums.linear, columns);
    precision = form_.diagonal().cwiseMax(0);
  }

  Vector image(const Vector& effects) const override { return effects; }
  Vector weigh(const Vector& image) const override { return form_ * image; }
  Vector transposed_image(const Vector& weighed) const override { return weighed; }

 private:
  Matrix form_;
};

}  // namespace

double ranked(Vector values, Index rank) {
  if (rank >= values.size()) return 0;
  double* const first = values.data();
  std::nth_element(first, first + rank, first + values.size(), std::greater<>());
  return values(rank);
}

std::unique_ptr<Background> dual_background(Team& team, const ScaledColumns& columns, RowForm form,
                                            const Known& known) {
  return std::make_unique<DualBackground>(team, columns, std::move(form), known);
}

std::unique_ptr<Background> primal_background(Team& team, const RowSource& source,
                                              const Whitening& law, const Vector& unit,
                                              const Columns& columns) {
  return std::make_unique<PrimalBackground>(team, source, law, unit, columns);
}

}  // namespace epreg
