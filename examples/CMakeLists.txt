# Part of cometnav's build, and also a project of its own that uses an installed cometnav.
cmake_minimum_required(VERSION 3.25)
project(cometnav_examples LANGUAGES C CXX)

if(NOT TARGET cometnav::onboard)
  find_package(cometnav 0.1 REQUIRED COMPONENTS onboard OPTIONAL_COMPONENTS landmarks jobs)
endif()

add_library(example_world STATIC noise.c world.c)
target_include_directories(example_world PUBLIC .)
target_link_libraries(example_world PRIVATE m)

add_executable(flight_loop flight_loop.cpp)
target_compile_options(flight_loop PRIVATE -fno-exceptions -fno-rtti)
target_link_libraries(flight_loop PRIVATE cometnav::onboard example_world)

add_executable(flight_loop_c flight_loop.c)
target_link_libraries(flight_loop_c PRIVATE cometnav::onboard example_world)

add_library(example_descent STATIC descent/asteroid.cpp descent/descent.cpp)
target_link_libraries(example_descent PUBLIC cometnav::onboard example_world)
add_executable(descent descent/main.cpp)
target_link_libraries(descent PRIVATE example_descent)

if(TARGET cometnav::landmarks)
  add_executable(find_landmarks find_landmarks.cpp)
  target_link_libraries(find_landmarks PRIVATE cometnav::landmarks)
endif()

if(TARGET cometnav::jobs)
  add_executable(frames_to_orbit frames_to_orbit.cpp)
  target_link_libraries(frames_to_orbit PRIVATE cometnav::jobs)
endif()
