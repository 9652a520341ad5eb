#ifndef EPREG_GROUPED_SETS_H
#define EPREG_GROUPED_SETS_H

#include <algorithm>
#include <numeric>
#include <vector>

#include "linalg/operand.h"

namespace epreg {

// Sets that can be joined. Each is named by its least member.
class Sets {
 public:
  explicit Sets(Index size) : parent_(size) { std::iota(parent_.begin(), parent_.end(), 0); }

  Index find(Index member) {
    while (parent_[member] != member) member = parent_[member] = parent_[parent_[member]];
    return member;
  }

  void join(Index a, Index b) {
    a = find(a);
    b = find(b);
    parent_[std::max(a, b)] = std::min(a, b);
  }

 private:
  std::vector<Index> parent_;
};

}  // namespace epreg

#endif
