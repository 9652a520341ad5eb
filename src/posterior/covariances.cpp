#include "posterior/covariances.h"

namespace epreg {
namespace {

Matrix total_of(const SavedPosterior& posterior, const Functions& rows, const Functions& columns,
                const std::function<Matrix(const NormalLaw&)>& within) {
  if (rows.size() == 0 || columns.size() == 0) return Matrix::Zero(rows.size(), columns.size());
  const Vector& weight = posterior.weight;
  if (weight.size() == 1) return within(*posterior.open(0)->law);
  Matrix total = Matrix::Zero(rows.size(), columns.size());
  Matrix row_means(rows.size(), weight.size());
  Matrix column_means(columns.size(), weight.size());
  for (Index k = 0; k < weight.size(); ++k) {
    const auto component = posterior.open(k);
    total += weight(k) * within(*component->law);
    row_means.col(k) = component->law->means(rows);
    column_means.col(k) = component->law->means(columns);
  }
  for (Matrix* means : {&row_means, &column_means}) {
    const Vector mean = *means * weight;
    for (Index k = 0; k < weight.size(); ++k) {
      means->col(k) = std::sqrt(weight(k)) * (means->col(k) - mean);
    }
  }
  add_product(posterior.team, total, view(row_means), view(column_means).t());
  return total;
}

// A matrix F with a column for each effect. F'F is what the fixed effects add to their second
// moments around `mean`.
Matrix through_fixed(const SavedComponent& component, const Vector& mean) {
  const RandomEffects& effects = *component.rows.effects;
  const ConstMatrixMap& slope = effects.saved().slope;
  const double* excess = component.prior.excess;
  const Index count = slope.cols();
  Matrix out((excess == nullptr ? count : 2 * count) + 1, effects.count());
  multiply(component.team, out.topRows(count), view(component.law->root().value()),
           view(slope).t());
  for (Index j = 0; j < count && excess != nullptr; ++j) {
    out.row(count + j) = std::sqrt(excess[j]) * slope.col(j);
  }
  out.row(out.rows() - 1) = effects.mean_given(component.law->moments().mean) - mean;
  return out;
}

// Adds a component's part for term t, whose effects have the columns `through`.
void add_term(const SavedComponent& component, Index t, const ConstMatrixRef& through,
              Matrix& total) {
  const Effects& given = component.rows.effects->given_fixed();
  const Matrix& root = given.roots()[t];
  const Index width = root.rows();
  const Index levels = total.cols();
  Matrix whitened(width, width);
  Matrix half(width, width);
  for (Index level = 0; level < levels; ++level) {
    const int place = given.layout().place[t][level];
    for (Index e = 0; e < width * width; ++e) {
      whitened(e) = given.covariance(place + e % width, place + e / width);
    }
    half.noalias() = root.lazyProduct(whitened);
    for (Index e = 0; e < width * width; ++e) {
      const Index a = e % width;
      const Index b = e / width;
      const double by_fixed = through.col(a * levels + level).dot(through.col(b * levels + level));
      total(e, level) += component.weight * (half.row(a).dot(root.row(b)) + by_fixed);
    }
  }
}

}  // namespace

Matrix total_covariance(const SavedPosterior& posterior, const Positions& positions) {
  const Functions chosen = Functions::reported(posterior.centring, positions);
  return total_of(posterior, chosen, chosen,
                  [&](const NormalLaw& law) { return law.covariance(chosen); });
}

Matrix total_cross(const SavedPosterior& posterior, const Positions& positions) {
  const Centring& centring = posterior.centring;
  const Functions chosen = Functions::reported(centring, positions);
  const Functions all = Functions::all_reported(centring);
  return total_of(posterior, all, chosen, [&](const NormalLaw& law) {
    Matrix cross = law.cross(chosen);
    for (Index k = 0; k < cross.cols() && centring.shifted; ++k) {
      cross(centring.intercept, k) -= centring.centre.dot(cross.col(k));
    }
    return cross;
  });
}

std::vector<Matrix> effect_covariances(const SavedPosterior& posterior, const Vector& mean) {
  std::vector<Matrix> totals;
  for (Index k = 0; k < posterior.weight.size(); ++k) {
    const auto component = posterior.open(k);
    const Terms& terms = component->rows.effects->training().terms;
    const Matrix through = through_fixed(*component, mean);
    for (Index t = 0, first = 0; t < size_of(terms); ++t) {
      const Term& term = terms[t];
      if (k == 0) totals.emplace_back(Matrix::Zero(term.width * term.width, term.levels));
      add_term(*component, t, through.middleCols(first, term.width * term.levels), totals[t]);
      first += term.width * term.levels;
    }
  }
  return totals;
}

}  // namespace epreg
