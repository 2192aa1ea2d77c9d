cometnav_add_tests(packaging SOURCES names_test.cpp LIBRARIES cometnav::internal)
target_compile_definitions(packaging_tests PRIVATE COMETNAV_SOURCE="${PROJECT_SOURCE_DIR}")

# The quick part; `./run packaging` tries the others too. A sanitized library would need its flags
# in the programs that link it.
if(COMETNAV_INSTALL AND NOT CMAKE_CXX_FLAGS MATCHES "sanitize")
  add_test(NAME packaging.installed COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/run" installed)
  set_tests_properties(packaging.installed PROPERTIES
    ENVIRONMENT "COMETNAV_BUILD=${PROJECT_BINARY_DIR}" COST 100)
endif()
