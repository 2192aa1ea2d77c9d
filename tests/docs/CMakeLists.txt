cometnav_add_tests(docs SOURCES links_test.cpp LIBRARIES cometnav::internal)
target_compile_definitions(docs_tests PRIVATE COMETNAV_SOURCE="${PROJECT_SOURCE_DIR}")

set(demo "${CMAKE_CURRENT_BINARY_DIR}/demo")
add_test(NAME docs.demo COMMAND cometnav demo --out "${demo}")
set_tests_properties(docs.demo PROPERTIES FIXTURES_SETUP demo COST 100)
file(GLOB pages CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/docs/jobs/*.md")
foreach(page IN LISTS pages)
  cmake_path(GET page STEM job)
  add_test(NAME docs.${job}
    COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/run_page" $<TARGET_FILE:cometnav> "${demo}" "${page}")
  set_tests_properties(docs.${job} PROPERTIES FIXTURES_REQUIRED demo)
endforeach()
