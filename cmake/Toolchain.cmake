set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

if(PROJECT_IS_TOP_LEVEL)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  find_program(CCACHE_PROGRAM ccache)
  if(CCACHE_PROGRAM AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
    set(CMAKE_CXX_COMPILER_LAUNCHER "${CCACHE_PROGRAM}")
  endif()
endif()

set(COMETNAV_COMPILE_OPTIONS
    -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion -Wold-style-cast
    -Woverloaded-virtual -Wno-missing-field-initializers
    "$<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>"  # GCC 12 misreads std::string's operator+ (bug 105329)
    "$<$<CXX_COMPILER_ID:GNU>:-fno-semantic-interposition>"  # or -fPIC forbids most inlining
    -fopenmp-simd  # the pragma alone, which lets sums vectorise; no OpenMP runtime
    "$<$<CXX_COMPILER_ID:Clang>:-Wno-pass-failed>"  # as under a sanitizer, they may stay scalar
    -fno-math-errno)  # lets sqrt vectorise; no code here reads errno after arithmetic
if(COMETNAV_WARNINGS_AS_ERRORS)
  list(APPEND COMETNAV_COMPILE_OPTIONS -Werror)
endif()
