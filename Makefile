# Everything is installed into .build/library, which comes first on the library path.
LIBRARY := $(CURDIR)/.build/library
export R_LIBS := $(LIBRARY)$(if $(R_LIBS),:$(R_LIBS))
VERSION := $(shell sed -n 's/^Version: //p' DESCRIPTION)
SOURCES := DESCRIPTION NAMESPACE src/Makevars \
  $(wildcard R/*.R src/*.cpp src/*.h src/*/*.cpp src/*/*.h inst/studies/*.R)
PACKAGE := $(LIBRARY)/epreg/DESCRIPTION

.PHONY: install demo test check lint document bench defaults intervals selection mixed studies vignettes peers chunks fuzz sanitize no-avx cross clean

install: $(PACKAGE)

$(PACKAGE): $(SOURCES)
	mkdir -p $(LIBRARY)
	Rscript tools/setup.R build
	cd .build && R CMD build --no-build-vignettes ..
	@echo "Compiling epreg, which takes a minute or two; see .build/install.log"
	@MAKEFLAGS=-j2 R CMD INSTALL -l $(LIBRARY) .build/epreg_$(VERSION).tar.gz >.build/install.log 2>&1 \
	  || { tail -n 50 .build/install.log; exit 1; }

demo: $(PACKAGE)
	Rscript inst/studies/demo.R

test: $(PACKAGE)
	Rscript tools/setup.R test
	Rscript tools/test.R

check: $(PACKAGE)
	tools/check.sh $(VERSION)

lint: $(PACKAGE)
	tools/lint.sh

document:
	Rscript -e 'Rcpp::compileAttributes(); roxygen2::roxygenise(load_code = "source")'
	Rscript tools/makevars.R

bench: $(PACKAGE)
	Rscript tools/setup.R bench
	Rscript inst/bench/run.R $(CASES)

defaults: $(PACKAGE)
	Rscript tools/setup.R test
	Rscript inst/studies/default-prior.R

intervals: $(PACKAGE)
	Rscript tools/setup.R intervals
	Rscript inst/studies/intervals.R
	Rscript inst/studies/coverage.R

selection: $(PACKAGE)
	Rscript tools/setup.R selection
	Rscript inst/studies/selection.R

mixed: $(PACKAGE)
	Rscript tools/setup.R mixed
	Rscript inst/studies/mixed.R

studies: $(PACKAGE)
	Rscript tools/setup.R studies
	Rscript inst/studies/run-samplers.R
	Rscript inst/studies/run-slopes.R
	Rscript inst/studies/accuracy.R
	$(MAKE) vignettes

vignettes: $(PACKAGE)
	Rscript inst/studies/knit.R

peers: $(PACKAGE)
	Rscript tools/setup.R peers
	Rscript inst/studies/peers.R

chunks: $(PACKAGE)
	Rscript tools/chunks.R

fuzz: $(PACKAGE)
	Rscript tools/fuzz.R

sanitize: $(PACKAGE)
	Rscript tools/setup.R test
	tools/sanitize.sh $(VERSION)

no-avx: $(PACKAGE)
	R CMD qemu-x86_64 -cpu Nehalem "$$(R RHOME)/bin/exec/R" --no-echo --file=tools/no-avx.R

cross:
	mkdir -p $(LIBRARY)
	Rscript tools/setup.R build
	$(MAKE) -s -j2 -f tools/cross/Makefile test

clean:
	rm -rf .build src/*.o src/*/*.o src/*.so
