// Runs a binding, and turns its exceptions and interrupts into R's conditions.
#ifndef EPREG_GUARD_H
#define EPREG_GUARD_H

#include <Rcpp.h>
#include <type_traits>

namespace epreg {

SEXP guarded(SEXP (*call)(void*), void* body);

template <class Body>
SEXP guarded(Body body) {
  static_assert(std::is_trivially_destructible_v<Body>, "R's error jumps over this frame");
  return guarded([](void* held) { return (*static_cast<Body*>(held))(); }, &body);
}

}  // namespace epreg

#endif
