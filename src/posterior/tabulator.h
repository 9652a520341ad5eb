// The second step of a correction: the whole law of a strongly skewed function, by conditioning on
// it. Coefficients, predictions and the rows at a link's boundary all take this path, and differ
// only in which of them are worth its cost.
#ifndef EPREG_POSTERIOR_TABULATOR_H
#define EPREG_POSTERIOR_TABULATOR_H

#include "posterior/conditioning.h"
#include "posterior/saved.h"

namespace epreg {

// The work is bounded by counts of operations, of which a machine does some billions a second.
namespace budget {
constexpr double kNeeded = 4e9;    // for the coefficients that need a table
constexpr double kOptional = 2e8;  // for those that may gain by one
constexpr double kRow = 6e7;       // for a prediction
constexpr double kUrgentRow = 1e9;
constexpr double kAllRows = 1e11;
}  // namespace budget

// The law of one of some functions, standardised under EP's own.
struct Tabulated {
  Index function;
  Conditioned law;
};

// Picks the functions to tabulate, from what each would cost.
using TableChoice = std::function<Positions(const Vector& cost)>;

// Holds the rows that conditioning may move, in the coordinates where the component is standard
// normal.
class Tabulator {
 public:
  // Null if setting it up is beyond `most` operations.
  static std::unique_ptr<Tabulator> within(double most, const SavedComponent& component,
                                           const CorrectionSettings& settings);
  Tabulator(const SavedComponent& component, const CorrectionSettings& settings,
            const ConstMatrixMap& root, Positions rows, double cost);

  double cost() const { return cost_; }
  const Positions& rows() const { return rows_; }
  // Those of the chosen functions for which EP succeeds, in the order of the choice. A cost above a
  // function's entry of `most` is given as infinite.
  std::vector<Tabulated> tabulate(const Functions& functions, const Vector& most, TableUse use,
                                  const TableChoice& choose) const;

 private:
  void add_prior_rows();
  std::pair<double, double> bounds(const Vector& direction) const;

  const SavedComponent& component_;
  const CorrectionSettings& settings_;
  ConstMatrixMap root_;
  Positions rows_;
  Positions mixed_;  // the coefficients whose prior is a fixed mixture
  double cost_;
  Matrix y_;              // a column for each row
  mutable Matrix sites_;  // their precisions, shifts and means; a SiteTable cannot be constant
};

// Each column over its length.
Matrix unit_columns(Matrix columns);

}  // namespace epreg

#endif
