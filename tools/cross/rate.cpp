// Prints the fastest instruction set, and its best rate in GFLOP/s on one thread.
#include <chrono>
#include <cstdio>

#include "linalg/product.h"

int main() {
  using Clock = std::chrono::steady_clock;
  constexpr int kSize = 768;
  const epreg::InstructionSet set = epreg::instruction_sets().front();
  epreg::Team team(1, set.kernels, [] {});
  const epreg::Matrix left = epreg::Matrix::Random(kSize, kSize);
  epreg::Matrix out(kSize, kSize);
  double best = 0;
  for (int turn = 0; turn < 20; ++turn) {
    const auto started = Clock::now();
    multiply(team, out, epreg::view(left), epreg::view(left).t());
    const std::chrono::duration<double> time = Clock::now() - started;
    best = std::max(best, 2e-9 * kSize * kSize * kSize / time.count());
  }
  std::printf("%s %.2f", set.name.c_str(), best);
}
