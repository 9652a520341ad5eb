#!/usr/bin/env bash
# Runs a command with a Wine prefix of its own. A prefix links to the root folder, so it must stay
# out of the package's: R CMD build would follow the link.
set -euo pipefail
WINEPREFIX=$(mktemp -d)
export WINEPREFIX WINEDEBUG=-all
trap 'wineserver --kill || true; wineserver --wait || true; rm -rf "$WINEPREFIX"' EXIT
wineboot --init >/dev/null 2>&1 || true
"$@"
