#include "grouped/grouped.h"

#include <utility>

#include "ep/damping.h"

namespace epreg {

Grouped::Grouped(Team& team, const Design& design, Coefficients& coefficients, Terms terms)
    : team_(team),
      design_(design),
      coefficients_(coefficients),
      joint_(team, design, coefficients, std::move(terms)),
      precision_change_(design.rows),
      slope_change_(design.rows) {}

// Calls `action` on short pieces of the rows, each lane's in order.
void Grouped::in_lanes(const std::function<void(Index lane, Range rows)>& action) {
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
// together. A cavity of variance one puts each site near its own response, as glm() starts.
void Grouped::start_sites(const Rows& rows) {
  Vector mean = Vector::Zero(design_.rows);
  for (Index col = 0; col < design_.cols && !rows.likelihood.conjugate(); ++col) {
    design_.read(col, {0, design_.rows}, coefficients_.law.mean(col), slope_change_.data());
    mean += slope_change_;
  }
  in_lanes([&](Index, Range some) {
    for (Index i = some.begin; i < some.end; ++i) {
      const Tilted tilted = rows.likelihood.tilt(i, {mean(i) + rows.offset(i), 1});
      const double shift = tilted.precision * tilted.mean + tilted.slope;
      const bool finite = std::isfinite(shift + tilted.precision);
      rows.sites.precision[i] = finite ? tilted.precision : 0;
      rows.sites.shift[i] = finite ? shift : 0;
    }
  });
}

Tally Grouped::measure(const Rows& rows) {
  std::vector<Tally> tallies(team_.size());
  in_lanes([&](Index lane, Range some) {
    Tally tally;
    for (Index i = some.begin; i < some.end; ++i) {
      const Normal law = joint_.marginal(i);
      const Marginal marginal = Marginal::of(rows.sites, i, law.mean, law.var);
      const Proposal next(rows, i, marginal);
      tally.record(rows.sites, i, marginal, next);
      precision_change_(i) = next.precision_change;
      slope_change_(i) = next.slope_change;
    }
    tallies[lane].merge(tally);
  });
  Tally total;
  for (const Tally& tally : tallies) total.merge(tally);
  total.evidence += joint_.log_ratio();
  total.gap = std::max(total.gap, joint_.reach(precision_change_, slope_change_));
  return total;
}

void Grouped::update(const Rows& rows, double damping) {
  for (Index i = 0; i < design_.rows; ++i) {
    rows.sites.precision[i] = std::max(rows.sites.precision[i] + damping * precision_change_(i), 0.0);
    rows.sites.shift[i] +=
        damping * (slope_change_(i) + precision_change_(i) * joint_.marginal(i).mean);
  }
}

Outcome Grouped::run(const Rows& rows, const Control& control) {
  if (!std::exchange(started_, true) || rows.likelihood.conjugate()) start_sites(rows);
  Outcome outcome;
  Damping damping(control.damping);
  for (double previous = kInfinity;;) {
    const Vector before = coefficients_.law.mean;
    joint_.rebuild(rows);
    outcome.tally = measure(rows);
    const double gap = outcome.tally.gap;
    outcome.note_sweep(control, gap);
    outcome.converged = gap < control.tol && std::isfinite(outcome.tally.evidence);
    if (outcome.converged || outcome.sweeps() >= control.max_sweeps) return outcome;
    damping.adapt(gap, previous, coefficients_.law.mean - before, coefficients_.law);
    update(rows, damping.value());
    previous = gap;
  }
}

}  // namespace epreg
