#include "iterative/krylov.h"

#include <cmath>

#include "design/chosen_rows.h"
#include "ep/geometry.h"

namespace epreg {
namespace {

using Line = Eigen::Array<double, kBatchStep, 1>;

// Of the trapezoid rules below, whose errors fall exponentially with one over this.
constexpr double kLogStep = 0.7;

// S in the basis of one vector's normalised residuals, with alternating signs, is a tridiagonal T.
// The steps of conjugate gradients give its factors.
class Tridiagonal {
 public:
  // The step along a direction, and the ratio of the squared residuals after and before it.
  void add(double step, double ratio) {
    diagonal_.push_back(1 / step + carried_);
    beside_.push_back(std::sqrt(ratio) / step);
    carried_ = ratio / step;
  }

  Index size() const { return size_of(diagonal_); }

  // The first entry of log(T): log x is the integral of 1 / (1 + t) - 1 / (x + t) over t > 0.
  double first_of_log() const {
    double sum = 0;
    for (int node = -55; node <= 45; ++node) {
      const double t = std::exp(kLogStep * node);
      sum += t * (1 / (1 + t) - first_of_inverse(t)(0));
    }
    return kLogStep * sum;
  }

  // The first column of T^-1/2: x^-1/2 is 2 / pi times the integral of 1 / (x + t^2).
  Vector first_of_inverse_root() const {
    constexpr double kTwoOverPi = 0.63661977236758134;
    Vector sum = Vector::Zero(size());
    for (int node = -35; node <= 25; ++node) {
      const double t = std::exp(kLogStep * node);
      sum += t * first_of_inverse(t * t);
    }
    return kTwoOverPi * kLogStep * sum;
  }

 private:
  // The first column of (T + shift I)^-1, by elimination from the last row up.
  Vector first_of_inverse(double shift) const {
    Vector out(size());
    for (Index k = size() - 1; k >= 0; --k) {
      const double taken = k + 1 < size() ? beside_[k] * beside_[k] * out(k + 1) : 0;
      out(k) = 1 / (diagonal_[k] + shift - taken);
    }
    for (Index k = 1; k < size(); ++k) out(k) *= -beside_[k - 1] * out(k - 1);
    return out;
  }

  std::vector<double> diagonal_;
  std::vector<double> beside_;
  double carried_ = 0;
};

// Conjugate gradients from zero, for the `chosen` vectors of `right`.
class Descent {
 public:
  Descent(Team& team, const System& system, const ConstMatrixRef& right, const Positions& chosen,
          const Vector& allowed)
      : residual(batch_height(size_of(chosen)), system.size()),
        solution(residual.rows(), residual.cols()),
        tridiagonals(residual.rows()),
        team_(team),
        system_(system),
        direction_(residual.rows(), residual.cols()),
        image_(residual.rows(), residual.cols()),
        room_(residual.rows(), residual.cols()),
        allowed_(Vector::Zero(residual.rows())) {
    residual.setZero();
    solution.setZero();
    squares.setZero(residual.rows());
    for (Index j = 0; j < system.size(); ++j) {
      for (Index k = 0; k < size_of(chosen); ++k) residual(k, j) = right(chosen[k], j);
      direction_.col(j) = residual.col(j);
      squares += residual.col(j).cwiseAbs2();
    }
    allowed_.head(size_of(chosen)) = entries_at(allowed, chosen).cwiseAbs2();
    open_ = (squares.array() > 0).cast<double>();
  }

  // Returns false, with no step, once every vector has converged.
  bool step() {
    constexpr int kMostSteps = 1000;
    if (open_.sum() == 0) return false;
    if (++steps_ > kMostSteps) throw PrecisionLoss("conjugate gradients do not converge");
    system_.apply(team_, direction_, room_, image_);
    for (Index top = 0; top < residual.rows(); top += kBatchStep) advance(top);
    return true;
  }

  Slab residual;
  Slab solution;
  Vector squares;  // of each residual
  std::vector<Tridiagonal> tridiagonals;

 private:
  // The vectors from `top` on that share a cache line.
  void advance(Index top) {
    const auto line = [top](Slab& batch, Index j) { return Line::Map(batch.col(j).data() + top); };
    Line curvature = Line::Zero();
    for (Index j = 0; j < system_.size(); ++j) curvature += line(direction_, j) * line(image_, j);
    Line length = Line::Zero();
    for (Index k = 0; k < kBatchStep; ++k) {
      if (open_(top + k) == 0) continue;
      length(k) = squares(top + k) / curvature(k);
      if (!(length(k) > 0 && length(k) < kInfinity)) {
        throw PrecisionLoss("the posterior precision is not positive");
      }
    }
    Line left = Line::Zero();
    Line error = Line::Zero();
    for (Index j = 0; j < system_.size(); ++j) {
      line(solution, j) += length * line(direction_, j);
      const Line squared = (line(residual, j) -= length * line(image_, j)).square();
      left += squared;
      error += system_.weight()(j) * squared;
    }
    Line ratio = Line::Zero();
    for (Index k = 0; k < kBatchStep; ++k) {
      if (open_(top + k) == 0) continue;
      ratio(k) = left(k) / squares(top + k);
      squares(top + k) = left(k);
      tridiagonals[top + k].add(length(k), ratio(k));
      if (error(k) <= allowed_(top + k)) open_(top + k) = 0;
    }
    for (Index j = 0; j < system_.size(); ++j) {
      line(direction_, j) = line(residual, j) + ratio * line(direction_, j);
    }
  }

  Team& team_;
  const System& system_;
  Slab direction_;
  Slab image_;
  Slab room_;
  Vector allowed_;  // squared
  Vector open_;     // one for each vector that has not converged, and otherwise zero
  int steps_ = 0;
};

// Gives the threads a few of the `chosen` vectors at a time.
void in_parts(Team& team, const System& system, const Positions& chosen,
              const std::function<void(Team&, const Positions&)>& action) {
  const Index most = system.prefers_narrow_batches() ? kBatchStep : 3 * kBatchStep;
  const Index even = batch_height(ceil_div(size_of(chosen), team.size()));
  run_in_chunks(team, size_of(chosen), std::clamp(even, kBatchStep, most),
                [&](Range part, Team& member) {
                  action(member, {chosen.begin() + part.begin, chosen.begin() + part.end});
                });
}

void add_rows(const Slab& part, const Positions& chosen, MatrixRef out) {
  for (Index j = 0; j < out.cols(); ++j) {
    for (Index k = 0; k < size_of(chosen); ++k) out(chosen[k], j) += part(k, j);
  }
}

Vector weighted_lengths(const ConstMatrixRef& vectors, const Vector& weight) {
  Vector sums = Vector::Zero(vectors.rows());
  for (Index j = 0; j < vectors.cols(); ++j) sums += weight(j) * vectors.col(j).cwiseAbs2();
  return sums.cwiseSqrt();
}

Vector lengths(const ConstMatrixRef& vectors) {
  return weighted_lengths(vectors, Vector::Ones(vectors.cols()));
}

}  // namespace

// The full weight of a flat prior would ask for more digits than there are.
void System::set_prior_shares(const Vector& shares) {
  weight_ = shares.cwiseMax(1e-16).cwiseInverse();
}

Vector error_bounds(const System& system, const ConstMatrixRef& residuals) {
  return weighted_lengths(residuals, system.weight());
}

void add_solutions(Team& team, const System& system, const ConstMatrixRef& right,
                   const Vector& allowed, MatrixRef out) {
  const Vector errors = error_bounds(system, right);
  if (!errors.allFinite()) throw PrecisionLoss("the posterior precision is not finite");
  const Positions open =
      positions_where(right.rows(), [&](Index k) { return errors(k) > allowed(k); });
  in_parts(team, system, open, [&](Team& member, const Positions& chosen) {
    Descent descent(member, system, right, chosen, allowed);
    while (descent.step()) member.poll();
    add_rows(descent.solution, chosen, out);
  });
}

Matrix solutions_of(Team& team, const System& system, const ConstMatrixRef& right, double error) {
  Matrix out = Matrix::Zero(right.rows(), right.cols());
  add_solutions(team, system, right, error * lengths(right), out);
  return out;
}

// A form errs by about the square of its solution's error.
Vector log_forms(Team& team, const System& system, const ConstMatrixRef& vectors, MatrixRef out) {
  const Vector allowed = Vector::Constant(vectors.rows(), 0.1);
  Vector forms = lengths(vectors).cwiseAbs2();
  in_parts(team, system, positions_in({0, vectors.rows()}),
           [&](Team& member, const Positions& chosen) {
             Descent descent(member, system, vectors, chosen, allowed);
             while (descent.step()) member.poll();
             add_rows(descent.solution, chosen, out);
             for (Index k = 0; k < size_of(chosen); ++k) {
               forms(chosen[k]) *= descent.tridiagonals[k].first_of_log();
             }
           });
  return forms;
}

// The result is a combination of the residuals. They would take too much memory, so a second
// descent makes them again, once the first has found their weights.
void times_inverse_root(Team& team, const System& system, MatrixRef vectors) {
  const Vector length = lengths(vectors);
  const Vector allowed = 0.01 * length;
  in_parts(
      team, system, positions_in({0, vectors.rows()}), [&](Team& member, const Positions& chosen) {
        std::vector<Vector> weights;
        {
          Descent first(member, system, vectors, chosen, allowed);
          while (first.step()) member.poll();
          for (Index k = 0; k < size_of(chosen); ++k) {
            weights.emplace_back(length(chosen[k]) * first.tridiagonals[k].first_of_inverse_root());
          }
        }
        Descent second(member, system, vectors, chosen, allowed);
        auto out = vectors.middleRows(chosen[0], size_of(chosen));
        out.setZero();
        for (Index step = 0;; ++step) {
          Vector weight = Vector::Zero(out.rows());
          bool last = true;
          for (Index k = 0; k < out.rows(); ++k) {
            if (step >= weights[k].size()) continue;
            weight(k) = (step % 2 == 0 ? 1 : -1) * weights[k](step) / std::sqrt(second.squares(k));
            last &= step + 1 == weights[k].size();
          }
          out += weight.asDiagonal() * second.residual.topRows(out.rows());
          if (last || !second.step()) break;
        }
      });
}

}  // namespace epreg
