#include "linalg/sparse_cholesky.h"

#include <cmath>

#include "linalg/cholesky.h"

namespace epreg {
namespace {

constexpr Index kPollColumns = 4096;

// D^-1 and B, in the entries that begin here.
struct PanelParts {
  PanelParts(const double* first, const SparsePattern::Panel& panel)
      : top{first, panel.width, panel.width, 1, panel.height, Shape::lower},
        rest{first + panel.width, panel.height - panel.width, panel.width, 1, panel.height,
             Shape::full} {}

  Operand top;
  Operand rest;
};

}  // namespace

bool SparseCholesky::factor(Team& team) {
  log_determinant_ = 0;
  for (const Panel& panel : pattern_.panels()) {
    if (panel.first % kPollColumns == kPollColumns - 1) team.poll();
    if (!(panel.width == 1 ? factor_column(panel) : factor_panel(team, panel))) return false;
  }
  return std::isfinite(log_determinant_);
}

bool SparseCholesky::factor_column(const Panel& panel) {
  double* own = values_.data() + panel.values;
  if (!(own[0] > 0)) return false;
  log_determinant_ += std::log(own[0]);
  own[0] = 1 / std::sqrt(own[0]);
  for (int i = 1; i < panel.height; ++i) own[i] *= own[0];
  pattern_.for_meetings(panel, [&](int k, Index base, const int* place) {
    const double* rest = own + 1 + k;
    const double times = rest[0];
    for (int i = 0; i < panel.height - 1 - k; ++i) values_(base + place[i]) -= times * rest[i];
  });
  return true;
}

bool SparseCholesky::factor_panel(Team& team, const Panel& panel) {
  const Index count = panel.height - panel.width;
  Eigen::Map<Matrix> own(values_.data() + panel.values, panel.height, panel.width);
  const MatrixRef top = own.topRows(panel.width);
  if (!cholesky(team, top)) return false;
  for (Index j = 0; j < panel.width; ++j) log_determinant_ += 2 * std::log(own(j, j));
  invert_lower(team, top);
  if (count == 0) return true;
  const PanelParts parts(own.data(), panel);
  own.bottomRows(count) = product(team, parts.rest, parts.top.t());
  Matrix update(count, count);
  multiply(team, update, parts.rest, parts.rest.t(), 1, Shape::lower);
  pattern_.for_meetings(panel, [&](int k, Index base, const int* place) {
    for (Index i = k; i < count; ++i) values_(base + place[i - k]) -= update(i, k);
  });
  return true;
}

Vector SparseCholesky::inverse(Team& team) const {
  Vector out = Vector::Zero(values_.size());
  for (auto panel = pattern_.panels().rbegin(); panel != pattern_.panels().rend(); ++panel) {
    if (panel->first % kPollColumns == kPollColumns - 1) team.poll();
    if (panel->width == 1) {
      invert_column(*panel, out);
    } else {
      invert_panel(team, *panel, out);
    }
  }
  return out;
}

void SparseCholesky::invert_column(const Panel& panel, Vector& inverse) const {
  const double* own = values_.data() + panel.values;
  double* out = inverse.data() + panel.values;
  // S B, from one triangle of S.
  pattern_.for_meetings(panel, [&](int k, Index base, const int* place) {
    const double* rest = own + 1 + k;
    double* sums = out + 1 + k;
    double sum = inverse(base + place[0]) * rest[0];
    for (int i = 1; i < panel.height - 1 - k; ++i) {
      const double entry = inverse(base + place[i]);
      sum += entry * rest[i];
      sums[i] += entry * rest[0];
    }
    sums[0] += sum;
  });
  double square = 1;
  for (int i = 1; i < panel.height; ++i) {
    square += own[i] * out[i];
    out[i] *= -own[0];
  }
  out[0] = square * own[0] * own[0];
}

void SparseCholesky::invert_panel(Team& team, const Panel& panel, Vector& inverse) const {
  const Index count = panel.height - panel.width;
  const PanelParts parts(values_.data() + panel.values, panel);
  Eigen::Map<Matrix> out(inverse.data() + panel.values, panel.height, panel.width);
  const MatrixRef top = out.topRows(panel.width);
  multiply(team, top, parts.top.t(), parts.top, 1, Shape::lower);
  if (count == 0) return;
  Matrix later(count, count);
  pattern_.for_meetings(panel, [&](int k, Index base, const int* place) {
    for (Index i = k; i < count; ++i) later(i, k) = inverse(base + place[i - k]);
  });
  mirror_lower(later);
  const Matrix gain = product(team, parts.rest, parts.top);
  multiply(team, out.bottomRows(count), view(later), view(gain), -1);
  add_product(team, top, view(gain).t(), PanelParts(out.data(), panel).rest, -1, Shape::lower);
}

// A batch has a row for each of some vectors, and a column for each turn.
void SparseCholesky::substitute(Team& team, MatrixRef columns, bool backward) const {
  constexpr Index kMostVectors = 64;
  const std::vector<int>& order = pattern_.order();
  const std::vector<Panel>& panels = pattern_.panels();
  Matrix batch;
  for (Index first = 0; first < columns.cols(); first += kMostVectors) {
    team.poll();
    batch.resize(std::min(kMostVectors, columns.cols() - first), columns.rows());
    for (Index k = 0; k < batch.cols(); ++k) {
      for (Index v = 0; v < batch.rows(); ++v) batch(v, k) = columns(order[k], first + v);
    }
    for (std::size_t step = 0; step < panels.size(); ++step) {
      const Panel& panel = panels[backward ? panels.size() - 1 - step : step];
      if (panel.width == 1) {
        through_column(panel, batch, backward);
      } else {
        through_panel(team, panel, batch, backward);
      }
    }
    for (Index k = 0; k < batch.cols(); ++k) {
      for (Index v = 0; v < batch.rows(); ++v) columns(order[k], first + v) = batch(v, k);
    }
  }
}

void SparseCholesky::through_column(const Panel& panel, Matrix& batch, bool backward) const {
  const double* own = values_.data() + panel.values;
  const int* row = pattern_.below(panel);
  const Index count = batch.rows();
  double* x = batch.data() + panel.first * count;
  for (Index v = 0; v < count && !backward; ++v) x[v] *= own[0];
  for (int i = 1; i < panel.height; ++i) {
    double* other = batch.data() + row[i - 1] * count;
    double* to = backward ? x : other;
    const double* from = backward ? other : x;
    for (Index v = 0; v < count; ++v) to[v] -= own[i] * from[v];
  }
  for (Index v = 0; v < count && backward; ++v) x[v] *= own[0];
}

void SparseCholesky::through_panel(Team& team, const Panel& panel, Matrix& batch,
                                   bool backward) const {
  const PanelParts parts(values_.data() + panel.values, panel);
  const int* row = pattern_.below(panel);
  Matrix x = batch.middleCols(panel.first, panel.width);
  Matrix others(batch.rows(), parts.rest.rows);
  for (Index i = 0; i < others.cols(); ++i) others.col(i) = batch.col(row[i]);
  if (backward && others.size() > 0) add_product(team, x, view(others), parts.rest, -1);
  x = product(team, view(x), backward ? parts.top : parts.top.t());
  batch.middleCols(panel.first, panel.width) = x;
  if (backward || others.size() == 0) return;
  add_product(team, others, view(x), parts.rest.t(), -1);
  for (Index i = 0; i < others.cols(); ++i) batch.col(row[i]) = others.col(i);
}

}  // namespace epreg
