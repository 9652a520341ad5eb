#include "posterior/blur.h"

#include <algorithm>
#include <cmath>

namespace epreg {

Matrix blurred(const ConstMatrixRef& bins, double scale, Normal added) {
  constexpr double kReach = 4.5;
  Matrix moved = scale < 0 ? Matrix(bins.colwise().reverse()) : Matrix(bins);
  moved.col(0) = scale * moved.col(0).array() + added.mean;
  moved.col(1) *= std::abs(scale);
  const double sd = std::sqrt(added.var);
  const double width = std::max(moved.col(1).dot(moved.col(2)), sd / 4);
  // The bins' own width hides less than this.
  if (!(sd > 0.4 * width)) return moved;

  const double low = moved(0, 0) - kReach * sd;
  const auto count =
      static_cast<Index>((moved(moved.rows() - 1, 0) + kReach * sd - low) / width) + 2;
  Matrix out = Matrix::Zero(count, 3);
  out.col(0).setLinSpaced(low, low + width * static_cast<double>(count - 1));
  out.col(1).setConstant(width);
  for (Index k = 0; k < moved.rows(); ++k) {
    const double own = std::sqrt(std::max(
        added.var + (std::pow(moved(k, 1), 2) - width * width) / 12, 0.16 * width * width));
    const double place = (moved(k, 0) - low) / width;
    const auto first = std::max<Index>(static_cast<Index>(place - kReach * own / width), 0);
    const auto last = std::min(static_cast<Index>(place + kReach * own / width) + 2, count);
    const Eigen::ArrayXd kernel =
        (-0.5 * ((out.col(0).segment(first, last - first).array() - moved(k, 0)) / own).square())
            .exp();
    out.col(2).segment(first, last - first) += (moved(k, 2) / kernel.sum()) * kernel.matrix();
  }
  return out;
}

}  // namespace epreg
