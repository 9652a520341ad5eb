#include "ep/row_pass.h"

#include "likelihood/block.h"

namespace epreg {
namespace {

// One thread's visits to the sites, a block of rows at a time.
class Visitor {
 public:
  Visitor(const Team& team, const Rows& rows, const PassRequest& request)
      : rows_(rows),
        sites_(rows.sites),
        request_(request),
        block_(std::make_unique<Block>(team.kernels().avx2)) {}

  // From the `mean` and `var` of these rows without their offsets, finds the `precision` and
  // `slope` that they add to the sums.
  Tally visit(Range part) {
    for (Index i = 0; i < part.size(); ++i) mean(i) += rows_.offset(part.begin + i);
    if (request_.task == PassTask::collect) return collect(part);
    return request_.task == PassTask::newton ? linearise(part) : match(part);
  }

  Vector mean = Vector(kBlockRows);
  Vector var = Vector(kBlockRows);
  Vector precision = Vector(kBlockRows);
  Vector slope = Vector(kBlockRows);

 private:
  static_assert(Block::kRows >= kBlockRows);

  Tally collect(Range part) {
    for (Index i = 0, row = part.begin; row < part.end; ++i, ++row) {
      precision(i) = sites_.precision[row];
      slope(i) = Marginal::of(sites_, row, mean(i), var(i)).slope;
    }
    return {};
  }

  Tally linearise(Range part) {
    std::copy_n(mean.data(), part.size(), block_->mean.data());
    block_->var.fill(0);
    rows_.likelihood.tilt(part, *block_);
    Tally tally;
    const double per_unit = std::pow(rows_.likelihood.unit(), -2);
    for (Index i = 0, row = part.begin; row < part.end; ++i, ++row) {
      const Tilted& point = block_->tilted[i];
      tally.evidence += point.log_z;
      tally.widest = std::max(tally.widest, var(i) * per_unit);
      precision(i) = point.precision;
      slope(i) = point.slope;
      if (request_.stride > 1) continue;
      sites_.precision[row] = point.precision;
      sites_.shift[row] = point.slope + point.precision * mean(i);
    }
    return tally;
  }

  Tally match(Range part) {
    Block& block = *block_;
    for (Index i = 0; i < part.size(); ++i) {
      marginals_[i] = Marginal::of(sites_, part.begin + i, mean(i), var(i));
      const Normal cavity = marginals_[i].cavity();
      block.mean[i] = cavity.mean;
      block.var[i] = cavity.var;
    }
    rows_.likelihood.tilt(part, block);
    Tally tally;
    for (Index i = 0, row = part.begin; row < part.end; ++i, ++row) {
      const Marginal& marginal = marginals_[i];
      const Proposal next(marginal, sites_.precision[row], {block.mean[i], block.var[i]},
                          block.tilted[i]);
      tally.record(sites_, row, marginal, next);
      if (request_.task == PassTask::update) next.apply(sites_, row, request_.damping);
      precision(i) = sites_.precision[row];
      slope(i) = marginal.slope + request_.damping * next.slope_change;
    }
    return tally;
  }

  const Rows& rows_;
  const SiteTable& sites_;
  const PassRequest& request_;
  std::unique_ptr<Block> block_;
  std::vector<Marginal> marginals_ = std::vector<Marginal>(kBlockRows);
};

// The shares of a pass over `rows`, each with sums of its own. A thread that has finished takes
// another's, so there are several for each, as long as their sums stay smaller than their rows.
Index count_shares(const Team& team, Index rows, Index entries) {
  // A tilt costs about as much as a few thousand operations in a product.
  const Index lanes = lanes_for(team, entries, static_cast<double>(rows * (2 * entries + 2000)));
  return lanes == 1 ? 1 : lanes * std::clamp<Index>(rows / lanes / (entries + 8000), 1, 16);
}

}  // namespace

PassSums pass_over_rows(Team& team, const Design& design, const Rows& rows,
                        const PassRequest& request) {
  const RowProducts products(team, design, request.law);
  const Index blocks = ceil_div(ceil_div(design.rows, kBlockRows), request.stride);
  const Index lanes = count_shares(team, design.rows / request.stride, design.cols * design.cols);
  std::vector<PassSums> sums(lanes);
  team.run(lanes, [&](Index lane, Team& member) {
    const auto walker = products.walker(member);
    Visitor visitor(member, rows, request);
    const Range share = share_of(blocks, lane, lanes);
    for (Index block = share.begin; block < share.end; ++block) {
      member.poll();
      const Index first = block * request.stride * kBlockRows;
      const Index count = std::min(kBlockRows, design.rows - first);
      const Index next = first + request.stride * kBlockRows;
      const Range range{first, first + count};
      walker->read(range, next, visitor.mean.head(count), visitor.var.head(count));
      sums[lane].tally.merge(visitor.visit(range));
      walker->add(request.task == PassTask::check ? nullptr : visitor.precision.data(),
                  visitor.slope.data());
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
