// A component is the normal law that one run of EP leaves, as a fit stores it: some named arrays.
// Each has a `mean`, a `var`, a `root` and a `rounding` error, and a solver adds what its geometry
// needs.
#ifndef EPREG_EP_COMPONENT_H
#define EPREG_EP_COMPONENT_H

#include "design/row_products.h"

namespace epreg {

// The store owns the memory, so that no large array exists twice.
class ComponentStore {
 public:
  ComponentStore() = default;
  ComponentStore(const ComponentStore&) = delete;
  ComponentStore& operator=(const ComponentStore&) = delete;
  virtual ~ComponentStore() = default;

  // Each adds an array, for the caller to fill.
  virtual VectorMap add_vector(const char* name, Index size) = 0;
  virtual Eigen::Map<Matrix> add_matrix(const char* name, Index rows, Index cols) = 0;

  void put_number(const char* name, double value) { add_vector(name, 1)(0) = value; }
  void put_vector(const char* name, const Vector& values);
  void put_matrix(const char* name, const ConstMatrixRef& values);
  // The lower triangle, column by column.
  void put_lower(const char* name, const ConstMatrixRef& values);
  // The `mean`, `var` and `root`.
  void put_law(const Whitening& law);
};

}  // namespace epreg

#endif
