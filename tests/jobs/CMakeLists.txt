cometnav_add_tests(jobs
  SOURCES job_test.cpp option_test.cpp
  LIBRARIES cometnav::jobs cometnav::internal)
target_compile_definitions(jobs_tests PRIVATE COMETNAV_SOURCE="${PROJECT_SOURCE_DIR}")
