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
    if (rows_.offsets != nullptr) {
      mean.head(part.size()) += ConstVectorMap(rows_.offsets + part.begin, part.size());
    }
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
    for (Index i = 0, row = part.begin; row < part.end; ++i, ++row) {
      const Tilted& point = block_->tilted[i];
      tally.evidence += point.log_z;
      tally.widest = std::max(tally.widest, var(i));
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
      const Normal cavity = Marginal::of(sites_, part.begin + i, mean(i), var(i)).cavity();
      block.mean[i] = cavity.mean;
      block.var[i] = cavity.var;
    }
    rows_.likelihood.tilt(part, block);
    Tally tally;
    for (Index i = 0, row = part.begin; row < part.end; ++i, ++row) {
      const Marginal marginal = Marginal::of(sites_, row, mean(i), var(i));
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
};

}  // namespace

PassSums pass_over_rows(Team& team, const Design& design, const Rows& rows,
                        const PassRequest& request) {
  const RowProducts products(team, design, request.law);
  const Index blocks = ceil_div(ceil_div(design.rows, kBlockRows), request.stride);
  const Index entries = design.cols * design.cols;
  // A tilt costs about as much as a few thousand operations in a product.
  const Index work = design.rows / request.stride * (2 * entries + 2000);
  const Index lanes = lanes_for(team, entries, static_cast<double>(work));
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
