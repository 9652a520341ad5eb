# The flags of packages whose own speed does not matter here. See tools/setup.R.
CFLAGS = -O0
CXXFLAGS = -O0
CXX11FLAGS = -O0
CXX14FLAGS = -O0
CXX17FLAGS = -O0
CXX20FLAGS = -O0
