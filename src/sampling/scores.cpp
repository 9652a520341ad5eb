#include "sampling/scores.h"

#include <cmath>

#include "likelihood/special.h"
#include "linalg/bits.h"

namespace epreg {
namespace {

// No sample is larger than this.
constexpr double kMostRows = 1 << 20;

Index prime_after(Index number) {
  for (;;) {
    ++number;
    Index divisor = 2;
    while (divisor * divisor <= number && number % divisor != 0) ++divisor;
    if (divisor * divisor > number) return number;
  }
}

Matrix scrambled_digits(Index base, Stream& stream) {
  const auto radix = static_cast<double>(base);
  Matrix out(base, static_cast<Index>(std::ceil(std::log(kMostRows) / std::log(radix) - 1e-9)));
  double unit = 1;
  for (Index place = 0; place < out.cols(); ++place) {
    unit /= radix;
    for (Index digit = 0; digit < base; ++digit) {
      out(digit, place) = static_cast<double>(digit) * unit;
      const auto other = static_cast<Index>(stream.uniform() * static_cast<double>(digit + 1));
      std::swap(out(digit, place), out(other, place));
    }
  }
  // A digit of zero adds nothing, except in the first place, so that leading zeros can be skipped.
  const Eigen::RowVectorXd zeros = out.row(0);
  out.rowwise() -= zeros;
  out.col(0).array() += zeros.sum() + unit / 2;
  return out;
}

}  // namespace

double Stream::uniform() {
  state_ += kGoldenStep;
  return (static_cast<double>(mixed_bits(state_) >> 12U) + 0.5) * 0x1p-52;
}

Matrix Stream::scores(Index rows, Index cols) {
  Matrix out(rows, cols);
  for (Index i = 0; i < out.size(); ++i) out(i) = normal_quantile(uniform());
  return out;
}

KeyedScores::KeyedScores(const ConstVectorMap& keys) : starts_(keys.size()) {
  for (Index i = 0; i < keys.size(); ++i) {
    starts_[i] = mixed_bits(static_cast<std::uint64_t>(keys(i)));
  }
}

void KeyedScores::fill(std::uint64_t first, MatrixRef out) const {
  for (Index j = 0; j < out.cols(); ++j) {
    const std::uint64_t skipped = kGoldenStep * (first + j);
    for (Index i = 0; i < out.rows(); ++i) {
      out(i, j) = normal_quantile(Stream(starts_[i] + skipped).uniform());
    }
  }
}

std::uint64_t hash_of(std::string_view text) {
  std::uint64_t hash = 0;
  for (const unsigned char byte : text) hash = mixed_bits(hash + kGoldenStep + byte);
  return hash;
}

EvenScores::EvenScores(Index size) : known_(0, size) {
  Stream stream;
  for (Index j = 0, base = 1; j < size; ++j) {
    base = prime_after(base);
    digits_.push_back(scrambled_digits(base, stream));
  }
}

ConstMatrixRef EvenScores::rows(Team& team, Index first, Index count) {
  const Index had = known_.rows();
  if (first + count <= had) return known_.middleRows(first, count);
  known_.conservativeResize(first + count, Eigen::NoChange);
  team.run(known_.cols(), [&](Index j, Team& /*own*/) {
    const Matrix& digits = digits_[j];
    const auto base = static_cast<std::uint32_t>(digits.rows());
    for (Index i = had; i < known_.rows(); ++i) {
      auto rest = static_cast<std::uint32_t>(i);
      double probability = digits(rest % base, 0);
      for (Index place = 1; (rest /= base) > 0; ++place) probability += digits(rest % base, place);
      known_(i, j) = normal_quantile(probability);
    }
  });
  return known_.middleRows(first, count);
}

}  // namespace epreg
