#!/usr/bin/env bash
# The tests under AddressSanitizer and UndefinedBehaviorSanitizer, with Eigen's own assertions on,
# then the threaded code under ThreadSanitizer. Needs g++ on Linux.
set -euo pipefail

run_under() {
  local sanitizers=$1 runtime=$2
  shift 2
  local library=$BUILD/$runtime/library
  BUILD=$BUILD/$runtime tools/install.sh \
    "-g1 -O1 -UNDEBUG -fno-omit-frame-pointer -fsanitize=$sanitizers -fno-sanitize-recover=all" \
    --no-test-load
  # The C++ library must be loaded before the sanitizer looks for its exception handling.
  R_LIBS=$library:${R_LIBS:-} R CMD env \
    LD_PRELOAD="$(g++ -print-file-name="lib$runtime.so") $(g++ -print-file-name=libstdc++.so)" \
    "$(R RHOME)/bin/exec/R" --no-echo --file="$1"
}

# A report from another process would not be shown.
export TESTTHAT_PARALLEL=false
# R itself does not free everything at exit.
ASAN_OPTIONS=detect_leaks=0 run_under address,undefined asan tools/test.R
TSAN_OPTIONS=halt_on_error=1 run_under thread tsan tools/threads.R
