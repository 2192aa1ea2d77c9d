# The kinds of target that the suite has.

function(cometnav_compile_settings target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_compile_options(${target} PRIVATE ${COMETNAV_COMPILE_OPTIONS})
endfunction()

# cometnav_add_module(<name> SOURCES <file>... [PUBLIC <library>...] [PRIVATE <library>...])
# makes cometnav::<name>, with include/ public and src/ private.
function(cometnav_add_module name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;PUBLIC;PRIVATE")
  add_library(cometnav_${name} STATIC ${arg_SOURCES})
  add_library(cometnav::${name} ALIAS cometnav_${name})
  target_include_directories(cometnav_${name}
    PUBLIC "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>"
    PRIVATE "${CMAKE_CURRENT_SOURCE_DIR}/src")
  target_link_libraries(cometnav_${name} PUBLIC ${arg_PUBLIC} PRIVATE ${arg_PRIVATE})
  cometnav_compile_settings(cometnav_${name})
endfunction()

# cometnav_add_kernels(<name> ...) makes cometnav::<name>_kernels: what a spacecraft could run.
function(cometnav_add_kernels name)
  cometnav_add_module(${name}_kernels ${ARGN})
  target_compile_options(cometnav_${name}_kernels PRIVATE -fno-exceptions -fno-rtti)
  # For the helpers that are all inline.
  target_include_directories(cometnav_${name}_kernels PRIVATE "${PROJECT_SOURCE_DIR}/astro/internal")
endfunction()

# cometnav_add_tests(<module> SOURCES <file>... LIBRARIES <library>...) makes <module>_tests,
# which may include the module's private headers.
function(cometnav_add_tests module)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LIBRARIES")
  add_executable(${module}_tests ${arg_SOURCES})
  target_include_directories(${module}_tests PRIVATE
    "${PROJECT_SOURCE_DIR}/tests" "${PROJECT_SOURCE_DIR}/${module}/src")
  target_link_libraries(${module}_tests PRIVATE ${arg_LIBRARIES} GTest::gmock GTest::gtest_main)
  cometnav_compile_settings(${module}_tests)
  target_compile_options(${module}_tests PRIVATE -O1)  # halves the time to compile them
  gtest_discover_tests(${module}_tests TEST_PREFIX "${module}." DISCOVERY_MODE PRE_TEST)
endfunction()
