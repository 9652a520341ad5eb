# Builds programs on the R-free core for other systems, and runs them under Wine and qemu.
# Run from the package's root, by `make cross` and by the benchmark.
OUT := .build/cross
KERNELS := $(addprefix src/linalg/,kernel.cpp product.cpp team.cpp)
CORE := $(KERNELS) $(addprefix src/linalg/,matrix.cpp panel.cpp slab.cpp) src/ep/row_pass.cpp \
  $(addprefix src/design/,design.cpp row_products.cpp split.cpp split_law.cpp) \
  $(wildcard src/likelihood/*.cpp)
UNPATCHED := $(patsubst %.cpp,$(OUT)/unpatched/%.o,src/linalg/kernel.cpp \
  $(addprefix src/likelihood/,logit.cpp cloglog.cpp poisson.cpp gamma.cpp negbin.cpp))
headers_of = $(shell Rscript -e 'cat(system.file("include", package = "$(1)"))')
# Debian's BH leaves Boost among the headers of this system, which must come last.
FLAGS := -std=gnu++17 -O2 -DNDEBUG -DEIGEN_DONT_PARALLELIZE -pthread $(WARNINGS) \
  -Isrc -isystem $(call headers_of,RcppEigen) -idirafter $(or $(call headers_of,BH),/usr/include)

CXX_linux := g++
CXX_unpatched := g++ -D_WIN32
CXX_windows := x86_64-w64-mingw32-g++-posix
CXX_arm := aarch64-linux-gnu-g++ -Wno-psabi

.PHONY: test rates
.SECONDARY:

# Debian patches its MinGW to avoid aligned moves, and other builds may not. So the compiler for
# Linux, which does emit them, also builds the AVX code as if for Windows. The search covers AVX-512
# on a machine that cannot run it.
test: $(OUT)/windows/core.exe $(OUT)/arm/core.exe $(UNPATCHED)
	objdump -d $(OUT)/windows/core.exe $(UNPATCHED) >$(OUT)/wide.s
	grep -q 'vfmadd.*zmm' $(OUT)/wide.s
	! grep -E 'vmov(ap[sd]|dqa)' $(OUT)/wide.s
	tools/cross/with-wine.sh wine $(OUT)/windows/core.exe
	qemu-aarch64 $(OUT)/arm/core.exe neon

rates: $(OUT)/linux/rate.exe $(OUT)/windows/rate.exe
	@tools/cross/with-wine.sh sh -c 'for turn in 1 2 3; do \
	  echo linux $$($(OUT)/linux/rate.exe); echo windows $$(wine $(OUT)/windows/rate.exe); done'

define rules_for
$(OUT)/$(1)/%.o: %.cpp
	@mkdir -p $$(@D)
	$(CCACHE) $(CXX_$(1)) $(FLAGS) -MMD -MP -c $$< -o $$@
$(OUT)/$(1)/core.exe: $(patsubst %.cpp,$(OUT)/$(1)/%.o,tools/cross/core.cpp $(CORE))
	$(CXX_$(1)) -static -pthread $$^ -o $$@
$(OUT)/$(1)/rate.exe: $(patsubst %.cpp,$(OUT)/$(1)/%.o,tools/cross/rate.cpp $(KERNELS))
	$(CXX_$(1)) -static -pthread $$^ -o $$@
endef
$(foreach system,linux unpatched windows arm,$(eval $(call rules_for,$(system))))

-include $(wildcard $(OUT)/*/*/*/*.d)
