#!/usr/bin/env bash
# Compares this checkout's results with those of the commit $1, which is built and run once for each
# state of the cases. $2 chooses cases by a regular expression.
set -euo pipefail
base=$EPREG_CACHE/record/$(git rev-parse "$1")
library=$base/.build/${BUILD##*/}/library
file=$base/${BUILD##*/}-$(cat tools/record/{answers,cases}.R | cksum | cut -d ' ' -f 1).rds

if [ ! -f "$file" ]; then
  if [ ! -d "$base" ]; then
    mkdir -p "$base"
    git archive "$1" | tar -x -C "$base"
  fi
  make -C "$base" --no-print-directory install
  R_LIBS=$library:$R_LIBS Rscript tools/record/record.R write "$file"
fi
Rscript tools/record/record.R check "$file" "$2"
