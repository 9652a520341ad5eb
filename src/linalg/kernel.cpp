#include "linalg/kernel.h"

#include "linalg/panel_tiling.h"
#include "linalg/product_tiling.h"

// MinGW does not align the stack for AVX, so Windows takes the portable code.
#if defined(__x86_64__) && !defined(_WIN32)
#define EPREG_WIDE_VECTORS
#endif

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

#ifdef EPREG_WIDE_VECTORS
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
InstructionSet named(const char* name) {
  return {name, {Entries::product, Entries::map, Entries::sums}};
}

}  // namespace

std::vector<InstructionSet> instruction_sets() {
  std::vector<InstructionSet> sets;
#ifdef EPREG_WIDE_VECTORS
  if (__builtin_cpu_supports("fma")) {
    if (__builtin_cpu_supports("avx512f")) sets.push_back(named<Avx512>("avx512"));
    if (__builtin_cpu_supports("avx2")) sets.push_back(named<Avx2>("avx2"));
  }
#endif
  sets.push_back(named<Portable>("portable"));
  return sets;
}

}  // namespace epreg
