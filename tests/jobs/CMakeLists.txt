cometnav_add_tests(jobs
  SOURCES job_test.cpp option_test.cpp
  LIBRARIES cometnav::jobs cometnav::internal)
target_compile_definitions(jobs_tests PRIVATE COMETNAV_SOURCE="${PROJECT_SOURCE_DIR}")
cometnav_add_tests(planning
  SOURCES covariance_test.cpp cycle_test.cpp plan_test.cpp propagate_test.cpp render_test.cpp
          target_test.cpp ../shape/solids.cpp
  LIBRARIES cometnav::jobs cometnav::internal TBB::tbb)
