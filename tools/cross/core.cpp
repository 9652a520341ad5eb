// Checks the vector code of each instruction set against plain loops, on a system without R. The
// argument, if any, is the set that must come first.
#include <cstdio>
#include <string>

#include "ep/row_pass.h"

namespace {

using epreg::Index;
using epreg::Matrix;
using epreg::Team;
using epreg::Vector;

class Report {
 public:
  void expect_close(const std::string& what, const Matrix& found, const Matrix& wanted,
                    double tolerance) {
    const double error = (found - wanted).norm() / wanted.norm();
    ++checks_;
    if (error <= tolerance) return;
    ++failures_;
    std::printf("FAILED: %s is off by %g\n", what.c_str(), error);
  }

  bool finish(const std::string& name) const {
    std::printf("%s: %d of %d checks hold\n", name.c_str(), checks_ - failures_, checks_);
    return failures_ == 0;
  }

 private:
  int checks_ = 0;
  int failures_ = 0;
};

Matrix lower(const Matrix& matrix) { return matrix.triangularView<Eigen::Lower>(); }

void check_products(Team& team, Report& report) {
  for (const Index size : {1, 7, 29, 271}) {
    const Matrix left = lower(Matrix::Random(size, size));
    const Matrix right = Matrix::Random(size + 3, size);
    const Matrix wanted = left.lazyProduct(right.transpose());
    for (const auto shape : {epreg::Shape::full, epreg::Shape::lower}) {
      const Matrix found = product(team, epreg::view(left, shape), epreg::view(right).t());
      report.expect_close("a product of size " + std::to_string(size), found, wanted, 1e-13);
    }
  }
}

// Some numeric columns, then those of a factor, stored densely and as entries.
struct Predictors {
  static constexpr Index kRows = 1001;
  static constexpr Index kNumeric = 11;
  static constexpr Index kLevels = 20;

  Matrix x = Matrix::Zero(kRows, kNumeric + kLevels);
  Vector centre = 0.1 * Vector::Random(x.cols());
  Vector ones = Vector::Ones(kRows);
  std::vector<std::vector<int>> members = std::vector<std::vector<int>>(kLevels);

  Predictors() {
    x.leftCols(kNumeric).setRandom();
    for (int row = 0; row < kRows; ++row) {
      x(row, kNumeric + row % kLevels) = 1;
      members[row % kLevels].push_back(row);
    }
  }

  epreg::Design design(bool compressed) const {
    epreg::Design out;
    out.rows = kRows;
    out.cols = x.cols();
    out.centre = centre.data();
    out.values = x.data();
    if (!compressed) return out;
    for (Index col = 0; col < kNumeric; ++col) out.apart.push_back({nullptr, &x(0, col), kRows});
    for (const auto& rows : members) {
      out.apart.push_back({rows.data(), ones.data(), static_cast<Index>(rows.size())});
    }
    return out;
  }
};

// From sites of zero, a pass gives each row the moments of its marginal.
void check_pass(Team& team, const std::string& family, bool compressed, Report& report) {
  const Predictors data;
  const Index cols = data.x.cols();
  const epreg::Whitening law{0.3 * Vector::Random(cols), 0.005 * lower(Matrix::Random(cols, cols))};
  Vector y(Predictors::kRows);
  for (Index i = 0; i < y.size(); ++i) y(i) = (family == "gamma" ? 0.5 : 0) + (i % 3 == 0 ? 1 : 0);
  const double parameter = 2.5;
  epreg::Observations observed;
  observed.y = y.data();
  observed.parameter = &parameter;
  observed.learning = true;
  const epreg::Likelihood likelihood(family, observed);
  Vector precision = Vector::Zero(y.size());
  Vector shift = precision;
  const epreg::PassSums found = pass_over_rows(
      team, data.design(compressed), {likelihood, {precision.data(), shift.data()}, nullptr},
      {epreg::PassTask::update, law});

  Matrix outer = Matrix::Zero(cols, cols);
  Vector linear = Vector::Zero(cols);
  Eigen::Vector2d totals = Eigen::Vector2d::Zero();
  for (Index i = 0; i < y.size(); ++i) {
    const Vector z = data.x.row(i).transpose() - data.centre;
    const Vector whitened = law.root.lazyProduct(z);
    const double mean = z.dot(law.mean);
    const epreg::Tilted tilted = likelihood.tilt(i, {mean, whitened.squaredNorm()});
    outer += tilted.precision * whitened.lazyProduct(whitened.transpose());
    linear += (tilted.slope + tilted.precision * (tilted.mean - mean)) * whitened;
    totals += Eigen::Vector2d(tilted.log_z, tilted.score);
  }
  report.expect_close(family + "'s precision", lower(found.sites.outer), lower(outer), 1e-8);
  report.expect_close(family + "'s gradient", found.sites.linear, linear, 1e-8);
  report.expect_close(family + "'s evidence and score",
                      Eigen::Vector2d(found.tally.evidence, found.tally.score), totals, 1e-8);
}

// Windows aligns its stack to 16 bytes, so each of the four places within 64 is tried.
[[gnu::noinline]] void check_at_depth(int depth, Team& team, Report& report) {
  auto* gap = static_cast<volatile char*>(__builtin_alloca(16 * depth + 1));
  *gap = 0;
  check_products(team, report);
  for (const char* family : {"logit", "probit", "cloglog", "poisson", "gamma", "negbin"}) {
    for (const bool compressed : {false, true}) check_pass(team, family, compressed, report);
  }
}

}  // namespace

int main(int count, char** arguments) {
  const auto sets = epreg::instruction_sets();
  bool good = count < 2 || sets.front().name == arguments[1];
  for (const epreg::InstructionSet& set : sets) {
    Report report;
    for (int depth = 0; depth < 5; ++depth) {
      Team team(depth < 4 ? 1 : 2, set.kernels, [] {});
      check_at_depth(depth, team, report);
    }
    good = report.finish(set.name) && good;
  }
  return good ? 0 : 1;
}
