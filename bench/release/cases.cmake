# Included by bench/CMakeLists.txt, both here and in the copy of the release that `run` builds.
add_executable(release_cases "${CMAKE_CURRENT_LIST_DIR}/cases.cpp" landmarks/inputs.cpp)
target_link_libraries(release_cases PRIVATE
  cometnav_measure cometnav::datasets cometnav::internal cometnav::onboard)
target_include_directories(release_cases PRIVATE ../tests)
cometnav_compile_settings(release_cases)
target_compile_options(release_cases PRIVATE -O1)
