// The product kernels, compiled once for each instruction set and chosen at run time.
#ifndef EPREG_LINALG_KERNEL_H
#define EPREG_LINALG_KERNEL_H

#include <string>
#include <vector>

#include "linalg/lookahead.h"
#include "linalg/operand.h"

namespace epreg {

// A block of the left operand this large is packed and stays in the second-level cache.
constexpr Index kBlockRows = 192;
constexpr Index kBlockDepth = 256;
// Every instruction set's tile height and width divide these.
constexpr Index kTileRows = 24;
constexpr Index kTileCols = 8;
constexpr Index kScratchSize = (kBlockRows + kTileCols) * kBlockDepth;

// Up to kBlockRows rows, a multiple of kTileRows. kTileCols more columns are stored after `cols`.
struct PanelView {
  const double* data;
  Index rows;
  Index cols;
  Index step;
};

// out = panel * matrix', laid out as the panel is. `matrix` is a lower triangle, then one full row,
// then zeros. `squares` gets each row's squared length in the triangle's columns.
struct PanelMap {
  PanelView panel;
  const double* matrix;
  Index matrix_step;
  double* out;
  double* squares;
};

// linear += panel' slope and, unless it is null, outer += panel' diag(weight) panel in its lower
// triangle. Both have room for the panel's spare columns.
struct PanelSums {
  PanelView panel;
  const double* weight;
  const double* slope;
  double* outer;
  Index outer_step;
  double* linear;
};

struct Kernels {
  // Computes up to kBlockRows rows of a product, in the given columns.
  void (*product)(const Product& product, Range rows, Range cols, double* scratch);
  void (*map)(const PanelMap& job, Lookahead& ahead);
  void (*sums)(const PanelSums& job, Lookahead& ahead, double* scratch);
  bool avx2;  // other vector code may use it too
};

struct InstructionSet {
  std::string name;
  Kernels kernels;
};

// What this CPU can run, fastest first. The last is always the portable code.
std::vector<InstructionSet> instruction_sets();

}  // namespace epreg

#endif
