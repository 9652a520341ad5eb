// What the rows' sites say of effects added to some columns, with a normal prior integrated out.
//
// In each column's unit sd, the effects e have the log likelihood score' e - e' M e / 2. M is never
// formed on wide data: M e = pull(weigh(image(e))), and e' M f = image(e)' weigh(image(f)).
#ifndef EPREG_SPARSITY_BACKGROUND_H
#define EPREG_SPARSITY_BACKGROUND_H

#include <memory>

#include "ep/engine.h"

namespace epreg {

// On wide data the diagonal of M is most of the work. If it is known from sites nearly like these,
// only the columns of most `interest` are measured again, and the others follow in proportion.
struct Known {
  Vector precision;  // or empty
  Vector interest;
};

class Background {
 public:
  Background() = default;
  Background(const Background&) = delete;
  Background& operator=(const Background&) = delete;
  virtual ~Background() = default;

  virtual Vector image(const Vector& effects) const = 0;
  virtual Vector weigh(const Vector& image) const = 0;
  virtual Vector pull(const Vector& weighed) const = 0;

  Vector score;
  Vector precision;  // the diagonal of M
};

// Under the prior and the sites that the engine last had.
std::unique_ptr<Background> background_of(Engine& engine, const Rows& rows, const Columns& columns,
                                          const Known& known);

// The value that exactly `rank` others come before, in falling order; zero if there are too few.
double ranked(Vector values, Index rank);

}  // namespace epreg

#endif
