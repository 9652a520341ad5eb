#!/usr/bin/env bash
# R CMD check --as-cran, failing on any error or warning. It needs neither the network nor LaTeX.
set -euo pipefail
source=$PWD
rm -rf "$BUILD/check"
mkdir -p "$BUILD/check"
cd "$BUILD/check"
export MAKEFLAGS=-j2 _R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false
# Under the flags of `make install`, ccache has every object already.
export R_MAKEVARS_USER=$BUILD/Makevars
# Debian sets this variable as R starts, so it goes in a file that is read later.
export R_CHECK_ENVIRON=$PWD/check.Renviron
known='-Wformat -Werror=format-security -Wdate-time -Wno-cast-function-type'
echo "_R_CHECK_COMPILATION_FLAGS_KNOWN_='$WARNINGS $known'" >"$R_CHECK_ENVIRON"
R CMD build "$source"
R CMD check --as-cran --no-manual epreg_*.tar.gz
! grep -E '^Status:.*(ERROR|WARNING)' epreg.Rcheck/00check.log
