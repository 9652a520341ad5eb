#include "ep/component.h"

namespace epreg {

void ComponentStore::put_vector(const char* name, const Vector& values) {
  add_vector(name, values.size()) = values;
}

void ComponentStore::put_matrix(const char* name, const ConstMatrixRef& values) {
  add_matrix(name, values.rows(), values.cols()) = values;
}

void ComponentStore::put_lower(const char* name, const ConstMatrixRef& values) {
  const Index size = values.rows();
  double* next = add_vector(name, size * (size + 1) / 2).data();
  for (Index j = 0; j < size; ++j) next = std::copy_n(values.col(j).data() + j, size - j, next);
}

void ComponentStore::put_law(const Whitening& law) {
  put_vector("mean", law.mean);
  put_vector("var", law.root.colwise().squaredNorm());
  put_matrix("root", law.root);
}

}  // namespace epreg
