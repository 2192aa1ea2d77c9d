# The kinds of target that the suite has.

function(cometnav_compile_settings target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_compile_options(${target} PRIVATE ${COMETNAV_COMPILE_OPTIONS})
endfunction()

# For code that holds no algorithm: this halves the time to compile it.
function(cometnav_compile_quickly target)
  target_compile_options(${target} PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)
endfunction()

# cometnav_export(<name> <component>) offers cometnav_<name> as cometnav::<name>.
function(cometnav_export name component)
  add_library(cometnav::${name} ALIAS cometnav_${name})
  set_target_properties(cometnav_${name} PROPERTIES EXPORT_NAME ${name})
  if(COMETNAV_INSTALL)
    install(TARGETS cometnav_${name} EXPORT cometnav_${component} COMPONENT library
            INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
  endif()
endfunction()

# cometnav_add_module(<name> [ON_BOARD] SOURCES <file>... [PUBLIC <library>...] [PRIVATE ...])
# makes cometnav::<name>, with include/ public and src/ private. internal/ is seen by the modules
# above, but is not installed. ON_BOARD is for what a spacecraft could run.
function(cometnav_add_module name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "ON_BOARD" "" "SOURCES;PUBLIC;PRIVATE")
  if(COMETNAV_ONBOARD_ONLY AND NOT arg_ON_BOARD)
    return()
  endif()
  add_library(cometnav_${name} STATIC ${arg_SOURCES})
  target_include_directories(cometnav_${name}
    PUBLIC "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>"
    PRIVATE "${CMAKE_CURRENT_SOURCE_DIR}/src")
  if(EXISTS "${CMAKE_CURRENT_SOURCE_DIR}/internal")
    target_include_directories(cometnav_${name}
      PUBLIC "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/internal>")
  endif()
  target_link_libraries(cometnav_${name} PUBLIC ${arg_PUBLIC} PRIVATE ${arg_PRIVATE})
  cometnav_compile_settings(cometnav_${name})
  if(NOT arg_ON_BOARD)
    cometnav_export(${name} ${name})
    return()
  endif()
  cometnav_export(${name} onboard)
  target_compile_options(cometnav_${name} PRIVATE -fno-exceptions -fno-rtti)
  # For what is all inline there, such as an Epoch's arithmetic.
  target_include_directories(cometnav_${name} PUBLIC
    "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/astro/include>"
    "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/astro/internal>")
endfunction()

# cometnav_add_kernels(<module> ...) makes cometnav::<module>_kernels.
function(cometnav_add_kernels module)
  cometnav_add_module(${module}_kernels ON_BOARD ${ARGN})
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
