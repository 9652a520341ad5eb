#!/usr/bin/env bash
# R CMD check --as-cran, and then the examples, tests and vignettes without the suggested packages.
# It fails on any error, warning or unexplained note, and needs neither the network nor LaTeX.
set -euo pipefail
source=$PWD
rm -rf "$BUILD/check"
mkdir -p "$BUILD/check/bare"
cd "$BUILD/check"
export MAKEFLAGS=-j2 _R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false
# Under the flags of `make install`, ccache has every object already.
export R_MAKEVARS_USER=$BUILD/Makevars
# The library's size is measured without its local symbols, which only a debugger reads.
export _R_SHLIB_STRIP_=true R_STRIP_SHARED_LIB='strip -x'
# The cache's partner packages are not byte-compiled, and an example would pay for compiling them.
export R_ENABLE_JIT=0
# Debian sets this variable as R starts, so it goes in a file that is read later.
export R_CHECK_ENVIRON=$PWD/check.Renviron
known='-Wformat -Werror=format-security -Wdate-time -Wno-cast-function-type'
echo "_R_CHECK_COMPILATION_FLAGS_KNOWN_='$WARNINGS $known'" >"$R_CHECK_ENVIRON"
R CMD build "$source"
R CMD check --as-cran --no-manual epreg_*.tar.gz
Rscript "$source/tools/check-log.R" epreg.Rcheck/00check.log

_R_CHECK_DEPENDS_ONLY_=true _R_CHECK_FORCE_SUGGESTS_=false _R_CHECK_USE_CODETOOLS_=false \
  R CMD check --no-manual --no-codoc --output=bare epreg_*.tar.gz
Rscript "$source/tools/check-log.R" bare/epreg.Rcheck/00check.log
