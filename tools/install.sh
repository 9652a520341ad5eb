#!/usr/bin/env bash
# Installs epreg into $BUILD/library from a copy of the source, which keeps its objects.
# Usage: tools/install.sh <further compiler flags> [<options of R CMD INSTALL>...]
set -euo pipefail
copy=$BUILD/epreg
mkdir -p "$copy" "$BUILD/library"

# A warning in a library's headers is not ours. Their versions are here because objects that were
# built against others must go.
libraries=$(Rscript -e 'for (name in c("Rcpp", "RcppEigen", "BH")) {
  folder <- system.file("include", package = name)
  cat("#", name, format(packageVersion(name)), "\n")
  if (nzchar(folder)) cat("CXX17FLAGS += -isystem", shQuote(folder), "\n")
}')
makevars="-include $HOME/.R/Makevars
$libraries
CXX17FLAGS += $1
$(cat tools/build.mk)"
if [ "$makevars" != "$(cat "$BUILD/Makevars" 2>/dev/null)" ]; then
  rm -rf "$copy/src"
  echo "$makevars" >"$BUILD/Makevars"
fi

# Only a source that has changed is copied, and so only that is newer than its object.
rm -rf "$copy"/{R,data,inst,man}
cp -R DESCRIPTION LICENSE NAMESPACE R data inst man "$copy"
for file in src/Makevars $(find src -name '*.cpp' -o -name '*.h'); do
  cmp -s "$file" "$copy/$file" || { mkdir -p "$copy/${file%/*}" && cp "$file" "$copy/$file"; }
done

echo "Installing epreg. A first build takes some minutes; see $BUILD/install.log"
R_MAKEVARS_USER=$BUILD/Makevars MAKEFLAGS=-j2 R CMD INSTALL -l "$BUILD/library" "${@:2}" "$copy" \
  >"$BUILD/install.log" 2>&1 || { tail -n 50 "$BUILD/install.log"; exit 1; }
