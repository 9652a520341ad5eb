#include "ep/accelerated.h"

#include <utility>

#include "design/column_products.h"

namespace epreg {

AcceleratedSweeps::AcceleratedSweeps(Team& team, const Design& design, RowLaw& law)
    : team_(team),
      design_(design),
      law_(law),
      acceleration_(2 * design.rows),
      change_(2 * design.rows) {}

// Calls `action` on short pieces of the rows, each lane's in order.
void AcceleratedSweeps::in_lanes(const std::function<void(Index lane, Range rows)>& action) {
  constexpr Index kPiece = 64;
  const Index lanes = design_.rows >= 4 * kPiece ? team_.size() : 1;
  team_.run(lanes, [&](Index lane, Team& member) {
    const Range share = share_of(design_.rows, lane, lanes);
    for (Index first = share.begin; first < share.end; first += kPiece) {
      if ((first - share.begin) % (64 * kPiece) == 0) member.poll();
      action(lane, {first, std::min(first + kPiece, share.end)});
    }
  });
}

// Under the prior's own width, many rows would each claim the same information and overshoot
// together. A cavity of one unit puts each site near its own response, as glm() starts.
void AcceleratedSweeps::start_sites(const Rows& rows) {
  acceleration_.forget();
  const Vector mean = rows.likelihood.conjugate()
                          ? Vector::Zero(design_.rows)
                          : linear_predictor(design_, law_.coefficient_means());
  const double var = std::pow(rows.likelihood.unit(), 2);
  in_lanes([&](Index, Range some) {
    for (Index i = some.begin; i < some.end; ++i) {
      const Tilted tilted = rows.likelihood.tilt(i, {mean(i) + rows.offset(i), var});
      const double shift = tilted.precision * tilted.mean + tilted.slope;
      const bool finite = std::isfinite(shift + tilted.precision);
      rows.sites.precision[i] = finite ? tilted.precision : 0;
      rows.sites.shift[i] = finite ? shift : 0;
    }
  });
}

Tally AcceleratedSweeps::measure(const Rows& rows) {
  std::vector<Tally> tallies(team_.size());
  in_lanes([&](Index lane, Range some) {
    Tally tally;
    for (Index i = some.begin; i < some.end; ++i) {
      const Normal law = law_.marginal(i);
      const Marginal marginal = Marginal::of(rows.sites, i, law.mean, law.var);
      const Proposal next(rows, i, marginal);
      tally.record(rows.sites, i, marginal, next);
      change_(i) = next.precision_change;
      change_(design_.rows + i) = next.slope_change;
    }
    tallies[lane].merge(tally);
  });
  Tally total;
  for (const Tally& tally : tallies) total.merge(tally);
  total.evidence += law_.log_ratio();
  total.gap =
      std::max(total.gap, law_.reach(change_.head(design_.rows), change_.tail(design_.rows)));
  return total;
}

// A `damping` of zero adapts.
void AcceleratedSweeps::update(const Rows& rows, double damping, double gap) {
  const Index n = design_.rows;
  scaled_.resize(2 * n);
  in_lanes([&](Index, Range some) {
    for (Index i = some.begin; i < some.end; ++i) {
      const Normal law = law_.marginal(i);
      const double grown = 1 + std::max(change_(i), 0.0) * law.var;
      scaled_(i) = change_(i) * law.var / grown;
      scaled_(n + i) = change_(n + i) * std::sqrt(law.var) / grown;
      change_(n + i) += change_(i) * law.mean;
    }
  });
  if (damping > 0) {
    change_ *= damping;
  } else {
    acceleration_.step(change_, scaled_, gap);
  }
  in_lanes([&](Index, Range some) {
    for (Index i = some.begin; i < some.end; ++i) {
      // A precision that is held back leaves the slope at the mean as it was meant.
      const Normal law = law_.marginal(i);
      const double precision = rows.sites.precision[i] + change_(i);
      const double least =
          rows.likelihood.concave() ? 0 : std::min(rows.sites.precision[i], 0.0) - 0.25 / law.var;
      rows.sites.precision[i] = std::max(precision, least);
      rows.sites.shift[i] += change_(n + i) - std::min(precision - least, 0.0) * law.mean;
    }
  });
}

Outcome AcceleratedSweeps::run(const Rows& rows, const Control& control) {
  if (!std::exchange(started_, true) || rows.likelihood.conjugate()) start_sites(rows);
  Outcome outcome;
  acceleration_.restart();
  for (;;) {
    law_.rebuild(rows, control.tol);
    outcome.tally = measure(rows);
    const double gap = outcome.tally.gap;
    outcome.note_sweep(control, gap);
    outcome.converged = gap < control.tol && std::isfinite(outcome.tally.evidence);
    if (outcome.converged || outcome.sweeps() >= control.max_sweeps) return outcome;
    update(rows, control.damping, gap);
  }
}

}  // namespace epreg
