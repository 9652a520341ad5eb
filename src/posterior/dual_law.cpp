#include "posterior/dual_law.h"

#include <utility>

#include "design/cubed_products.h"

namespace epreg {
namespace {

// The variance of -centre' beta and then its covariance with each row, for a tail that has these
// independent variances.
Vector origin_moments_under(const Design& design, const Columns& head, Vector var) {
  const ConstVectorMap centre(design.centre, design.cols);
  for (const Index col : head) var(col) = 0;
  const Vector covariance = -var.cwiseProduct(centre);
  Vector out(design.rows + 1);
  out(0) = -covariance.dot(centre);
  out.tail(design.rows) = linear_predictor(design, covariance);
  return out;
}

}  // namespace

OriginPrior origin_prior(const Design& design, const Columns& head, const SavedPrior& prior) {
  OriginPrior out{Vector(prior.scales.size()), Matrix(design.rows, prior.scales.size())};
  for (Index group = 0; group < prior.scales.size(); ++group) {
    Vector var = prior.unit_sd.cwiseAbs2();
    for (Index j = 0; j < var.size(); ++j) {
      if (prior.group[j] != group) var(j) = 0;
    }
    const Vector moments = origin_moments_under(design, head, std::move(var));
    out.var(group) = moments(0);
    out.cross.col(group) = moments.tail(design.rows);
  }
  return out;
}

DualLaw::DualLaw(Team& team, const Centring& centring, const SavedMoments& moments, SavedDual saved,
                 const Design& design, const SavedPrior& prior, const OriginPrior& origin)
    : NormalLaw(team, centring, moments),
      saved_(std::move(saved)),
      design_(design),
      prior_(prior),
      origin_(origin),
      tail_sd_(prior.sds()) {
  std::vector<bool> in_head(design.cols);
  for (const Index col : saved_.head) {
    in_head[col] = true;
    tail_sd_(col) = 0;
  }
  tail_ = positions_where(design.cols, [&](Index col) { return !in_head[col]; });
}

Operand DualLaw::solver() const {
  const Index size = design_.rows;
  if (solver_.rows() != size) {
    solver_ = Slab(size, size);
    const double* next = saved_.solver;
    for (Index j = 0; j < size; next += size - j, ++j) {
      solver_.col(j).head(j).setZero();
      solver_.col(j).tail(size - j) = ConstVectorMap(next, size - j);
    }
  }
  return view(solver_, Shape::lower);
}

// As origin_moments_under() has them. The intercept itself is always in the head.
const Vector& DualLaw::origin_moments() const {
  Vector& out = origin_moments_;
  if (out.size() > 0) return out;
  if (origin_.var.size() == 0) {
    return out = origin_moments_under(design_, saved_.head, tail_sd_.cwiseAbs2());
  }
  out = Vector::Zero(design_.rows + 1);
  if (prior_.extra != nullptr) {
    out = origin_moments_under(design_, saved_.head, ConstVectorMap(prior_.extra, design_.cols));
  }
  const Vector squares = prior_.scales.cwiseAbs2();
  out(0) += origin_.var.dot(squares);
  out.tail(design_.rows) += origin_.cross * squares;
  return out;
}

// Of two coefficients, through the tail.
double DualLaw::prior_covariance(Index first, Index second) const {
  const auto [low, high] = std::minmax(first, second);
  if (high != centring().origin()) return low == high ? tail_var(low) : 0;
  return low == high ? origin_moments()(0) : -tail_var(low) * centring().centre(low);
}

Matrix DualLaw::explained(const Functions& functions) const {
  if (const Design* rows = functions.rows()) {
    // A Gram matrix keeps a column sparse only if both designs store it so.
    std::optional<ChosenRows> compressed;
    if (design_.sparse() && !rows->sparse()) {
      rows = &compressed.emplace(*rows, positions_in({0, rows->rows}), &design_).design();
    }
    return product(team(), solver(), view(cross_gram(team(), tail_of(design_), *rows)));
  }
  Matrix cross(design_.rows, functions.size());
  for (Index k = 0; k < cross.cols(); ++k) {
    const Index position = functions.positions()[k];
    if (position == centring().origin()) {
      cross.col(k) = origin_moments().tail(design_.rows);
    } else {
      design_.read(position, {0, design_.rows}, tail_var(position), cross.col(k).data());
    }
  }
  return product(team(), solver(), view(cross));
}

DualLaw::Factors DualLaw::factors(const Functions& functions) const {
  Factors out{explained(functions),
              product(team(), view(saved_.root), view(functions.loadings(saved_.head)).t())};
  add_product(team(), out.spread, view(saved_.link).t(), view(out.explained), -1);
  return out;
}

// Each training row's site precision times its covariance with the functions.
Matrix DualLaw::weighted_cross(const Factors& factors) const {
  Matrix whitened = factors.explained;
  add_product(team(), whitened, view(saved_.link), view(factors.spread));
  return product(team(), solver().t(), view(whitened));
}

Vector DualLaw::row_variances(const Functions& rows) const {
  Vector out(rows.size());
  for_parts(team(), rows, std::max<Index>(design_.rows, 1000),
            [&](Range at, const Functions& part) {
              const Factors found = factors(part);
              const Vector prior = row_squares(tail_of(*part.rows()));
              for (Index k = 0; k < at.size(); ++k) {
                out(at.begin + k) = std::max(prior(k) - found.explained.col(k).squaredNorm(), 0.0) +
                                    found.spread.col(k).squaredNorm();
              }
            });
  return out;
}

Matrix DualLaw::covariance(const Functions& coefficients) const {
  const Factors found = factors(coefficients);
  const Positions& positions = coefficients.positions();
  Matrix out = product(team(), view(found.spread).t(), view(found.spread));
  add_product(team(), out, view(found.explained).t(), view(found.explained), -1);
  for (Index b = 0; b < out.cols(); ++b) {
    for (Index a = 0; a < out.rows(); ++a) {
      out(a, b) += prior_covariance(positions[a], positions[b]);
    }
  }
  return out;
}

// The tail's part is G - explained' explained, which cancels where a site is far narrower than the
// prior. It is also K^-1 solver' explained, which does not.
Matrix DualLaw::training_covariance(const Functions& functions, const Positions& chosen) const {
  const Factors found = factors(functions);
  Matrix out = cross_gram(team(), tail_of(*functions.rows()), *functions.rows());
  const Vector prior = out.diagonal();
  add_product(team(), out, view(found.explained).t(), view(found.explained), -1);
  const Matrix weighted = product(team(), solver().t(), view(found.explained));
  for (Index a = 0; a < out.rows(); ++a) {
    const double site_var = saved_.site_sd(chosen[a]) * saved_.site_sd(chosen[a]);
    if (!(site_var > 0 && site_var < prior(a))) continue;
    out.row(a) = site_var * weighted.row(chosen[a]);
    out.col(a) = site_var * weighted.row(chosen[a]).transpose();
  }
  add_product(team(), out, view(found.spread).t(), view(found.spread));
  return out;
}

// For the tail, of prior covariance D, it is D (loadings - Z' weighted_cross).
Matrix DualLaw::cross(const Functions& functions) const {
  const Factors found = factors(functions);
  Matrix wide = functions.loadings();
  const Vector minus_one = Vector::Constant(design_.cols, -1);
  add_times(team(), wide, weighted_cross(found).transpose(), {design_, tail_, minus_one});
  for (const Index col : tail_) wide.col(col) *= tail_var(col);
  const Matrix head = product(team(), view(found.spread).t(), view(saved_.root));
  for (Index j = 0; j < head.cols(); ++j) wide.col(saved_.head[j]) = head.col(j);
  return wide.transpose();
}

Vector DualLaw::skewness(const Functions& functions, const Vector& sd,
                         const TrainingRows& /*training*/, const SkewedRows& skewed) const {
  const Index count = size_of(skewed.rows);
  Vector out(functions.size());
  const Index most = ceil_div(4'000'000, std::max<Index>(count, 1));
  for_parts(team(), functions, most, [&](Range at, const Functions& part) {
    const Matrix weighted = weighted_cross(factors(part));
    Matrix covariance(count, at.size());
    for (Index k = 0; k < at.size(); ++k) {
      for (Index i = 0; i < count; ++i) {
        const double site_sd = saved_.site_sd(skewed.rows[i]);
        covariance(i, k) = weighted(skewed.rows[i], k) * (site_sd * std::abs(site_sd));
      }
    }
    out.segment(at.begin, at.size()) =
        cubed_sums(covariance, skewed.third, sd.segment(at.begin, at.size()));
  });
  return out;
}

std::optional<ConstMatrixMap> DualLaw::root() const {
  const Index count = design_.cols;
  if (!whole_root_) {
    whole_root_ = lower_root(team(), covariance({centring(), positions_in({0, count})}));
  }
  if (!whole_root_) return {};
  return ConstMatrixMap(whole_root_->data(), count, count);
}

// Draws the head from its root, and the tail from its prior corrected by the sites (Bhattacharya,
// Chakraborty and Mallick 2016). Until the end, the tail is in prior sds.
void DualLaw::draw_deviations(const NormalSource& normals, MatrixRef out) const {
  const Index head_size = size_of(saved_.head);
  normals(out);
  // The root has a further row for each negative site.
  Matrix head(out.rows(), saved_.root.rows());
  for (Index j = 0; j < head_size; ++j) head.col(j) = out.col(saved_.head[j]);
  normals(head.rightCols(head.cols() - head_size));
  Matrix by_row(out.rows(), design_.rows);
  normals(by_row);
  for (Index i = 0; i < by_row.cols(); ++i) by_row.col(i) *= saved_.site_sd(i);

  by_row += times_transpose(team(), out, tail_of(design_));
  Matrix residual = product(team(), view(by_row), solver().t());
  add_product(team(), residual, view(head), view(saved_.link).t());
  multiply(team(), by_row, view(residual), solver(), -1);
  add_times(team(), out, by_row, tail_of(design_));

  for (const Index col : tail_) out.col(col) *= tail_sd_(col);
  head = product(team(), view(head), view(saved_.root));
  for (Index j = 0; j < head_size; ++j) out.col(saved_.head[j]) = head.col(j);
}

}  // namespace epreg
