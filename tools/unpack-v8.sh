#!/usr/bin/env bash
# gtsummary needs V8. Debian's build of it cannot be installed beside a Node.js from elsewhere, so
# it is unpacked into the library $1, with the libnode that it links to.
set -euo pipefail
library=$1
if [ -d "$library/V8" ] || ! command -v apt-get >/dev/null; then exit 0; fi
cd "$(mktemp -d)"
trap 'rm -r "$PWD"' EXIT
apt-get download -qq r-cran-v8 "$(apt-cache depends r-cran-v8 | grep -om1 'libnode[0-9]*')"
for package in *.deb; do dpkg -x "$package" .; done
mkdir -p "$library" usr/lib/R/site-library/V8/libnode
cp -P usr/lib/*/libnode.so* usr/lib/R/site-library/V8/libnode
mv usr/lib/R/site-library/V8 "$library"
