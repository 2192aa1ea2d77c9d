cometnav_add_tests(tracking_files
  SOURCES archive_files_test.cpp ephemeris_messages_test.cpp media_test.cpp tdm_test.cpp
          ../support/allocations.cpp
  LIBRARIES cometnav::odcore cometnav::internal)
target_include_directories(tracking_files_tests PRIVATE "${PROJECT_SOURCE_DIR}/odcore/src")
