#include "guard.h"

namespace epreg {

SEXP guarded(SEXP (*call)(void*), void* body) {
  BEGIN_RCPP
  return call(body);
  END_RCPP
}

}  // namespace epreg
