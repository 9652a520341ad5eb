// What the blocks say with no solver. `thetas` has a row for each point.
#include "bind_blocks.h"

#include "learn/cutpoints.h"
#include "learn/dispersion.h"
#include "learn/group_scales.h"
#include "learn/level_covariance.h"

namespace epreg {
namespace {

Hyperprior::Law law_from(const std::string& name) {
  if (name == "log_normal") return Hyperprior::Law::log_normal;
  if (name == "cut_normal") return Hyperprior::Law::cut_normal;
  if (name == "half_t") return Hyperprior::Law::half_t;
  if (name == "exponential") return Hyperprior::Law::exponential;
  if (name == "correlation") return Hyperprior::Law::correlation;
  throw std::invalid_argument("unknown prior of a hyperparameter: " + name);
}

Hyperparameters hyperparameters_from(SEXP block) {
  const auto laws = Rcpp::as<std::vector<std::string>>(entry(block, "law"));
  Hyperparameters out(laws.size());
  const auto column = [&](const char* name) {
    auto values = Rcpp::as<std::vector<double>>(entry(block, name));
    if (values.size() != out.size()) throw std::invalid_argument("a block's fields are uneven");
    return values;
  };
  const auto read = [&](const char* name, double Hyperparameter::*field) {
    const std::vector<double> values = column(name);
    for (std::size_t j = 0; j < out.size(); ++j) out[j].*field = values[j];
  };
  read("start", &Hyperparameter::start);
  read("lower", &Hyperparameter::lower);
  read("upper", &Hyperparameter::upper);
  read("exponent", &Hyperparameter::exponent);
  read("unit", &Hyperparameter::log_unit);
  read("prior_exponent", &Hyperparameter::prior_exponent);
  read("prior_unit", &Hyperparameter::prior_log_unit);
  read("floor", &Hyperparameter::floor);
  read("power", &Hyperparameter::power);
  read("escape", &Hyperparameter::escape);
  read("negligible", &Hyperparameter::negligible);
  read("influence", &Hyperparameter::influence);
  const std::vector<double> summed = column("summed");
  const std::vector<double> shapes = column("shape");
  const std::vector<double> nodes = column("nodes");
  for (std::size_t j = 0; j < out.size(); ++j) {
    out[j].prior = Hyperprior(law_from(laws[j]), shapes[j]);
    out[j].least_nodes = static_cast<Index>(nodes[j]);
    out[j].summed = summed[j] != 0;
  }
  return out;
}

std::unique_ptr<HyperparameterBlock> block_from(SEXP block) {
  const auto kind = Rcpp::as<std::string>(entry(block, "kind"));
  Hyperparameters own = hyperparameters_from(block);
  if (kind == "scales") {
    return std::make_unique<GroupScales>(
        std::move(own), Rcpp::as<int>(entry(block, "first")), vector_from(entry(block, "columns")),
        Rcpp::as<double>(entry(block, "rows")), matrix_from(entry(block, "weights")));
  }
  if (kind == "covariance") {
    return std::make_unique<LevelCovariance>(
        std::move(own), Rcpp::as<int>(entry(block, "term")) - 1,
        Rcpp::as<double>(entry(block, "levels")), vector_from(entry(block, "centre")));
  }
  if (kind == "dispersion") return std::make_unique<Dispersion>(own.at(0));
  if (kind == "cutpoints") {
    return std::make_unique<Cutpoints>(std::move(own), Rcpp::as<int>(entry(block, "below")));
  }
  return BlockKind::find(kind)(fields_from(block), std::move(own));
}

}  // namespace

BlockList blocks_from(SEXP blocks) {
  BlockList out;
  for (const Rcpp::List block : Rcpp::List(blocks)) out.add(block_from(block));
  return out;
}

}  // namespace epreg

// Cutpoints are one parameter, and so come in a list. What no block sets is NULL.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_blocks_values(const Rcpp::List& blocks, SEXP theta) {
  const epreg::Values values = epreg::blocks_from(blocks).values(epreg::vector_from(theta));
  Rcpp::RObject parameter;
  if (values.dispersion) parameter = Rcpp::wrap(*values.dispersion);
  if (values.cutpoints.size() > 0) parameter = Rcpp::List::create(epreg::to_r(values.cutpoints));
  Rcpp::RObject roots;
  if (!values.effects.roots.empty()) roots = epreg::list_of(values.effects.roots);
  return epreg::record({{"theta", theta},
                        {"scales", epreg::to_r(values.scales)},
                        {"parameter", parameter},
                        {"roots", roots},
                        {"dependence", values.effects.dependence}});
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_blocks_reported(const Rcpp::List& blocks, SEXP thetas) {
  const epreg::BlockList all = epreg::blocks_from(blocks);
  epreg::Matrix out = epreg::matrix_from(thetas);
  for (epreg::Index i = 0; i < out.rows(); ++i) out.row(i) = all.reported(out.row(i));
  return epreg::to_r(out);
}

// The log density of each hyperparameter at each point, its gradient, and its information.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_blocks_priors(const Rcpp::List& blocks, SEXP thetas) {
  const epreg::BlockList all = epreg::blocks_from(blocks);
  epreg::Matrix height = epreg::matrix_from(thetas);
  epreg::Matrix gradient(height.rows(), height.cols());
  epreg::Matrix information(height.rows(), height.cols());
  for (epreg::Index j = 0; j < height.cols(); ++j) {
    for (epreg::Index i = 0; i < height.rows(); ++i) {
      const epreg::LogPrior prior = all.hyperparameters()[j].log_prior(height(i, j));
      height(i, j) = prior.value;
      gradient(i, j) = prior.gradient;
      information(i, j) = prior.information;
    }
  }
  return epreg::record({{"height", epreg::to_r(height)},
                        {"gradient", epreg::to_r(gradient)},
                        {"information", epreg::to_r(information)}});
}

// From an `outcome` with no random terms, which has each group's `signal` and `freedom`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_blocks_slopes(const Rcpp::List& blocks, SEXP theta, const Rcpp::List& outcome) {
  epreg::Run run;
  run.outcome.tally = epreg::tally_from(outcome);
  run.moments.groups.signal = epreg::vector_from(epreg::entry(outcome, "signal"));
  run.moments.groups.freedom = epreg::vector_from(epreg::entry(outcome, "freedom"));
  const epreg::Slopes slopes = epreg::blocks_from(blocks).slopes(epreg::vector_from(theta), run);
  return epreg::record({{"gradient", epreg::to_r(slopes.gradient)},
                        {"information", epreg::to_r(slopes.information)}});
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_blocks_steps(const Rcpp::List& blocks, SEXP gradient, SEXP information) {
  return epreg::to_r(epreg::fixed_point_steps(epreg::blocks_from(blocks).hyperparameters(),
                                              epreg::vector_from(gradient),
                                              epreg::vector_from(information)));
}
