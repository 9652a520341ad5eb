// The steps of parallel EP where many unknowns each have few rows.
//
// Rows of one level overshoot together, while a level with no events spreads slowly, so no one
// damping suits both. Anderson's method takes the combination of the last few points whose wanted
// changes cancel best. Far from a fixed point it only damps changes that reverse.
#ifndef EPREG_EP_ACCELERATION_H
#define EPREG_EP_ACCELERATION_H

#include "linalg/matrix.h"

namespace epreg {

class Acceleration {
 public:
  explicit Acceleration(Index size);

  // For a new run. What it has learned of the map's slopes is kept, since that changes little.
  void restart();
  void forget() { filled_ = 0; }

  // `change` is what the map would add to the point, and `scaled` the same in comparable units.
  // Replaces `change` with the step to take, and uses `scaled` up.
  void step(Vector& change, Vector& scaled, double gap);

 private:
  void remember(const Vector& change, const Vector& scaled);

  // From each point to the next: of the point plus its change, and of the scaled change.
  Matrix targets_;
  Matrix residuals_;
  Index filled_ = 0;
  Index next_ = 0;
  Vector last_scaled_;
  Vector last_rest_;  // the last change, less the step that was taken
  bool has_last_ = false;
  double damping_ = 1;
};

}  // namespace epreg

#endif
