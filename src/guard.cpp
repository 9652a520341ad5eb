#include "guard.h"

#include "ep/geometry.h"

namespace epreg {

SEXP guarded(SEXP (*call)(void*), void* body) {
  BEGIN_RCPP
  try {
    return call(body);
  } catch (const PrecisionLoss& loss) {
    const Rcpp::Function refuse("refuse_precision", "epreg");
    return refuse(loss.what());
  }
  END_RCPP
}

}  // namespace epreg
