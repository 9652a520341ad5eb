#include "likelihood/panels.h"

#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <cmath>
#include <vector>

namespace epreg {
namespace {

using Kronrod = boost::math::quadrature::gauss_kronrod<double, 15>;
using Gauss = boost::math::quadrature::gauss<double, 7>;

// Integrals of 1, d, d^2 and the score, for d the distance from the top.
using Sums = std::array<double, 4>;

// A panel that starts at a boundary, where the density goes with a fractional power of the
// distance, has its nodes at the fourth powers.
struct Panel {
  double from;
  double to;
  bool at_boundary;
  Sums sums{};
  Sums error{};
};

class Panels {
 public:
  Panels(const TiltedDensity& density, const Mode& top)
      : density_(density),
        top_(top),
        low_(density.curve.low - top.eta),
        high_(density.curve.high - top.eta),
        // A plateau as wide as the cavity weighs on the variance with the cube of its width.
        depth_(-24 - 1.5 * std::log1p(density.cavity.var / (top.width * top.width))) {}

  // Edges on both sides of a `place`, until the density ends or they are `widest` apart.
  void spread(double place, double width, double widest) {
    if (!(density_.fall(top_, place) > depth_)) return;
    edges_.push_back(place);
    for (const double side : {-1.0, 1.0}) {
      double distance = 3 * width;
      for (int rung = 0; rung < 100 && distance < widest; ++rung, distance *= rung < 2 ? 3 : 4) {
        const double edge = std::clamp(place + side * distance, low_, high_);
        edges_.push_back(edge);
        if (!(density_.fall(top_, edge) > depth_)) break;
      }
    }
  }

  PanelMoments integrate(double tolerance) {
    constexpr std::size_t kMostPanels = 400;
    lay_out();
    for (;;) {
      Sums total{};
      for (const Panel& panel : panels_) {
        for (std::size_t k = 0; k < total.size(); ++k) total[k] += panel.sums[k];
      }
      const double mean = total[1] / total[0];
      const double var = total[2] / total[0] - mean * mean;
      const auto error = [&](const Panel& panel) {
        const Sums& own = panel.error;
        return std::abs(own[0]) + std::abs(own[2] - mean * (2 * own[1] - mean * own[0])) / var;
      };
      const auto worst =
          std::max_element(panels_.begin(), panels_.end(),
                           [&](const Panel& a, const Panel& b) { return error(a) < error(b); });
      if (panels_.empty() || panels_.size() >= kMostPanels ||
          !(error(*worst) > tolerance * total[0])) {
        return {total[0], mean, var, total[3] / total[0]};
      }
      const Panel whole = *worst;
      const double middle =
          whole.from + (whole.to - whole.from) * (whole.at_boundary ? 0.125 : 0.5);
      *worst = measured({whole.from, middle, whole.at_boundary});
      panels_.push_back(measured({middle, whole.to, false}));
    }
  }

 private:
  void lay_out() {
    std::sort(edges_.begin(), edges_.end());
    edges_.erase(std::unique(edges_.begin(), edges_.end()), edges_.end());
    for (std::size_t i = 1; i < edges_.size(); ++i) {
      const double from = edges_[i - 1];
      const double to = edges_[i];
      panels_.push_back(
          measured(to == high_ ? Panel{to, from, true} : Panel{from, to, from == low_}));
    }
  }

  Panel measured(Panel panel) const {
    for (std::size_t i = 0; i < Kronrod::abscissa().size(); ++i) {
      const double gauss = i % 2 == 0 ? Gauss::weights()[i / 2] : 0;
      add(panel, Kronrod::abscissa()[i], Kronrod::weights()[i], gauss);
      if (i > 0) add(panel, -Kronrod::abscissa()[i], Kronrod::weights()[i], gauss);
    }
    return panel;
  }

  void add(Panel& panel, double node, double kronrod, double gauss) const {
    const double u = 0.5 * (1 + node);
    const double cube = panel.at_boundary ? u * u * u : 1;
    const double length = panel.to - panel.from;
    const double distance = panel.from + length * u * cube;
    if (!density_.holds(top_.eta + distance)) return;
    const Point point = density_.curve.height_at(top_.eta + distance);
    const double fall = density_.fall(top_, distance, point.value);
    if (!(fall > depth_ - 30)) return;
    const double mass = std::abs(length) * (panel.at_boundary ? 2 * cube : 0.5) * std::exp(fall);
    const Sums values{mass, mass * distance, mass * distance * distance, mass * point.score};
    for (std::size_t k = 0; k < values.size(); ++k) {
      panel.sums[k] += kronrod * values[k];
      panel.error[k] += (kronrod - gauss) * values[k];
    }
  }

  const TiltedDensity& density_;
  const Mode& top_;
  double low_;  // all places are distances from the top
  double high_;
  double depth_;  // the log density that is negligible
  std::vector<double> edges_;
  std::vector<Panel> panels_;
};

}  // namespace

PanelMoments integrate_panels(const TiltedDensity& density, const Mode& top, const Mode& other,
                              double tolerance) {
  const AnyCurve& curve = density.curve;
  Panels panels(density, top);
  panels.spread(0, top.width, HUGE_VAL);
  if (std::abs(other.eta - top.eta) > std::min(top.width, other.width)) {
    panels.spread(other.eta - top.eta, other.width, HUGE_VAL);
  }
  const auto [first, second] = curve.knees();
  for (const double knee : {first, second}) {
    const double width = width_of(curve, knee, curve.at(knee));
    const double resolved = std::max(top.width, std::abs(knee - top.eta) / 2);
    if (2.5 * width < resolved) panels.spread(knee - top.eta, width, resolved);
    if (second == first) break;
  }
  return panels.integrate(tolerance);
}

}  // namespace epreg
