// A group is removed in the smaller of two spaces: its rows, or the coefficients and remaining
// effects that they share. Given those, the eliminated levels are independent and go one by one.
#include "posterior/left_out_groups.h"

#include <numeric>

#include "grouped/block_effects.h"
#include "grouped/levels.h"
#include "grouped/sparse_effects.h"
#include "linalg/cholesky.h"
#include "posterior/left_out_marginals.h"

namespace epreg {
namespace {

// Rows are read about this many at a time.
constexpr Index kWindowRows = 1024;

CentredSites centred_sites(const TrainingRows& training, const Grouping& grouping) {
  return {ConstVectorMap(training.sites.precision, training.count()), grouping.slope};
}

// The training rows, group after group, and by eliminated level within each. Those of no group come
// first.
class SortedRows {
 public:
  SortedRows(const TrainingRows& training, const Grouping& grouping)
      : sites_(centred_sites(training, grouping)),
        level_(training.effects ? training.effects->training().terms[0].level : nullptr),
        order_(training.count()),
        start_(grouping.count + 2) {
    const int* group = grouping.of;
    for (Index i = 0; i < size(); ++i) ++start_[group[i] + 1];
    std::partial_sum(start_.begin(), start_.end(), start_.begin());
    const int* by_level =
        level_ != nullptr ? training.effects->given_fixed().layout().by_level.data() : nullptr;
    Positions next = start_;
    for (Index i = 0; i < size(); ++i) {
      const Index row = by_level != nullptr ? by_level[i] : i;
      order_[next[group[row]]++] = row;
    }
  }

  Index size() const { return size_of(order_); }
  Range group(Index g) const { return {start_[g + 1], start_[g + 2]}; }
  Positions rows(Range range) const {
    return {order_.begin() + range.begin, order_.begin() + range.end};
  }
  CentredSites sites(Range range) const { return sites_.some(rows(range)); }
  Index level(Range part) const { return level_[order_[part.begin]] - 1; }

  // The rows of each level. Without levels, pieces of a size that suits memory.
  std::vector<Range> parts(Range range) const {
    std::vector<Range> out;
    for (Index i = range.begin; i < range.end; ++i) {
      const bool joins = !out.empty() && (level_ != nullptr ? level({i, i + 1}) == level(out.back())
                                                            : out.back().size() < kWindowRows);
      if (!joins) out.push_back({i, i});
      ++out.back().end;
    }
    return out;
  }

 private:
  CentredSites sites_;
  const int* level_;
  Positions order_;
  Positions start_;
};

// A matrix with a column for each sorted row, of which only a stretch is held.
class Window {
 public:
  using Source = std::function<Matrix(const Positions& rows)>;

  Window(const SortedRows& sorted, Source source) : sorted_(sorted), source_(std::move(source)) {}

  Matrix columns(Range range) {
    cover(range);
    return held_.middleCols(range.begin - at_.begin, range.size());
  }
  // Of a source that also has a row for each.
  Matrix square(Range range) {
    cover(range);
    const Index first = range.begin - at_.begin;
    return held_.block(first, first, range.size(), range.size());
  }

 private:
  void cover(Range range) {
    if (range.begin >= at_.begin && range.end <= at_.end) return;
    at_ = {range.begin, std::min(std::max(range.end, range.begin + kWindowRows), sorted_.size())};
    held_ = source_(sorted_.rows(at_));
  }

  const SortedRows& sorted_;
  Source source_;
  Range at_{0, 0};
  Matrix held_;
};

// One group of a component whose coefficients have a root.
class Group {
 public:
  // `whitened` has the rows' loadings on `fixed` standard normals. `effects` may be null.
  Group(Team& team, const SortedRows& sorted, Range range, Window& whitened, Index fixed,
        const BlockEffects* effects)
      : team_(team),
        sorted_(sorted),
        range_(range),
        parts_(sorted.parts(range)),
        whitened_(whitened),
        fixed_(fixed),
        effects_(effects) {
    for (const Range part : parts_) {
      const Positions own = linked(part);
      remaining_.insert(remaining_.end(), own.begin(), own.end());
    }
    std::sort(remaining_.begin(), remaining_.end());
    remaining_.erase(std::unique(remaining_.begin(), remaining_.end()), remaining_.end());
  }

  double remove() const { return range_.size() <= shared() ? by_rows() : by_coefficients(); }

 private:
  Index shared() const { return fixed_ + size_of(remaining_); }
  Index own_width() const { return effects_ != nullptr ? effects_->layout().eliminated_width : 0; }

  // The remaining effects on which a part depends.
  Positions linked(Range part) const {
    if (effects_ == nullptr) return {};
    const Layout& layout = effects_->layout();
    const Range links = layout.links_of(sorted_.level(part));
    return {layout.linked.begin() + links.begin, layout.linked.begin() + links.end};
  }

  // A column for each row of a part, with its loadings on its level's own standard normals, on
  // those of the coefficients, and on the linked effects.
  Matrix loadings(Range part) const {
    if (effects_ == nullptr) return whitened_.columns(part);
    const Matrix random = effects_->level_loadings(sorted_.level(part), sorted_.rows(part));
    Matrix out(random.rows() + fixed_, part.size());
    out << random.topRows(own_width()), whitened_.columns(part),
        random.bottomRows(random.rows() - own_width());
    return out;
  }

  // Where the last two kinds are among all that the group shares.
  Positions places(Range part) const {
    Positions out = positions_in({0, fixed_});
    const Positions own = linked(part);
    out.reserve(out.size() + own.size());
    for (const Index effect : own) {
      const auto found = std::lower_bound(remaining_.begin(), remaining_.end(), effect);
      out.push_back(fixed_ + (found - remaining_.begin()));
    }
    return out;
  }

  Matrix remaining_covariance() const {
    Matrix out(size_of(remaining_), size_of(remaining_));
    for (Index b = 0; b < out.cols(); ++b) {
      const Index first = effects_->layout().eliminated_count;
      for (Index a = 0; a < out.rows(); ++a) {
        out(a, b) = effects_->covariance(first + remaining_[a], first + remaining_[b]);
      }
    }
    return out;
  }

  double by_rows() const {
    Matrix covariance = Matrix::Zero(range_.size(), range_.size());
    Matrix common = Matrix::Zero(shared(), range_.size());
    for (const Range part : parts_) {
      const Matrix all = loadings(part);
      const Index first = part.begin - range_.begin;
      const Positions at = places(part);
      for (Index a = 0; a < size_of(at); ++a) {
        common.row(at[a]).segment(first, part.size()) = all.row(own_width() + a);
      }
      const auto own = all.topRows(own_width());
      covariance.block(first, first, part.size(), part.size()) = own.transpose().lazyProduct(own);
    }
    Matrix spread = common;
    if (const Index count = size_of(remaining_); count > 0) {
      spread.bottomRows(count) =
          product(team_, view(remaining_covariance()), view(common.bottomRows(count)));
    }
    add_product(team_, covariance, view(common).t(), view(spread));
    return remove_by_rows(covariance, sorted_.sites(range_));
  }

  double by_coefficients() const {
    JointSite total{Matrix::Zero(shared(), shared()), Vector::Zero(shared())};
    double log_inverse = 0;
    for (const Range part : parts_) {
      JointSite site = joint_site(team_, loadings(part), sorted_.sites(part));
      log_inverse += remove_leading(team_, site, own_width());
      const Positions at = places(part);
      for (Index b = 0; b < size_of(at); ++b) {
        for (Index a = 0; a < size_of(at); ++a) {
          total.precision(at[a], at[b]) += site.precision(a, b);
        }
        total.slope(at[b]) += site.slope(b);
      }
    }
    if (!remaining_.empty()) whiten_remaining(total);
    return log_inverse + remove_leading(team_, total, shared());
  }

  void whiten_remaining(JointSite& site) const {
    Matrix root = remaining_covariance();
    if (!cholesky(team_, root)) root.setConstant(std::numeric_limits<double>::quiet_NaN());
    const Operand lower = view(root, Shape::lower);
    auto columns = site.precision.rightCols(root.cols());
    columns = product(team_, view(columns), lower);
    auto rows = site.precision.bottomRows(root.cols());
    rows = product(team_, lower.t(), view(rows));
    auto slope = site.slope.tail(root.cols());
    slope = product(team_, lower.t(), view(slope));
  }

  Team& team_;
  const SortedRows& sorted_;
  Range range_;
  std::vector<Range> parts_;
  Window& whitened_;
  Index fixed_;
  const BlockEffects* effects_;
  Positions remaining_;  // those that any part is linked to, in order
};

// Null unless the rows have random effects, factored in this way.
template <class Kind>
const Kind* effects_as(const TrainingRows& training) {
  return training.effects ? dynamic_cast<const Kind*>(&training.effects->given_fixed()) : nullptr;
}

// The levels of a structure cannot go one by one. A small group takes the covariance of its rows,
// and a large one a new factor.
Vector with_structure(const SavedComponent& component, const SparseEffects& effects,
                      const SortedRows& sorted, Window& whitened, const Grouping& grouping) {
  constexpr Index kMostRows = 12;
  const Index count = component.rows.count();
  LeftOutMarginals marginals(component);
  Vector out(grouping.count);
  for (Index g = 0; g < grouping.count; ++g) {
    component.team.poll();
    const Positions rows = sorted.rows(sorted.group(g));
    const CentredSites sites = sorted.sites(sorted.group(g));
    if (size_of(rows) <= kMostRows) {
      Matrix covariance = effects.row_covariance(rows);
      const Matrix fixed = whitened.columns(sorted.group(g));
      add_product(component.team, covariance, view(fixed).t(), view(fixed));
      out(g) = remove_by_rows(covariance, sites);
      continue;
    }
    CentredSites removed{Vector::Zero(count), Vector::Zero(count)};
    for (Index i = 0; i < size_of(rows); ++i) {
      removed.precision(rows[i]) = sites.precision(i);
      removed.slope(rows[i]) = sites.slope(i);
    }
    out(g) = marginals.without(removed).log_inverse;
  }
  return out;
}

Positions rows_of(const Layout& layout, Index level) {
  const Range own = layout.rows_of(level);
  return {layout.by_level.begin() + own.begin, layout.by_level.begin() + own.end};
}

// The one group that has all of these rows, or else zero.
int common_group(const Grouping& grouping, const Positions& rows) {
  int found = 0;
  for (const Index row : rows) {
    const int group = grouping.of[row];
    if (found > 0 && group > 0 && group != found) return 0;
    found = std::max(found, group);
  }
  return found;
}

}  // namespace

Vector log_inverse_sites(const SavedComponent& component, const Grouping& grouping) {
  const TrainingRows& training = component.rows;
  const NormalLaw& law = component.as_run();
  const auto* effects = effects_as<BlockEffects>(training);
  const Index fixed = component.centring.count();
  const bool wide = is_wide(component);
  const SortedRows sorted(training, grouping);
  Window window(sorted, [&](const Positions& rows) {
    const Functions seen = training.seen(rows);
    return wide ? law.training_covariance(seen, rows)
                : seen.whitened(component.team, law.root().value());
  });
  if (const auto* sparse = effects_as<SparseEffects>(training)) {
    return with_structure(component, *sparse, sorted, window, grouping);
  }
  Vector out(grouping.count);
  for (Index g = 0; g < grouping.count; ++g) {
    component.team.poll();
    const Range range = sorted.group(g);
    out(g) = wide ? remove_by_rows(window.square(range), sorted.sites(range))
                  : Group(component.team, sorted, range, window, fixed, effects).remove();
  }
  return out;
}

Vector own_log_inverse_sites(const SavedComponent& component, const Grouping& grouping) {
  Vector out = Vector::Zero(grouping.count);
  const auto* blocks = effects_as<BlockEffects>(component.rows);
  if (blocks == nullptr) return out;
  const BlockEffects& effects = *blocks;
  const Index width = effects.layout().eliminated_width;
  const CentredSites sites = centred_sites(component.rows, grouping);
  for (Index level = 0; level < effects.layout().eliminated_levels; ++level) {
    const Positions rows = rows_of(effects.layout(), level);
    const int group = common_group(grouping, rows);
    if (group == 0) continue;
    const Matrix loadings = effects.level_loadings(level, rows).topRows(width);
    JointSite site = joint_site(component.team, loadings, sites.some(rows));
    out(group - 1) += remove_leading(component.team, site, width);
  }
  return out;
}

Vector level_factors(const SavedComponent& component, const Grouping& grouping, bool spanning) {
  const Effects& effects = component.rows.effects->given_fixed();
  const Rows rows{component.likelihood(), component.rows.sites, nullptr};
  Vector out = Vector::Zero(grouping.count + 1);
  for (Index level = 0; level < effects.layout().eliminated_levels; ++level) {
    if (level % 256 == 0) component.team.poll();
    const int group = common_group(grouping, rows_of(effects.layout(), level));
    if (group > 0 || spanning) out(group) += level_log_factor(effects, rows, level);
  }
  return out;
}

}  // namespace epreg
