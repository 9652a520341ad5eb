# How tools/install.sh compiles the package. R reads this after src/Makevars and its own settings.
CXX17FLAGS += -isystem '$(R_INCLUDE_DIR)'
LDFLAGS += $(filter -fsanitize=%,$(CXX17FLAGS))
# R's table of routines, which Rcpp generates, casts each to one type.
RcppExports.o: CXX17FLAGS += -Wno-cast-function-type

# Reading Eigen is a third of the work of compiling, so GCC does it once.
ifneq ($(findstring Free Software,$(shell $(CXX17) --version)),)
CXX17FLAGS += $(if $(filter linalg/matrix.h,$^),$(if $(filter %.o,$@),-include eigen.inc -fpch-deps))
$(OBJECTS): | eigen.inc.gch
eigen.inc.gch: $(linalg_matrix_h)
	printf '#include <%s>\n' functional memory optional vector linalg/matrix.h >eigen.inc
	cat eigen.inc $^ >$@.sum
	CCACHE_DISABLE=1 $(CXX) $(ALL_CPPFLAGS) $(ALL_CXXFLAGS) -x c++-header -c eigen.inc -o $@
endif

# With the compiler's own list of headers, ccache adds nothing to a first build. It knows the
# precompiled header, which differs from build to build, by the text that it was made from.
ifneq ($(CCACHE),)
CXX17 := $(CCACHE) $(CXX17)
CXX17FLAGS += -MD
export CCACHE_DEPEND = true
export CCACHE_PCH_EXTSUM = true
export CCACHE_SLOPPINESS = pch_defines,time_macros,include_file_mtime,include_file_ctime
endif
