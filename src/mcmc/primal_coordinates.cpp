// With Z the scaled columns, W the sites' precisions and s their slopes, the coefficients d = sd w
// have the information Z'WZ and the score Z's.
//
// Random effects u, with the rows U and the conditional covariance T T' of grouped/effects.h, are
// eliminated first. For H = T'U'WZ and h = T'U's they are u = T (h - H d + z), and they take H'H
// from that information and H'h from that score.
#include "design/cross.h"
#include "design/vector_products.h"
#include "grouped/effects.h"
#include "mcmc/white_law.h"

namespace epreg {
namespace {

// At a strength of one, and for roots that are the identity.
struct Sums {
  Matrix information;  // Z'WZ
  Matrix cross;        // U'WZ
};

Matrix cross_with_effects(Team& team, const Target& target) {
  const Design& design = target.design;
  const auto effects = make_effects(team, target.terms, design.rows);
  EffectPrior plain{{}, std::vector<double>(target.terms.size())};
  for (const Term& term : target.terms) {
    plain.roots.emplace_back(Matrix::Identity(term.width, term.width));
  }
  effects->set_prior(plain);
  Matrix out(effects->layout().count, design.cols);
  effects->collect_columns(team, target.scaled(), target.sites.precision.data(), out);
  return out;
}

class PrimalCoordinates : public Coordinates {
 public:
  PrimalCoordinates(Team& team, const Target& target, std::shared_ptr<const Sums> sums)
      : team_(team), target_(target), sums_(std::move(sums)) {
    if (!target.terms.empty()) effects_ = make_effects(team, target.terms, target.design.rows);
  }

  Index size() const override { return fixed() + sums_->cross.rows(); }

  bool place(const Setting& setting) override {
    sd_ = setting.sd;
    information_ = setting.strength * sums_->information;
    score_ = transposed_times(team_, target_.scaled(), setting.slope);
    if (effects_ && !eliminate(setting)) return false;
    Matrix white = information_;
    for (Index j = 0; j < fixed(); ++j) white.col(j) = sd_(j) * white.col(j).cwiseProduct(sd_);
    return law_.factor(team_, std::move(white), sd_.cwiseProduct(score_));
  }

  double log_volume() const override { return law_.log_volume() - log_determinant_ / 2; }

  void map(Position& position) const override {
    position.white.resize(size());
    position.white.head(fixed()) = law_.white(position.z.head(fixed()));
    const Vector deviations = sd_.cwiseProduct(position.white.head(fixed()));
    position.eta = target_.base + times(team_, target_.scaled(), deviations);
    if (!effects_) return;
    auto effects = position.white.tail(size() - fixed());
    effects = position.z.tail(effects.size()) + half_.col(fixed());
    for (Index j = 0; j < fixed(); ++j) effects -= deviations(j) * half_.col(j);
    effects_->colour(effects);
    effects_->spread(effects.data(), 1, position.eta.data());
  }

  // Any part of z that constraints leave without effect is standard normal.
  double log_prior(const Position& position) const override {
    Vector weighted = position.white;
    if (!effects_) return -weighted.squaredNorm() / 2;
    effects_->times_prior(weighted.tail(size() - fixed()));
    const Vector unused = effects_->unused(position.z.tail(size() - fixed()));
    return -(weighted.dot(position.white) + unused.squaredNorm()) / 2;
  }

  Vector gradient(const Position& position) const override {
    Vector out(size());
    Vector by_columns = transposed_times(team_, target_.scaled(), position.slope);
    if (effects_) {
      auto effects = out.tail(size() - fixed());
      effects_->collect(position.slope.data(), nullptr, effects.data());
      Vector weighted = position.white.tail(effects.size());
      effects_->times_prior(weighted);
      effects -= weighted;
      effects_->colour_transposed(effects);
      for (Index j = 0; j < fixed(); ++j) by_columns(j) -= half_.col(j).dot(effects);
      effects -= effects_->unused(position.z.tail(effects.size()));
    }
    out.head(fixed()) =
        law_.pulled_back(sd_.cwiseProduct(by_columns) - position.white.head(fixed()));
    return out;
  }

  ColumnForm form(const Columns& columns) const override {
    const auto count = static_cast<Index>(columns.size());
    Matrix overlap(count, count);
    Matrix cross(fixed(), count);
    for (Index j = 0; j < count; ++j) {
      overlap.col(j) = entries_at(information_.col(columns[j]), columns);
      cross.col(j) = sd_.cwiseProduct(information_.col(columns[j]));
    }
    return law_.integrated(team_, std::move(overlap), entries_at(score_, columns), cross);
  }

  Vector coefficients(const Position& position, Random& /*random*/) const override {
    return position.white.head(fixed());
  }

  Vector effects(const Position& position) const override {
    Vector out(size() - fixed());
    if (effects_) effects_->unwhiten(position.white.tail(out.size()), out);
    return out;
  }

 private:
  Index fixed() const { return target_.design.cols; }

  bool eliminate(const Setting& setting) {
    effects_->set_prior(setting.effects);
    const Vector precision = setting.strength * target_.sites.precision;
    try {
      effects_->factor_roots(precision.data());
      log_determinant_ = effects_->log_determinant();
    } catch (const PrecisionLoss&) {
      return false;
    }
    half_.resize(size() - fixed(), fixed() + 1);
    auto slopes = half_.leftCols(fixed());
    slopes = setting.strength * sums_->cross;
    effects_->whiten_sums(slopes);
    effects_->collect(setting.slope.data(), nullptr, half_.col(fixed()).data());
    effects_->colour_transposed(half_);
    add_product(team_, information_, view(slopes).t(), view(slopes), -1);
    for (Index j = 0; j < fixed(); ++j) score_(j) -= half_.col(j).dot(half_.col(fixed()));
    return true;
  }

  Team& team_;
  const Target& target_;
  std::shared_ptr<const Sums> sums_;
  std::unique_ptr<Effects> effects_;

  Vector sd_;
  Matrix information_;
  Vector score_;
  Matrix half_;                 // H, and then h
  double log_determinant_ = 0;  // of the effects
  WhiteLaw law_;
};

}  // namespace

CoordinatesMaker primal_coordinates(Team& team, const Target& target) {
  const auto sums = std::make_shared<Sums>();
  if (target.design.cols > 0) {
    sums->information =
        column_cross(team, target.scaled(), target.sites.precision.data(), Matrix()).products;
  }
  if (!target.terms.empty()) sums->cross = cross_with_effects(team, target);
  return [&target, sums](Team& own) -> std::unique_ptr<Coordinates> {
    return std::make_unique<PrimalCoordinates>(own, target, sums);
  };
}

}  // namespace epreg
