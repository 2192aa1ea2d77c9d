# cmake/packages.txt lists the Debian packages that provide these.
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)
find_package(TBB REQUIRED)
find_package(yaml-cpp REQUIRED)
find_package(ZLIB REQUIRED)
find_package(PNG REQUIRED)
find_package(JPEG REQUIRED)
find_package(TIFF REQUIRED)
find_package(pugixml REQUIRED)
find_package(embree 3 REQUIRED)
find_package(hwy 1.0 REQUIRED)
find_package(OpenCVCore REQUIRED)
find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)

set(CGAL_DO_NOT_WARN_ABOUT_CMAKE_BUILD_TYPE TRUE)
set(CGAL_DATA_DIR "${PROJECT_BINARY_DIR}")  # unused; CGAL warns when it is not set
find_package(CGAL REQUIRED)

find_package(PkgConfig REQUIRED)
pkg_check_modules(NLOPT REQUIRED IMPORTED_TARGET nlopt)
pkg_check_modules(ERFA REQUIRED IMPORTED_TARGET erfa)
pkg_check_modules(CFITSIO REQUIRED IMPORTED_TARGET cfitsio)
