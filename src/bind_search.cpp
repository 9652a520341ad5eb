// The search over hyperparameters, as R/core-search.R calls it.
#include "bind_search.h"

#include "bind_blocks.h"
#include "learn/correction.h"
#include "learn/peaks.h"
#include "model/mixture_evidence.h"

namespace epreg {
namespace {

// An evidence with no model, whose peaks and integral can be known exactly. Its function takes
// `theta` and returns list(value, gradient, information, freedom), or NULL for a loss of precision.
class FunctionEvidence : public Evidence {
 public:
  FunctionEvidence(Hyperparameters all, const Rcpp::Function& function)
      : all_(std::move(all)), function_(function) {}

  const Hyperparameters& hyperparameters() const override { return all_; }
  Evaluation evaluate(const Vector& theta, double /*tol*/, Purpose /*purpose*/) override {
    const Rcpp::List found = function_(to_r(theta));
    if (found.size() == 0) throw PrecisionLoss("the function has no value");
    Evaluation out;
    out.value = Rcpp::as<double>(entry(found, "value"));
    out.gradient = vector_from(entry(found, "gradient"));
    out.information = vector_from(entry(found, "information"));
    out.freedom = vector_from(entry(found, "freedom"));
    return out;
  }

 private:
  Hyperparameters all_;
  Rcpp::Function function_;
};

Model model_from(SEXP model) {
  Model out{blocks_from(entry(model, "blocks")),
            likelihood_from(entry(model, "likelihood")),
            control_from(entry(model, "control")),
            Rcpp::as<bool>(entry(model, "closed_form")),
            Rcpp::as<bool>(entry(model, "corrected")),
            Rcpp::as<bool>(entry(model, "freezes")),
            nullptr,
            nullptr,
            nullptr};
  out.keep = [keep = Rcpp::Function(entry(model, "keep"))](const Vector& theta, const Run& run) {
    return std::any(Rcpp::RObject(keep(to_r(theta), to_r(run.outcome))));
  };
  out.expect = [expect = Rcpp::Function(entry(model, "expect"))](Index nodes) {
    expect(static_cast<double>(nodes));
  };
  if (entry(model, "announce") == R_NilValue) return out;
  out.announce = [announce = Rcpp::Function(entry(model, "announce"))](const Vector& theta,
                                                                       Evidence::Purpose purpose) {
    announce(to_r(theta), purpose == Evidence::Purpose::node);
  };
  return out;
}

Rcpp::List run_to_r(const Run& run) {
  Rcpp::List out = to_r(run.outcome);
  set_entry(out, {"terms", to_r(run.moments.terms)});
  set_entry(out, {"sweeps_so_far", static_cast<double>(run.sweeps_so_far)});
  return out;
}

}  // namespace

Extent extent_from(SEXP extent) {
  return {Rcpp::as<double>(entry(extent, "rows")), Rcpp::as<double>(entry(extent, "mass")),
          Rcpp::as<bool>(entry(extent, "discrete")), Rcpp::as<double>(entry(extent, "deepest"))};
}

Rcpp::List to_r(const SearchPoint& point) {
  const Evaluation& evidence = point.evidence;
  return record(
      {{"theta", to_r(point.theta)},
       {"tol", point.tol},
       {"height", point.height},
       {"gradient", to_r(point.gradient)},
       {"information", to_r(point.information)},
       {"evidence", record({{"height", evidence.value}, {"gradient", to_r(evidence.gradient)}})},
       {"slack", evidence.slack},
       {"outcome", evidence.run ? run_to_r(*evidence.run) : Rcpp::List()}});
}

Rcpp::List to_r(const Node& node) {
  Rcpp::List out = to_r(node.point);
  if (node.component.has_value()) {
    set_entry(out, {"component", std::any_cast<Rcpp::RObject>(node.component)});
  }
  return out;
}

}  // namespace epreg

// Gives an open engine its search. The `model` has the fields of src/model/model_evidence.h, and
// where the engine has coefficients' sites, their `patience`.
// [[Rcpp::export(rng = false)]]
void cpp_search_open(SEXP handle, const Rcpp::List& model, bool with_prior, double tol) {
  epreg::Session& session = *Rcpp::XPtr<epreg::Session>(handle);
  session.borrowed.push_back(model);
  if (session.coefficient_sites) {
    session.evidence = std::make_unique<epreg::MixtureEvidence>(
        *session.solver, epreg::model_from(model), *session.coefficient_sites,
        Rcpp::as<int>(epreg::entry(model, "patience")));
  } else {
    session.evidence =
        std::make_unique<epreg::ModelEvidence>(*session.solver, epreg::model_from(model));
  }
  session.search.emplace(*session.evidence, with_prior, tol);
}

// Returns the handle of a search with no engine, for cpp_engine_close().
// [[Rcpp::export(rng = false)]]
SEXP cpp_search_function(const Rcpp::List& blocks, const Rcpp::Function& evidence, bool with_prior,
                         double tol) {
  auto session = std::make_unique<epreg::Session>();
  session->evidence = std::make_unique<epreg::FunctionEvidence>(
      epreg::blocks_from(blocks).hyperparameters(), evidence);
  session->search.emplace(*session->evidence, with_prior, tol);
  return Rcpp::XPtr<epreg::Session>(session.release());
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_search_visit(SEXP handle, SEXP theta) {
  return epreg::to_r(epreg::search_of(handle).visit(epreg::vector_from(theta)));
}

// To the first peak, with any omitted term.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_search_climb(SEXP handle) {
  epreg::Search& search = epreg::search_of(handle);
  const epreg::Peak peak = epreg::climb_corrected(search, search.node_tol()).peak;
  return epreg::record({{"point", epreg::to_r(peak.point)}, {"found", peak.found}});
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_search_maximise(SEXP handle, const Rcpp::List& extent) {
  const epreg::Maximum best = epreg::maximise(epreg::search_of(handle), epreg::extent_from(extent));
  return epreg::record({{"node", epreg::to_r(best.node)},
                        {"found", best.found},
                        {"reported", epreg::to_r(best.reported)}});
}

// At the last point.
// [[Rcpp::export(rng = false)]]
double cpp_search_omitted(SEXP handle) {
  epreg::Evidence& evidence = epreg::search_of(handle).evidence();
  return evidence.omits_term() ? evidence.omitted_term().value : 0;
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_search_trace(SEXP handle) {
  return dynamic_cast<epreg::ModelEvidence&>(epreg::search_of(handle).evidence()).trace();
}

// The `theta` and `outcome` of the last run, also if that ended the search with an error.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_search_last_run(SEXP handle) {
  const auto& evidence = dynamic_cast<epreg::ModelEvidence&>(epreg::search_of(handle).evidence());
  return epreg::record({{"theta", epreg::to_r(evidence.last_theta())},
                        {"outcome", epreg::to_r(evidence.last_run().outcome)}});
}
