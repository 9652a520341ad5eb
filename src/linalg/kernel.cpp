#include "linalg/kernel.h"

#include "linalg/panel_tiling.h"
#include "linalg/product_tiling.h"
#include "linalg/wide.h"

namespace epreg {
namespace {

struct Portable {
  static void product(const Product& job, Range rows, Range cols, double* scratch) {
    ProductTiling<Two, 4>::block(job, rows, cols, scratch);
  }
  static void map(const PanelMap& job, Lookahead& ahead) { PanelTiling<Two, 4>::map(job, ahead); }
  static void sums(const PanelSums& job, Lookahead& ahead, double* scratch) {
    PanelTiling<Two, 4>::sums(job, ahead, scratch);
  }
};

#ifdef __aarch64__
// The tile takes 24 of the 32 registers. GCC would load all its operands ahead, and spill some.
#ifdef __clang__
#define EPREG_IN_ORDER
#else
#define EPREG_IN_ORDER [[gnu::optimize("no-schedule-insns")]]
#endif
struct Neon {
  EPREG_IN_ORDER static void product(const Product& job, Range rows, Range cols, double* scratch) {
    ProductTiling<Two, 8>::block(job, rows, cols, scratch);
  }
  EPREG_IN_ORDER static void map(const PanelMap& job, Lookahead& ahead) {
    PanelTiling<Two, 8>::map(job, ahead);
  }
  EPREG_IN_ORDER static void sums(const PanelSums& job, Lookahead& ahead, double* scratch) {
    PanelTiling<Two, 8>::sums(job, ahead, scratch);
  }
};
#endif

#ifdef EPREG_AVX2
struct Avx2 {
  [[gnu::target("avx2,fma")]] static void product(const Product& job, Range rows, Range cols,
                                                  double* scratch) {
    ProductTiling<Four, 4>::block(job, rows, cols, scratch);
  }
  [[gnu::target("avx2,fma")]] static void map(const PanelMap& job, Lookahead& ahead) {
    PanelTiling<Four, 4>::map(job, ahead);
  }
  [[gnu::target("avx2,fma")]] static void sums(const PanelSums& job, Lookahead& ahead,
                                               double* scratch) {
    PanelTiling<Four, 4>::sums(job, ahead, scratch);
  }
};
#endif

#ifdef EPREG_AVX512
struct Avx512 {
  [[gnu::target("avx512f,fma")]] static void product(const Product& job, Range rows, Range cols,
                                                     double* scratch) {
    ProductTiling<Eight, 8>::block(job, rows, cols, scratch);
  }
  [[gnu::target("avx512f,fma")]] static void map(const PanelMap& job, Lookahead& ahead) {
    PanelTiling<Eight, 8>::map(job, ahead);
  }
  [[gnu::target("avx512f,fma")]] static void sums(const PanelSums& job, Lookahead& ahead,
                                                  double* scratch) {
    PanelTiling<Eight, 8>::sums(job, ahead, scratch);
  }
};
#endif

template <class Entries>
InstructionSet named(const char* name, bool avx2) {
  return {name, {Entries::product, Entries::map, Entries::sums, avx2}};
}

}  // namespace

std::vector<InstructionSet> instruction_sets() {
  std::vector<InstructionSet> sets;
#ifdef EPREG_AVX2
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
#ifdef EPREG_AVX512
    if (__builtin_cpu_supports("avx512f")) sets.push_back(named<Avx512>("avx512", true));
#endif
    sets.push_back(named<Avx2>("avx2", true));
  }
#endif
#ifdef __aarch64__
  sets.push_back(named<Neon>("neon", false));
#endif
  sets.push_back(named<Portable>("portable", false));
  return sets;
}

}  // namespace epreg
