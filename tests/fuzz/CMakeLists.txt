option(COMETNAV_BUILD_FUZZER "Build the libFuzzer program; it needs the asan preset" OFF)

add_library(fuzz_parsers STATIC
  astro_entry_points.cpp onboard_entry_points.cpp other_entry_points.cpp parsers.cpp)
target_include_directories(fuzz_parsers PUBLIC "${PROJECT_SOURCE_DIR}/tests")
target_compile_definitions(fuzz_parsers PRIVATE COMETNAV_FUZZ_FOLDER="${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(fuzz_parsers
  PUBLIC cometnav::internal PRIVATE cometnav::landmarks cometnav::lander cometnav::onboard ZLIB::ZLIB)
cometnav_compile_settings(fuzz_parsers)

cometnav_add_tests(fuzz
  SOURCES limits_test.cpp replay_test.cpp
  LIBRARIES fuzz_parsers ZLIB::ZLIB)

if(COMETNAV_BUILD_FUZZER)
  # UBSan checks the dynamic types of the kernels' classes too, where other code uses them.
  foreach(module IN LISTS COMETNAV_MODULES)
    if(TARGET cometnav_${module}_kernels)
      target_compile_options(cometnav_${module}_kernels PRIVATE -frtti)
    endif()
  endforeach()
  target_compile_options(cometnav_onboard PRIVATE -frtti)

  add_executable(fuzzer fuzzer.cpp)
  target_link_libraries(fuzzer PRIVATE fuzz_parsers)
  target_link_options(fuzzer PRIVATE -fsanitize=fuzzer)
  cometnav_compile_settings(fuzzer)
endif()
