#!/usr/bin/env bash
# lintr, the lists in src/Makevars, clang-format and clang-tidy. Runs them all. A file that has
# passed is not read again until it changes, or something that its result depends on does.
set -uo pipefail
export LINT_CACHE=$EPREG_CACHE/lint
mkdir -p "$LINT_CACHE"
status=0
tools/timed.sh lintr Rscript tools/lint.R || status=1
Rscript tools/makevars.R --check || status=1

sources=$(find src tools -name '*.cpp' ! -name RcppExports.cpp | sort)
clang-format --dry-run --Werror $sources $(find src -name '*.h') || status=1

libraries=$(Rscript -e '
  folders <- c(R.home("include"), vapply(c("Rcpp", "RcppEigen", "BH"), function(name) system.file("include", package = name), ""))
  cat(paste("-isystem", folders[nzchar(folders)]))')
# The analyzer misreads how Eigen resizes its storage, so it does not step into templates.
export flags="-std=c++17 -DNDEBUG -Isrc $libraries $WARNINGS -Xclang -analyzer-config -Xclang c++-template-inlining=false"
# The Makevars has the versions of the libraries.
setting=$(clang-tidy --version | grep -i version; echo "$flags"; cat .clang-tidy "$BUILD/Makevars")
export setting

tidy() {
  local ours passed
  ours=$(g++ -MM -MG -nostdinc -Isrc "$1" | tr ' ' '\n' | grep -E '^(src|tools)/')
  passed=$LINT_CACHE/$({ echo "$setting $1"; cat $ours; } | sha256sum | cut -c 1-40)
  [ -e "$passed" ] || { clang-tidy --quiet "$1" -- $flags && touch "$passed"; }
}
export -f tidy
tools/timed.sh clang-tidy xargs -P 2 -I{} bash -c 'tidy {}' <<<"$sources" 2>&1 |
  { grep -v ' warnings\? generated\.$' || true; } || status=1
exit $status
