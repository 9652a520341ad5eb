# docs/development.md describes each target.
R_NAME := $(shell Rscript --vanilla -e 'cat(paste0("R-", getRversion()))')

# What belongs to this checkout: its objects, and the library that holds epreg alone.
export BUILD := $(CURDIR)/.build/$(R_NAME)
LIBRARY := $(BUILD)/library
PACKAGE := $(LIBRARY)/epreg/DESCRIPTION

# What all checkouts share. It can be deleted at any time.
export EPREG_CACHE ?= $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/epreg
export CCACHE_DIR ?= $(EPREG_CACHE)/ccache
export CCACHE := $(shell command -v ccache)
# A library of what a target needs, one of the optimised peers that a benchmark or study needs, and
# one of CRAN's current partner packages.
NEEDED := $(EPREG_CACHE)/$(R_NAME)/needed
PEERS := $(EPREG_CACHE)/$(R_NAME)/peers
PARTNERS := $(EPREG_CACHE)/$(R_NAME)/partners
OWN_LIBS := $(if $(R_LIBS),:$(R_LIBS))
export R_LIBS := $(LIBRARY):$(PARTNERS):$(NEEDED)$(OWN_LIBS)
export LD_LIBRARY_PATH := $(subst $() ,:,$(strip $(wildcard $(PARTNERS)/V8/libnode) $(LD_LIBRARY_PATH)))
MEASUREMENTS := bench defaults intervals ridges selection mixed structured checks studies vignettes peers
$(MEASUREMENTS): private R_LIBS := $(LIBRARY):$(PEERS):$(NEEDED)$(OWN_LIBS)
# Installs what the task $(2) of tools/setup.R lacks into the library $(1).
setup = @mkdir -p $(1) && R_LIBS=$(1):$(NEEDED)$(OWN_LIBS) Rscript tools/setup.R $(2)

# `make WERROR=` builds with a compiler that has warnings of its own.
WERROR := -Werror
export WARNINGS := -Wall -Wextra -Wpedantic -Wshadow $(WERROR)
SOURCES := Makefile tools/install.sh tools/build.mk DESCRIPTION NAMESPACE R src \
  $(wildcard R/* src/Makevars src/*.cpp src/*.h src/*/*.cpp src/*/*.h inst/*/*.R data/* man/*.Rd)

.PHONY: install demo test simulations test-newest partners recommended check lint document chunks fuzz \
  readme site consistency cliffs sanitize no-avx cross clean $(MEASUREMENTS)

install: $(PACKAGE)

$(PACKAGE): $(SOURCES)
	$(call setup,$(NEEDED),build)
	@tools/timed.sh install tools/install.sh '-g0 $(WARNINGS)'

demo: $(PACKAGE)
	Rscript inst/studies/demo.R

test: $(PACKAGE)
	@mkdir -p $(NEEDED) && R_LIBS=$(NEEDED):$(PARTNERS)$(OWN_LIBS) Rscript tools/setup.R test
	@Rscript tools/test.R '$(ONLY)'

simulations: $(PACKAGE)
	@EPREG_SIMULATIONS=true $(MAKE) --no-print-directory test

test-newest:
	@R_LIBS= tools/with-newest-r.sh $(MAKE) --no-print-directory recommended test

partners:
	$(call setup,$(NEEDED),build)
	@tools/unpack-v8.sh $(PARTNERS)
	$(call setup,$(PARTNERS),partners)

recommended:
	$(call setup,$(NEEDED),build)
	$(call setup,$(PARTNERS),recommended)

check: $(PACKAGE)
	tools/check.sh

lint: $(PACKAGE)
	tools/lint.sh

document:
	Rscript -e 'Rcpp::compileAttributes(); roxygen2::roxygenise(load_code = "source")'
	Rscript tools/makevars.R

bench: $(PACKAGE)
	$(call setup,$(PEERS),bench)
	Rscript inst/bench/run.R $(CASES)

defaults: $(PACKAGE)
	$(call setup,$(PEERS),test)
	Rscript inst/studies/default-prior.R

intervals: $(PACKAGE)
	$(call setup,$(PEERS),intervals)
	Rscript inst/studies/intervals.R
	Rscript inst/studies/coverage.R

ridges: $(PACKAGE)
	Rscript inst/studies/ridges.R

selection: $(PACKAGE)
	$(call setup,$(PEERS),selection)
	Rscript inst/studies/selection.R

mixed: $(PACKAGE)
	$(call setup,$(PEERS),mixed)
	Rscript inst/studies/mixed.R

structured: $(PACKAGE)
	$(call setup,$(PEERS),structured)
	Rscript inst/studies/structured.R $(PARTS)

checks: $(PACKAGE)
	$(call setup,$(PEERS),checks)
	Rscript inst/studies/checks.R

studies: $(PACKAGE)
	$(call setup,$(PEERS),studies)
	Rscript inst/studies/run-samplers.R
	Rscript inst/studies/run-slopes.R
	Rscript inst/studies/accuracy.R
	Rscript inst/studies/knit.R

vignettes: $(PACKAGE)
	Rscript inst/studies/knit.R

peers: $(PACKAGE)
	$(call setup,$(PEERS),peers)
	Rscript inst/studies/peers.R

chunks: $(PACKAGE)
	Rscript tools/chunks.R
	Rscript tools/readme.R --check
	Rscript tools/report.R

readme: $(PACKAGE)
	Rscript tools/readme.R

site: $(PACKAGE)
	$(call setup,$(NEEDED),site)
	Rscript tools/site.R

# glibc then overwrites freed memory, so that a use of it shows.
fuzz: $(PACKAGE)
	$(call setup,$(NEEDED),test)
	MALLOC_PERTURB_=165 Rscript tools/fuzz.R

consistency: $(PACKAGE)
	$(call setup,$(NEEDED),test)
	Rscript tools/consistency.R $(CASES)

cliffs: $(PACKAGE)
	Rscript tools/cliffs.R

sanitize: $(PACKAGE)
	$(call setup,$(NEEDED),test)
	tools/sanitize.sh

no-avx: $(PACKAGE)
	R CMD qemu-x86_64 -cpu Nehalem "$$(R RHOME)/bin/exec/R" --no-echo --file=tools/no-avx.R

cross:
	$(call setup,$(NEEDED),build)
	$(MAKE) -s -j2 -f tools/cross/Makefile test

clean:
	rm -rf .build src/*.o src/*/*.o src/*.so
