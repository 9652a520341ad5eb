// What the rows' sites say of effects added to some columns, with a normal prior integrated out.
//
// In each column's unit sd, the effects e have the log likelihood score' e - e' M e / 2. M is never
// formed on wide data:
//   M e = transposed_image(weigh(image(e))), and e' M f = image(e)' weigh(image(f)).
#ifndef EPREG_EP_BACKGROUND_H
#define EPREG_EP_BACKGROUND_H

#include <memory>

#include "ep/coefficients.h"
#include "ep/dual.h"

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
  virtual Vector transposed_image(const Vector& weighed) const = 0;

  Vector score;
  Vector precision;  // the diagonal of M
};

std::unique_ptr<Background> dual_background(Team& team, const ScaledColumns& columns, RowForm form,
                                            const Known& known);
// `law` is the posterior of the sites that `source` reads, and `unit` has every column's unit sd.
std::unique_ptr<Background> primal_background(Team& team, const RowSource& source,
                                              const Whitening& law, const Vector& unit,
                                              const Columns& columns);

// The value that exactly `rank` others come before, in falling order; zero if there are too few.
double ranked(Vector values, Index rank);

}  // namespace epreg

#endif
