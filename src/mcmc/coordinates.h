// Coordinates z in which the coefficients are nearly standard normal, whatever the hyperparameters.
//
// The linear predictors are base + A w, where the `white` coefficients w are standard normal under
// the prior. Under the prior and the sites, w is normal with a mean m and a covariance R'R, and
// w = m + R'z. Any such map gives the same posterior, so rounding in m or R costs only speed.
#ifndef EPREG_MCMC_COORDINATES_H
#define EPREG_MCMC_COORDINATES_H

#include <functional>
#include <memory>

#include "mcmc/target.h"

namespace epreg {

// What the hyperparameters and the components make of the prior and the sites.
struct Setting {
  Vector sd;  // of each coefficient's prior, in its unit sd
  EffectPrior effects;
  double strength = 1;  // multiplies every site's precision
  Vector slope;         // of the log sites at the base
};

struct Position {
  Vector z;
  Vector white;
  Vector eta;
  Vector slope;  // of the log likelihood
  double log_density = 0;
};

// What the sites say of effects e that are added to some columns, in their unit sds. With all
// coefficients integrated out, their log likelihood is score' e - e' precision e / 2.
struct ColumnForm {
  Matrix precision;
  Vector score;
  Matrix overlap;  // the precision if the coefficients were known
};

class Coordinates {
 public:
  Coordinates() = default;
  Coordinates(const Coordinates&) = delete;
  Coordinates& operator=(const Coordinates&) = delete;
  virtual ~Coordinates() = default;

  virtual Index size() const = 0;
  // Returns false if rounding leaves no map. The methods below it are of the last call, and the
  // setting must outlive it.
  virtual bool place(const Setting& setting) = 0;

  // The log of the determinant of R.
  virtual double log_volume() const = 0;
  // Sets `white` and `eta` from z.
  virtual void map(Position& position) const = 0;
  // It is -|w|^2 / 2 unless random effects have a structure.
  virtual double log_prior(const Position& position) const {
    return -position.white.squaredNorm() / 2;
  }
  // Of the log likelihood plus that, in z.
  virtual Vector gradient(const Position& position) const = 0;
  virtual ColumnForm form(const Columns& columns) const = 0;

  // The design's coefficients in their prior sds, with a draw of what the position leaves open.
  virtual Vector coefficients(const Position& position, Random& random) const = 0;
  // In their own units: see Effects::unwhiten().
  virtual Vector effects(const Position& /*position*/) const { return {}; }
};

// Makes coordinates that share what does not depend on the setting.
using CoordinatesMaker = std::function<std::unique_ptr<Coordinates>(Team&)>;

// w has an entry for each coefficient and each random effect.
CoordinatesMaker primal_coordinates(Team& team, const Target& target);
// w has an entry for each row. There are no random terms.
CoordinatesMaker dual_coordinates(Team& team, const Target& target);

}  // namespace epreg

#endif
