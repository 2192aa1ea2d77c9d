cometnav_add_tests(report
  SOURCES report_test.cpp shape_view_test.cpp ../shape/solids.cpp
  LIBRARIES cometnav::report cometnav::internal PNG::PNG)
target_include_directories(report_tests PRIVATE "${PROJECT_SOURCE_DIR}/jobs/src")
