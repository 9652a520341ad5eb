#!/usr/bin/env bash
# Runs a command, and says how long it took. Usage: tools/timed.sh <name> <command>...
"${@:2}"
status=$?
echo "== $1: $([ $status = 0 ] || echo 'FAILED after ')$SECONDS s"
exit $status
