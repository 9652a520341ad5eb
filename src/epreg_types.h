// What RcppExports.cpp includes first. Rcpp would give each binding its own copy of the code that
// turns an exception into R's error. Here they share that of guard.cpp, and are compiled for size.
#ifndef EPREG_TYPES_H
#define EPREG_TYPES_H

#include <RcppEigen.h>

#include "guard.h"

#undef BEGIN_RCPP
#undef END_RCPP
#define BEGIN_RCPP return epreg::guarded([&]() __attribute__((cold)) -> SEXP {
#define END_RCPP \
  });

#endif
