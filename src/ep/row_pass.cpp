#include "ep/row_pass.h"

namespace epreg {
namespace {

struct Term {
  double precision;
  double slope;
};

Term visit(const Rows& rows, Index row, Normal law, const PassRequest& request, Tally& tally) {
  const SiteTable& sites = rows.sites;
  if (request.task == PassTask::newton) {
    const Tilted point = rows.likelihood.tilt(row, {law.mean, 0});
    tally.evidence += point.log_z;
    tally.widest = std::max(tally.widest, law.var);
    if (request.stride == 1) {
      sites.precision[row] = point.precision;
      sites.shift[row] = point.slope + point.precision * law.mean;
    }
    return {point.precision, point.slope};
  }
  const Marginal marginal = Marginal::of(sites, row, law.mean, law.var);
  if (request.task == PassTask::collect) return {sites.precision[row], marginal.slope};
  const Proposal next(rows, row, marginal);
  tally.record(sites, row, marginal, next);
  if (request.task == PassTask::update) next.apply(sites, row, request.damping);
  return {sites.precision[row], marginal.slope + request.damping * next.slope_change};
}

}  // namespace

PassSums pass_over_rows(Team& team, const Design& design, const Rows& rows,
                        const PassRequest& request) {
  const RowProducts products(team, design, request.law);
  const Index height = products.block_rows();
  const Index blocks = ceil_div(ceil_div(design.rows, height), request.stride);
  const Index entries = design.cols * design.cols;
  // A tilt costs about as much as a few thousand operations in a product.
  const Index work = design.rows / request.stride * (2 * entries + 2000);
  const Index lanes = lanes_for(team, entries, static_cast<double>(work));
  std::vector<PassSums> sums(lanes);
  team.run(lanes, [&](Index lane, Team& member) {
    const auto walker = products.walker(member);
    Matrix terms(height, 4);
    auto mean = terms.col(0);
    auto var = terms.col(1);
    auto precision = terms.col(2);
    auto slope = terms.col(3);
    const Range share = share_of(blocks, lane, lanes);
    for (Index block = share.begin; block < share.end; ++block) {
      member.poll();
      const Index first = block * request.stride * height;
      const Index count = std::min(height, design.rows - first);
      const Index next = first + request.stride * height;
      walker->read({first, first + count}, next, mean.head(count), var.head(count));
      Tally tally;
      for (Index i = 0; i < count; ++i) {
        const Normal law{mean(i) + rows.offset(first + i), var(i)};
        const Term term = visit(rows, first + i, law, request, tally);
        precision(i) = term.precision;
        slope(i) = term.slope;
      }
      sums[lane].tally.merge(tally);
      walker->add(request.task == PassTask::check ? nullptr : precision.data(), slope.data());
    }
    sums[lane].sites = walker->sums();
  });
  PassSums& total = sums[0];
  for (Index lane = 1; lane < lanes; ++lane) {
    total.sites.outer += sums[lane].sites.outer;
    total.sites.linear += sums[lane].sites.linear;
    total.tally.merge(sums[lane].tally);
  }
  products.finish(team, total.sites);
  return std::move(total);
}

}  // namespace epreg
