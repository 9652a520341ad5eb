#!/usr/bin/env bash
# Runs a command with conda-forge's newest R, which micromamba keeps in the cache.
set -euo pipefail
prefix=$EPREG_CACHE/newest-r
from=(--yes --quiet --prefix "$prefix" --override-channels --channel conda-forge)
if [ -d "$prefix/conda-meta" ]; then
  micromamba update "${from[@]}" r-base
else
  # The package fs, which testthat needs, is built against libuv.
  micromamba create "${from[@]}" r-base libuv pkg-config
fi
micromamba run --prefix "$prefix" "$@"
