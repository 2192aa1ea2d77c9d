# What cometnav builds against, from conda-forge, for systems other than Debian 12.
# The compiler, pkg-config and ERFA come from the system: conda-forge has ERFA only inside its
# Python package. `./run conda` makes this environment, and builds and tests against it.
name: cometnav
channels: [conda-forge]
dependencies:
  - cmake >=3.25
  - ninja
  - cfitsio
  - cgal-cpp
  - cli11
  - eigen
  - embree
  - fmt
  - gmock
  - gtest
  - libhwy
  - libjpeg-turbo
  - libopencv * headless*
  - vlfeat
  - libpng
  - libtiff
  - nlohmann_json
  - nlopt
  - openblas
  - pugixml
  - tbb-devel
  - yaml-cpp
  - zlib
