// Storage for the large matrices of a fit. On a virtual machine the first touch of a small page can
// cost as much as all the arithmetic done on it, so large blocks ask for huge pages.
#ifndef EPREG_LINALG_SLAB_H
#define EPREG_LINALG_SLAB_H

#include "linalg/matrix.h"

namespace epreg {

// Maps memory that is about to be filled in one call, in huge pages where they fit. Only a hint.
void prepare_pages(void* start, std::size_t bytes);

// A matrix of unspecified values whose columns start on cache lines.
class Slab : public Eigen::Map<Matrix, Eigen::Unaligned, Eigen::OuterStride<>> {
 public:
  using View = Eigen::Map<Matrix, Eigen::Unaligned, Eigen::OuterStride<>>;

  Slab() : Slab(0, 0) {}
  Slab(Index rows, Index cols) : Slab(Block(padded(rows) * cols), rows, cols) {}
  // A move leaves its source with no rows and no columns.
  Slab(Slab&& other) noexcept : View(other), block_(std::move(other.block_)) { other.empty(); }
  Slab(const Slab&) = delete;
  Slab& operator=(const Slab&) = delete;
  Slab& operator=(Slab&& other) noexcept;
  ~Slab() = default;

 private:
  class Block {
   public:
    explicit Block(Index doubles);
    Block(Block&& other) noexcept { *this = std::move(other); }
    Block(const Block&) = delete;
    Block& operator=(const Block&) = delete;
    Block& operator=(Block&& other) noexcept;
    ~Block();

    double* data() const { return data_; }

   private:
    void* start_ = nullptr;
    std::size_t mapped_ = 0;  // bytes, or zero for memory from the heap
    double* data_ = nullptr;
  };

  // An odd number of cache lines, so that a row's entries fall in different cache sets.
  static Index padded(Index rows) { return (ceil_div(rows, 8) | 1) * 8; }

  Slab(Block block, Index rows, Index cols)
      : View(block.data(), rows, cols, Eigen::OuterStride<>(padded(rows))),
        block_(std::move(block)) {}

  void empty() noexcept;

  Block block_;
};

}  // namespace epreg

#endif
