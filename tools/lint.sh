#!/usr/bin/env bash
# lintr, the lists in src/Makevars, clang-format, the compiler with warnings as errors, and
# clang-tidy. Runs them all.
set -uo pipefail
status=0
Rscript tools/lint.R || status=1
Rscript tools/makevars.R --check || status=1

sources=$(find src tools -name '*.cpp' ! -name RcppExports.cpp | sort)
clang-format --dry-run --Werror $sources $(find src -name '*.h') || status=1

flags="-std=c++17 -DNDEBUG -Isrc $(Rscript -e '
  folders <- c(R.home("include"), vapply(c("Rcpp", "RcppEigen", "BH"), function(name) system.file("include", package = name), ""))
  cat(paste("-isystem", folders[nzchar(folders)]))')"
warnings="-Wall -Wextra -Wpedantic -Wshadow -Werror"
xargs -P 2 -I{} g++ $flags $warnings -O2 -c {} -o /dev/null <<<"$sources" || status=1
# The analyzer misreads how Eigen resizes its storage, so it does not step into templates.
analyzer="-Xclang -analyzer-config -Xclang c++-template-inlining=false"
xargs -P 2 -I{} clang-tidy --quiet {} -- $flags $warnings $analyzer <<<"$sources" 2>&1 |
  { grep -v ' warnings\? generated\.$' || true; } || status=1
exit $status
