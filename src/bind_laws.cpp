// The laws of R/util-law.R.
#include "bridge.h"
#include "posterior/blur.h"
#include "posterior/convolution.h"
#include "posterior/mixture.h"

namespace epreg {
namespace {

// list(weight, mean, var, skewness, stretch, tables, parts)
class Laws {
 public:
  explicit Laws(const Rcpp::List& law)
      : weight_(vector_from(entry(law, "weight"))),
        mean_(matrix_from(entry(law, "mean"))),
        var_(matrix_from(entry(law, "var"))),
        skewness_(readable(entry(law, "skewness"))),
        stretch_(readable(entry(law, "stretch"))),
        tables_(entry(law, "tables")),
        parts_(entry(law, "parts")) {}

  Index rows() const { return mean_.rows(); }
  Index components() const { return weight_.size(); }

  void add(Mixture& mixture, Index row, Index k) const {
    const Index at = row + k * rows();
    SEXP table = tables_ == R_NilValue ? R_NilValue : VECTOR_ELT(tables_, at);
    if (table == R_NilValue) {
      const double stretch = stretch_ == nullptr ? 0 : stretch_[at];
      const double skewness = skewness_ == nullptr ? 0 : skewness_[at];
      if (add_parts(mixture, row, k, skewness)) return;
      mixture.add(weight_(k), mean_(row, k), var_(row, k) * (1 + stretch), skewness);
      return;
    }
    const auto bins = matrix_from(table);
    for (Index i = 0; i < bins.rows(); ++i) {
      mixture.add_bin(weight_(k) * bins(i, 2), bins(i, 0), bins(i, 1));
    }
  }

 private:
  // Returns false if the entry has none. The rows' third derivative is the same in every part, so
  // a part's skewness goes with the cube of its sd.
  bool add_parts(Mixture& mixture, Index row, Index k, double skewness) const {
    if (parts_ == R_NilValue) return false;
    const auto all = matrix_from(parts_);
    const Index count = all.cols() / (3 * components());
    const auto own = all.row(row).segment(3 * count * k, 3 * count);
    for (Index i = 0; i < count; ++i) {
      const double var = own(2 * count + i);
      const double share = std::min(var / var_(row, k), 1.0);
      if (own(i) == 0) continue;
      const double shape = skewness * share * std::sqrt(share);
      mixture.add(weight_(k) * own(i), own(count + i), var, std::abs(shape) > 0.01 ? shape : 0);
    }
    return own.head(count).sum() > 0;
  }

  ConstVectorMap weight_;
  Eigen::Map<const Matrix> mean_;
  Eigen::Map<const Matrix> var_;
  const double* skewness_;
  const double* stretch_;
  SEXP tables_;
  SEXP parts_;
};

}  // namespace
}  // namespace epreg

// A column for each standard normal score.
// [[Rcpp::export(rng = false)]]
SEXP cpp_law_quantiles(const Rcpp::List& law, SEXP scores) {
  const epreg::Laws laws(law);
  const auto wanted = epreg::vector_from(scores);
  epreg::Matrix out(laws.rows(), wanted.size());
  epreg::Mixture mixture;
  for (epreg::Index i = 0; i < laws.rows(); ++i) {
    if (i % 4096 == 4095) Rcpp::checkUserInterrupt();
    mixture.clear();
    for (epreg::Index k = 0; k < laws.components(); ++k) laws.add(mixture, i, k);
    out.row(i) = mixture.quantiles(wanted);
  }
  return epreg::to_r(out);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_law_parts(const Rcpp::List& law) {
  const epreg::Laws laws(law);
  std::vector<int> row;
  std::vector<int> component;
  std::vector<double> weight;
  std::vector<double> mean;
  std::vector<double> var;
  epreg::Mixture mixture;
  for (int i = 0; i < laws.rows(); ++i) {
    for (int k = 0; k < laws.components(); ++k) {
      mixture.clear();
      laws.add(mixture, i, k);
      for (const epreg::Part& part : mixture.parts()) {
        row.push_back(i + 1);
        component.push_back(k + 1);
        weight.push_back(part.weight);
        mean.push_back(part.mean);
        var.push_back(part.bin ? 0 : part.sd * part.sd);
      }
    }
  }
  return epreg::record(
      {{"row", row}, {"component", component}, {"weight", weight}, {"mean", mean}, {"var", var}});
}

// Each table times its `scale`, plus a normal variable.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_blur_tables(const Rcpp::List& tables, const Rcpp::NumericVector& scale,
                           const Rcpp::NumericVector& mean, const Rcpp::NumericVector& var) {
  Rcpp::List out(tables.size());
  for (R_xlen_t i = 0; i < tables.size(); ++i) {
    out[i] =
        epreg::to_r(epreg::blurred(epreg::matrix_from(tables[i]), scale[i], {mean[i], var[i]}));
  }
  return out;
}

// The parts of some linear functions, a row each, from those of the coefficients. `slopes` has a
// column for each function: see src/posterior/convolution.h.
// [[Rcpp::export(rng = false)]]
SEXP cpp_linear_parts(SEXP parts, SEXP slopes, const Rcpp::NumericVector& mean,
                      const Rcpp::NumericVector& var) {
  constexpr epreg::Index kParts = epreg::Convolution::kParts;
  const epreg::Convolution convolution(epreg::matrix_from(parts));
  const auto columns = epreg::matrix_from(slopes);
  epreg::Matrix out = epreg::Matrix::Zero(columns.cols(), 3 * kParts);
  for (epreg::Index i = 0; i < out.rows(); ++i) {
    if (i % 4096 == 4095) Rcpp::checkUserInterrupt();
    epreg::Index k = 0;
    for (const epreg::NormalPart& part : convolution.of(columns.col(i), var[i])) {
      out(i, k) = part.weight;
      out(i, kParts + k) = mean[i] + part.mean;
      out(i, 2 * kParts + k++) = part.var;
    }
  }
  return epreg::to_r(out);
}
