// The sampler, as R/core-chains.R calls it, and the diagnostics of its draws.
#include "bind_blocks.h"
#include "bind_engine.h"
#include "mcmc/chains.h"
#include "mcmc/diagnostics.h"

namespace epreg {
namespace {

// Holds the R values whose memory the chains borrow.
struct Sampling {
  Rcpp::List borrowed;
  Target target;
  std::unique_ptr<Team> team{};
  std::optional<Chains> chains{};
  // Called now and then, with the iterations so far.
  std::function<void(Index)> progress{};
};

Target target_from(SEXP problem) {
  const Design design = design_from(entry(problem, "design"));
  const Prior prior = prior_from(entry(problem, "prior"));
  Columns columns(design.cols);
  for (Index col = 0; col < design.cols; ++col) columns[col] = col;
  Vector base = linear_predictor(design, prior.mean);
  if (SEXP offset = entry(problem, "offset"); offset != R_NilValue) base += vector_from(offset);
  SEXP mixture = entry(problem, "mixture");
  SEXP sites = entry(problem, "sites");
  const auto site = [&](const char* name) { return vector_from(field(sites, name)); };
  return {
      design,
      columns,
      base,
      prior,
      terms_from(entry(problem, "terms")),
      blocks_from(entry(problem, "blocks")),
      MixturePrior(mixture == R_NilValue ? ScaleMixture() : mixture_from(mixture, prior.unit_sd)),
      likelihood_from(entry(problem, "likelihood")),
      {site("theta"), site("mean"), site("slope"), site("precision"),
       matrix_from(field(sites, "drift")), columns_from(field(sites, "place")), site("lower"),
       site("upper")}};
}

// `show` is NULL, or takes the number of iterations from now on, per `unit`.
Chains& reporting_chains(SEXP handle, SEXP show, Index unit) {
  Sampling& sampling = *Rcpp::XPtr<Sampling>(handle);
  Chains& chains = sampling.chains.value();
  sampling.progress = nullptr;
  if (show != R_NilValue) {
    sampling.progress = [call = Rcpp::Function(show), first = chains.iterations(),
                         unit](Index now) {
      call(static_cast<double>(now - first) / static_cast<double>(unit));
    };
  }
  return chains;
}

}  // namespace
}  // namespace epreg

// The `problem` is from chain_problem().
// [[Rcpp::export(rng = false)]]
SEXP cpp_chains_open(const Rcpp::List& problem, SEXP seeds, const Rcpp::List& machine) {
  using epreg::field;
  using epreg::vector_from;
  std::unique_ptr<epreg::Sampling> sampling(
      new epreg::Sampling{problem, epreg::target_from(problem)});
  sampling->team = epreg::team_from(machine, [&own = *sampling] {
    if (own.progress && own.chains) own.progress(own.chains->iterations());
  });
  SEXP guess = epreg::entry(problem, "guess");
  const epreg::ConstVectorMap given = vector_from(seeds);
  std::vector<std::uint64_t> each(given.size());
  for (epreg::Index c = 0; c < given.size(); ++c) each[c] = static_cast<std::uint64_t>(given(c));
  sampling->chains.emplace(
      *sampling->team, sampling->target, Rcpp::as<bool>(epreg::entry(problem, "dual")),
      epreg::Guess{epreg::matrix_from(field(guess, "thetas")), vector_from(field(guess, "weight")),
                   vector_from(field(guess, "variances"))},
      each);
  return Rcpp::XPtr<epreg::Sampling>(sampling.release());
}

// [[Rcpp::export(rng = false)]]
void cpp_chains_close(SEXP handle) { Rcpp::XPtr<epreg::Sampling>(handle).release(); }

// Returns the iterations that each chain took, and the thinning. `show` takes the first.
// [[Rcpp::export(rng = false)]]
SEXP cpp_chains_warm_up(SEXP handle, SEXP show) {
  const epreg::Index count = Rcpp::XPtr<epreg::Sampling>(handle)->chains.value().size();
  epreg::Chains& chains = epreg::reporting_chains(handle, show, count);
  chains.warm_up();
  epreg::Vector out(2);
  out << static_cast<double>(chains.iterations()) / static_cast<double>(count),
      static_cast<double>(chains.thinning());
  return epreg::to_r(out);
}

// Returns a matrix for each part of a Draw, with the `count` rows of one chain after another. The
// effects have no columns unless they are wanted. `show` takes the number of draws so far.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_chains_draw(SEXP handle, int count, bool with_effects, SEXP show) {
  using epreg::Draw;
  using epreg::Index;
  const Index thinning = Rcpp::XPtr<epreg::Sampling>(handle)->chains.value().thinning();
  epreg::Chains& chains = epreg::reporting_chains(handle, show, thinning);
  const Draw& example = chains.example();
  Rcpp::List out;
  std::vector<std::pair<epreg::Vector Draw::*, Eigen::Map<epreg::Matrix>>> parts;
  const auto add = [&](const char* name, epreg::Vector Draw::*part, bool wanted = true) {
    const Index cols = wanted ? (example.*part).size() : 0;
    const Rcpp::RObject values = epreg::new_matrix(count * chains.size(), cols);
    out.push_back(values, name);
    parts.emplace_back(part, Eigen::Map<epreg::Matrix>(REAL(values), count * chains.size(), cols));
  };
  add("coefficients", &Draw::coefficients);
  add("effects", &Draw::effects, with_effects);
  add("theta", &Draw::theta);
  add("parameter", &Draw::parameter);
  add("roots", &Draw::roots);
  add("dependence", &Draw::dependence);
  add("in_slab", &Draw::in_slab);
  chains.run(count, [&](Index chain, Index i, const Draw& draw) {
    for (auto& [part, values] : parts) {
      for (Index j = 0; j < values.cols(); ++j) values(chain * count + i, j) = (draw.*part)(j);
    }
  });
  return out;
}

// A row for each column of `draws`, which has one chain after another: its R-hat and its bulk
// effective size.
// [[Rcpp::export(rng = false)]]
SEXP cpp_convergence(SEXP draws, int chains, const Rcpp::List& machine) {
  return epreg::to_r(convergence(*epreg::team_from(machine), epreg::matrix_from(draws), chains));
}

// The effective size for the mean of each column of such draws.
// [[Rcpp::export(rng = false)]]
SEXP cpp_effective_sizes(SEXP draws, int chains, const Rcpp::List& machine) {
  const auto values = epreg::matrix_from(draws);
  epreg::Vector out(values.cols());
  epreg::team_from(machine)->run(out.size(), [&](epreg::Index j, epreg::Team& /*member*/) {
    out(j) = epreg::effective_size(epreg::split_chains(values.col(j), chains));
  });
  return epreg::to_r(out);
}
