// All the hyperparameters of a model: its blocks, one after another in one `theta`.
#ifndef EPREG_LEARN_BLOCK_LIST_H
#define EPREG_LEARN_BLOCK_LIST_H

#include <memory>

#include "learn/hyperparameter_block.h"

namespace epreg {

class BlockList {
 public:
  void add(std::unique_ptr<const HyperparameterBlock> block);

  const Hyperparameters& hyperparameters() const { return all_; }

  // See HyperparameterBlock.
  Values values(const Vector& theta) const;
  Slopes slopes(const Vector& theta, const Run& run) const;
  Vector reported(const Vector& theta) const;
  Vector floors(const Vector& theta, const Run& run) const;
  Variances variances() const;
  Vector errors(const Vector& theta, const Run& run) const;
  std::function<Vector(const Vector&)> features(const Vector& theta, const Run& run) const;

 private:
  struct Part {
    std::unique_ptr<const HyperparameterBlock> block;
    Index first;

    template <class Whole>
    auto of(Whole& whole) const {
      return whole.segment(first, block->size());
    }
  };

  std::vector<Part> parts_;
  Hyperparameters all_;
};

}  // namespace epreg

#endif
