#include "ep/dual.h"

#include <numeric>
#include <stdexcept>
#include <utility>

#include "design/vector_products.h"
#include "ep/block_sweep.h"
#include "ep/root_update.h"
#include "linalg/cholesky.h"

namespace epreg {
namespace {

constexpr double kRounding = 8 * std::numeric_limits<double>::epsilon();
// Single precision then leaves errors of about 1e-5 at most.
constexpr double kMostSingleInflation = 100;

void append_columns(Matrix& matrix, const Matrix& columns) {
  matrix.conservativeResize(Eigen::NoChange, matrix.cols() + columns.cols());
  matrix.rightCols(columns.cols()) = columns;
}

}  // namespace

Dual::Dual(Team& team, const Design& design, const Prior& prior, Columns head,
           const double* offsets, Digits digits)
    : team_(team),
      design_(design),
      prior_(prior),
      offsets_(offsets),
      digits_(digits),
      head_(std::move(head)),
      grams_(prior.scales.size()),
      inverse_(design.rows, design.rows),
      covariance_(design.rows, design.rows) {
  std::vector<bool> in_head(design.cols);
  for (const Index col : head_) in_head[col] = true;
  for (Index col = 0; col < design.cols; ++col) {
    if (!in_head[col]) tail_.push_back(col);
  }
  make_grams();
  read_prior();
}

void Dual::make_grams() {
  std::vector<Columns> members(grams_.size());
  for (const Index col : tail_) members[prior_.group[col]].push_back(col);
  for (std::size_t g = 0; g < grams_.size(); ++g) {
    if (!members[g].empty()) {
      grams_[g] = gram(team_, {design_, members[g], prior_.unit_sd}, digits_);
    }
  }
}

void Dual::factor_in_full(const SiteTable& sites) {
  digits_ = Digits::full;
  make_grams();
  factor_tail(sites);
}

void Dual::read_prior() {
  Columns columns(design_.cols);
  std::iota(columns.begin(), columns.end(), 0);
  prior_mean_ = times(team_, {design_, columns, Vector::Ones(design_.cols)}, prior_.mean);
  if (offsets_ != nullptr) prior_mean_ += ConstVectorMap(offsets_, design_.rows);
  columns.clear();
  for (const Index col : tail_) {
    if (prior_.extra.size() > 0 && prior_.extra(col) > 0) columns.push_back(col);
  }
  extra_gram_ =
      columns.empty() ? Slab() : gram(team_, {design_, columns, prior_.extra.cwiseSqrt()});
}

void Dual::sum_grams(Slab& out) const {
  const Index n = design_.rows;

  for (Index j = 0; j < n; ++j) {
    out.col(j).setZero();
    if (extra_gram_.size() > 0) out.col(j).tail(n - j) = extra_gram_.col(j).tail(n - j);
    for (Index g = 0; g < prior_.scales.size(); ++g) {
      if (grams_[g].size() == 0) continue;
      out.col(j).tail(n - j) += std::pow(prior_.scales(g), 2) * grams_[g].col(j).tail(n - j);
    }
  }
}

Vector Dual::gram_times(const Vector& vector) const {
  Vector out = Vector::Zero(vector.size());
  if (extra_gram_.size() > 0) out = extra_gram_.selfadjointView<Eigen::Lower>() * vector;
  for (Index g = 0; g < prior_.scales.size(); ++g) {
    if (grams_[g].size() == 0) continue;
    out +=
        std::pow(prior_.scales(g), 2) * Vector(grams_[g].selfadjointView<Eigen::Lower>() * vector);
  }
  return out;
}

Matrix Dual::scaled_head() const { return gather({design_, head_, prior_.sd()}); }

// Factors L L' = I + K^1/2 G K^1/2. With s the diagonal of its inverse, the tail alone gives row i
// the variance (1 - s_i) / K_i.
//
// Every entry of row i of L, off the diagonal, carries the factor K_i^1/2 exactly. Dividing it out
// again is therefore accurate at any positive precision, and a floor can stand in for zero.
void Dual::factor_tail(const SiteTable& sites) {
  const Index n = design_.rows;
  sum_grams(inverse_);
  const Vector prior_var = inverse_.diagonal();
  tail_sd_ = prior_var.cwiseMax(0).cwiseSqrt();
  root_precision_ = ConstVectorMap(sites.precision, n).cwiseAbs().cwiseMax(1e-80).cwiseSqrt();
  for (Index j = 0; j < n; ++j) {
    inverse_.col(j).tail(n - j).array() *= root_precision_(j) * root_precision_.tail(n - j).array();
  }
  Vector excess = inverse_.diagonal();  // becomes L_ii^2 - 1, without ever holding the one
  inverse_.diagonal().array() += 1;
  if (!cholesky(team_, inverse_)) {
    if (digits_ == Digits::single) return factor_in_full(sites);
    throw PrecisionLoss("the Gram matrix is too ill-conditioned");
  }
  for (Index j = 0; j < n; ++j) {
    excess.tail(n - j - 1) -= inverse_.col(j).tail(n - j - 1).cwiseAbs2();
  }
  log_volume_ = -inverse_.diagonal().array().log().sum();
  invert_lower(team_, inverse_);

  tail_share_.resize(n);
  var_.resize(n);
  double inflation = 1;
  for (Index i = 0; i < n; ++i) {
    const double own = inverse_(i, i) * inverse_(i, i);
    const double others = inverse_.col(i).tail(n - i - 1).squaredNorm();
    tail_share_(i) = own + others;
    const double rest = tail_share_(i) < 0.5 ? 1 - tail_share_(i) : excess(i) * own - others;
    var_(i) = std::max(rest, 0.0) / (root_precision_(i) * root_precision_(i));
    if (prior_var(i) > 0) inflation = std::max(inflation, prior_var(i) * tail_share_(i) / var_(i));
  }
  rounding_error_ = kRounding * inflation;
  if (digits_ == Digits::single && !(inflation < kMostSingleInflation)) factor_in_full(sites);
}

// Regresses the whitened data on the whitened head, and returns the residual.
Vector Dual::solve_head(const Matrix& head, const Vector& data) {
  const Index q = head.cols();
  const Matrix weighted = root_precision_.asDiagonal() * head;
  const Matrix whitened = product(team_, view(inverse_, Shape::lower), view(weighted));
  head_root_.setIdentity(q, q);
  head_mean_.setZero(q);
  link_ = whitened;
  Vector residual = data;
  for (int round = 0; round < kMostRootUpdates && q > 0; ++round) {
    Matrix precision = product(team_, view(link_).t(), view(link_));
    add_product(team_, precision, view(head_root_), view(head_root_).t());
    Vector gradient = link_.transpose() * residual - head_root_ * head_mean_;
    const double inflation = update_root(team_, precision, head_root_, gradient);
    head_mean_ += head_root_.transpose() * gradient;
    residual = data - whitened * head_mean_;
    multiply(team_, link_, view(whitened), view(head_root_, Shape::lower).t());
    if (inflation * std::max(gradient.norm(), 1.0) < kMostInflation) break;
  }
  log_volume_ += head_root_.diagonal().array().log().sum();
  head_spread_ = root_precision_.cwiseInverse().asDiagonal() *
                 product(team_, view(inverse_, Shape::lower).t(), view(link_));
  link_spread_ = head_spread_;
  return residual;
}

Vector Dual::slope_from(const Vector& residual) const {
  return root_precision_.cwiseProduct(inverse_.transpose().triangularView<Eigen::Upper>() *
                                      residual);
}

// So far the posterior has the covariance V at the negative rows, in their sites' sds. The true one
// is that times exp(|e|^2), for e their predictors in those sds. With C C' = I - 2 V, anything
// whose covariance with e is c gains the variance |W'c|^2, for W = 2^1/2 C^-T.
void Dual::add_negative_sites(const SiteTable& sites, const Matrix& head, Vector& residual) {
  const Index n = design_.rows;
  negative_.clear();
  for (Index i = 0; i < n; ++i) {
    if (sites.precision[i] < 0) negative_.push_back(i);
  }
  const auto count = static_cast<Index>(negative_.size());
  if (count == 0) return;
  const Vector mean = head * head_mean_ + gram_times(slope_from(residual));
  Matrix whitened = Matrix::Zero(n, count);
  Vector own_mean(count);
  for (Index k = 0; k < count; ++k) {
    const Index row = negative_[k];
    whitened.col(k).tail(n - row) = inverse_.col(row).tail(n - row);
    own_mean(k) = root_precision_(row) * mean(row);
  }
  const Matrix seen = product(team_, view(link_).t(), view(whitened));
  Matrix factor = 2 * (product(team_, view(whitened).t(), view(whitened)) -
                       product(team_, view(seen).t(), view(seen)));
  factor.diagonal().array() -= 1;
  if (!cholesky(team_, factor)) throw PrecisionLoss("negative sites leave no posterior");
  log_volume_ -= factor.diagonal().array().log().sum();
  invert_lower(team_, factor);
  const Matrix w = std::sqrt(2.0) * Matrix(factor.triangularView<Eigen::Lower>()).transpose();

  const Matrix root =
      product(team_, view(product(team_, view(seen), view(w))).t(), view(head_root_));
  const Matrix apart = product(team_, view(link_), view(seen)) - whitened;
  const Matrix link = product(team_, view(apart), view(w));
  const Vector move = w.transpose() * own_mean;
  head_mean_ += root.transpose() * move;
  residual -= link * move;

  Matrix spread = root_precision_.cwiseInverse().asDiagonal() *
                  product(team_, view(inverse_, Shape::lower).t(), view(link));
  append_columns(link_spread_, spread);
  for (Index k = 0; k < count; ++k) {
    spread.row(negative_[k]) += w.row(k) / root_precision_(negative_[k]);
  }
  append_columns(head_spread_, spread);
  append_columns(link_, link);
  head_root_.conservativeResize(head_root_.rows() + count, Eigen::NoChange);
  head_root_.bottomRows(count) = root;
}

void Dual::rebuild(const Rows& rows) {
  const Index n = design_.rows;
  if (covariance_.rows() != n) {
    covariance_ = Slab(n, n);
    inverse_ = Slab(n, n);
  }
  factor_tail(rows.sites);
  const ConstVectorMap shift(rows.sites.shift, n);
  const ConstVectorMap precision(rows.sites.precision, n);
  const Matrix head = scaled_head();
  const Vector data = (shift - precision.cwiseProduct(prior_mean_)).cwiseQuotient(root_precision_);
  Vector residual = solve_head(head, inverse_.triangularView<Eigen::Lower>() * data);
  add_negative_sites(rows.sites, head, residual);
  slope_ = slope_from(residual);
  var_ += head_spread_.rowwise().squaredNorm();

  const Vector without_tail = prior_mean_ + head * head_mean_;
  mean_ = without_tail + gram_times(slope_);
  for (Index i = 0; i < n; ++i) {
    // A strong site gives its own mean with less cancellation than the Gram matrix does.
    if (precision(i) * var_(i) > 1e-2) mean_(i) = (shift(i) - slope_(i)) / precision(i);
  }
  log_ratio_ = log_volume_ - 0.5 * (head_mean_.squaredNorm() + slope_.dot(mean_ - without_tail));
  // Rows that pull hard against each other leave a mean that is a small difference of large terms.
  const Vector head_sd = head_root_.colwise().norm();
  const double cancelled = (head.cwiseAbs() * head_sd + tail_sd_).cwiseProduct(slope_).norm();
  rounding_error_ = std::max(rounding_error_, kRounding * cancelled);
  // A prior that stands in for a mixture can have a mean very far from the posterior's.
  if (prior_.extra.size() > 0) {
    const double reach = prior_mean_.cwiseProduct(root_precision_).cwiseAbs().maxCoeff();
    rounding_error_ = std::max(rounding_error_, kRounding * reach);
  }
  built_ = true;
  running_ = false;
}

void Dual::start_state() {
  const Index n = design_.rows;
  if (built_) {
    const Operand lower = view(inverse_, Shape::lower);

    multiply(team_, covariance_, lower.t(), lower, -1, Shape::lower);
    const Vector spread = root_precision_.cwiseInverse();
    for (Index j = 0; j < n; ++j) {
      covariance_.col(j).tail(n - j).array() *= spread(j) * spread.tail(n - j).array();
    }
  } else {
    sum_grams(covariance_);
    head_spread_ = scaled_head();
    var_ = covariance_.diagonal() + head_spread_.rowwise().squaredNorm();
    mean_ = prior_mean_;
  }
  add_product(team_, covariance_, view(head_spread_), view(head_spread_).t(), 1, Shape::lower);
  covariance_.diagonal() = var_;
  running_ = true;
  first_order_ = false;
}

void Dual::read_columns(Range block, MatrixRef out) const {
  const auto [first, end] = block;
  const Index below = design_.rows - first;
  copy_transposed(covariance_.block(first, 0, block.size(), first),
                  out.topLeftCorner(first, block.size()));
  out.bottomLeftCorner(below, block.size()) = covariance_.block(first, first, below, block.size());
  mirror_lower(out.block(first, 0, block.size(), block.size()));
}

// The first rows are those that the last sweep left furthest behind.
bool Dual::nearly_settled(const Rows& rows, double tol) const {
  const double bound = std::min(4 * std::sqrt(tol), 0.1);
  for (Index i = 0; i < design_.rows / 8; ++i) {
    if (Proposal(rows, i, Marginal::of(rows.sites, i, mean_(i), covariance_(i, i))).gap > bound) {
      return false;
    }
  }
  return true;
}

// Updates only the means and variances, at O(n) a site. The covariances that it leaves as they are
// put an error of the order of the squared gap into the result.
double Dual::first_order_sweep(const Rows& rows, double damping) {
  const Index n = design_.rows;
  constexpr Index kBlock = 16;
  Matrix cross(n, kBlock);
  Vector var = covariance_.diagonal();
  double gap = 0;
  for (Index i = 0; i < n; ++i) {
    if (i % kBlock == 0) read_columns({i, std::min(i + kBlock, n)}, cross);
    auto column = cross.col(i % kBlock);
    column(i) = var(i);
    const Marginal marginal = Marginal::of(rows.sites, i, mean_(i), std::max(var(i), 0.0));
    const Proposal next(rows, i, marginal);
    const Step step = next.take(rows.sites, i, marginal, damping);
    gap = std::max(gap, next.gap);
    mean_ += step.mean * column;
    var -= step.gain * column.cwiseAbs2();
  }
  covariance_.diagonal() = var;
  return gap;
}

double Dual::sweep(const Rows& rows, double damping, double tol) {
  const Index n = design_.rows;
  if (!running_) start_state();
  first_order_ = first_order_ || (n >= 128 && nearly_settled(rows, tol));
  if (first_order_) return first_order_sweep(rows, damping);
  BlockSweep block(n);
  Slab cross(n, block.size());
  for (Index first = 0; first < n;) {
    team_.poll();
    if (!running_) start_state();
    const Index count = std::min(block.size(), n - first);
    read_columns({first, first + count}, cross);
    block.covariance.topLeftCorner(count, count) = cross.block(first, 0, count, count);
    block.mean.head(count) = mean_.segment(first, count);
    block.reference.head(count) = var_.segment(first, count);

    const Index done = block.update(rows, {first, first + count}, damping);
    if (done < count) {
      rebuild(rows);
    } else {
      block.apply(team_, cross, mean_, covariance_);
    }
    first += done;
  }
  return block.gap;
}

Tally Dual::check(const Rows& rows) {
  Tally tally;
  tally.evidence = log_ratio_;
  for (Index i = 0; i < design_.rows; ++i) {
    const double precision = rows.sites.precision[i];
    const double share = precision < 0
                             ? 1 - precision * var_(i)
                             : tail_share_(i) - precision * head_spread_.row(i).squaredNorm();
    const Marginal marginal =
        Marginal::with_share(mean_(i), var_(i), slope_(i), share, tail_share_(i));
    tally.record(rows.sites, i, marginal, Proposal(rows, i, marginal));
  }
  return tally;
}

// The freedom of a group is the trace of its Gram matrix times M = K - K Cov(eta) K.
ScaleSlopes Dual::scale_slopes() {
  const Index n = design_.rows;
  ScaleSlopes slopes(prior_.scales.size());
  for (Index h = 0; h < head_mean_.size(); ++h) {
    slopes.add(prior_.group[head_[h]], head_mean_(h), head_root_.col(h).squaredNorm());
  }
  if (prior_.scales.size() == 1) return slopes;
  running_ = false;
  Slab& form = covariance_;  // K^-1/2 M K^-1/2
  const Operand lower = view(inverse_, Shape::lower);
  const Matrix spread = root_precision_.asDiagonal() * link_spread_;
  multiply(team_, form, lower.t(), lower, 1, Shape::lower);
  add_product(team_, form, view(spread), view(spread).t(), -1, Shape::lower);
  form.diagonal() /= 2;
  for (Index g = 1; g < prior_.scales.size(); ++g) {
    if (grams_[g].size() == 0) continue;
    double trace = 0;
    for (Index j = 0; j < n; ++j) {
      trace +=
          2 * root_precision_(j) *
          form.col(j).cwiseProduct(root_precision_).tail(n - j).dot(grams_[g].col(j).tail(n - j));
    }
    const double variance = std::pow(prior_.scales(g), 2);
    slopes.freedom(g) += variance * trace;
    slopes.signal(g) += variance * slope_.dot(grams_[g].selfadjointView<Eigen::Lower>() * slope_);
  }
  return slopes;
}

RowForm Dual::form_from(Slab inverse) const {
  for (Index j = 0; j < design_.rows; ++j) {
    inverse.col(j).tail(design_.rows - j) *= root_precision_(j);
  }
  return {std::move(inverse), root_precision_.cwiseAbs2().asDiagonal() * link_spread_, slope_};
}

RowForm Dual::row_form() const {
  Slab copy(design_.rows, design_.rows);
  copy.leftCols(design_.rows) = inverse_;
  return form_from(std::move(copy));
}

Moments Dual::moments_under(const RowForm& form) {
  const Vector sd = prior_.sd();
  Moments out{Vector(sd.size()), Vector(sd.size())};
  column_forms(team_, {design_, tail_, sd}, form.slope, form.solver, form.extra, out.mean, out.var,
               digits_);
  // A variance that is a small difference needs all of the digits.
  Columns narrow;
  for (const Index col : tail_) {
    if (digits_ == Digits::single && out.var(col) > 0.9) narrow.push_back(col);
  }
  if (!narrow.empty()) {
    column_forms(team_, {design_, narrow, sd}, form.slope, form.solver, form.extra, out.mean,
                 out.var);
  }
  double least = 1;
  for (const Index col : tail_) {
    out.var(col) = std::max(1 - out.var(col), 0.0);
    least = std::min(least, out.var(col));
  }
  rounding_error_ = std::max(rounding_error_, kRounding / least);
  for (Index h = 0; h < head_mean_.size(); ++h) {
    out.mean(head_[h]) = head_mean_(h);
    out.var(head_[h]) = head_root_.col(h).squaredNorm();
  }
  out.mean = prior_.mean + sd.cwiseProduct(out.mean);
  out.var.array() *= sd.array().square();
  return out;
}

DualPosterior Dual::posterior(bool last) {
  if (inverse_.rows() != design_.rows) throw std::logic_error("the state was given up already");
  if (last) grams_.clear();
  covariance_ = Slab();
  RowForm form = form_from(std::move(inverse_));
  Moments moments = moments_under(form);
  const Vector head_sd = entries_at(prior_.sd(), head_);
  Vector site_sd = root_precision_.cwiseInverse();
  for (const Index row : negative_) site_sd(row) = -site_sd(row);
  return {std::move(moments.mean),
          std::move(moments.var),
          head_root_ * head_sd.asDiagonal(),
          std::move(form.solver),
          link_,
          std::move(site_sd)};
}

}  // namespace epreg
