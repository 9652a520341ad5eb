// Standard normal scores that are the same in every fit, and owe nothing to R's random numbers.
#ifndef EPREG_SAMPLING_SCORES_H
#define EPREG_SAMPLING_SCORES_H

#include <cstdint>
#include <string_view>
#include <vector>

#include "linalg/matrix.h"
#include "linalg/team.h"

namespace epreg {

// Independent numbers, by the SplitMix64 generator.
class Stream {
 public:
  explicit Stream(std::uint64_t state = 0) : state_(state) {}

  double uniform();
  Matrix scores(Index rows, Index cols);

 private:
  std::uint64_t state_;
};

// A Stream for each key, which can be read at any place.
class KeyedScores {
 public:
  // The keys are whole numbers.
  explicit KeyedScores(const ConstVectorMap& keys);

  // A row for each key, and a column for each place from the `first` on.
  void fill(std::uint64_t first, MatrixRef out) const;

 private:
  std::vector<std::uint64_t> starts_;
};

std::uint64_t hash_of(std::string_view text);

// The rows of Halton's sequence, with each digit scrambled. In a few dimensions they fill space far
// more evenly than independent points, and in many they are no worse.
class EvenScores {
 public:
  explicit EvenScores(Index size);

  // Valid until the next call.
  ConstMatrixRef rows(Team& team, Index first, Index count);

 private:
  // For each column, what each value of each digit of a row's number adds to its probability.
  std::vector<Matrix> digits_;
  Matrix known_;
};

}  // namespace epreg

#endif
