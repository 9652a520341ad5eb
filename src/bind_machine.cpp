// What the machine offers, as R/util-machine.R asks for it.
#include <thread>

#ifdef __linux__
#include <sched.h>
#endif

#include "bridge.h"

// [[Rcpp::export(rng = false)]]
std::vector<std::string> cpp_instruction_sets() {
  std::vector<std::string> names;
  for (const epreg::InstructionSet& set : epreg::instruction_sets()) names.push_back(set.name);
  return names;
}

// The cores that this process may use.
// [[Rcpp::export(rng = false)]]
int cpp_cores() {
#ifdef __linux__
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof(allowed), &allowed) == 0) return CPU_COUNT(&allowed);
#endif
  return std::max(1, static_cast<int>(std::thread::hardware_concurrency()));
}
