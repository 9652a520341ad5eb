// Neighbouring rows whose tilted moments are found together. One thread keeps one for a whole pass.
#ifndef EPREG_LIKELIHOOD_BLOCK_H
#define EPREG_LIKELIHOOD_BLOCK_H

#include <array>

#include "likelihood/likelihood.h"

namespace epreg {

// No row takes a series under a cavity of more variance than this.
constexpr double kWidestSeries = 0.012;

// What a row of weight one needs that does not depend on its cavity.
struct Constants {
  double log_z = 0;  // NaN if the row is not for a series
  double score = 0;
  double spare = 0;  // for the family's own use
};

struct Block {
  static constexpr Index kRows = 192;
  using Values = std::array<double, kRows>;

  explicit Block(bool use_avx2) : avx2(use_avx2) {}

  // The caller gives the cavities, and takes the moments.
  Values mean{};
  Values var{};
  std::array<Tilted, kRows> tilted;

  // What a family reads. It marks the rows that it has `done`, and leaves the others.
  Index count = 0;
  bool avx2;
  bool learning = false;
  Values y{};
  Values trials{};
  Values weight{};
  Values parameter{};
  std::array<bool, kRows> done{};

  // Counts repeat, and their constants cost more than all the rest.
  struct Remembered {
    double y = -1;
    double trials = 0;
    double parameter = 0;
    Constants constants;
  };
  std::array<Remembered, 256> remembered;
};

}  // namespace epreg

#endif
