cometnav_add_module(onboard ON_BOARD
  SOURCES
    src/c_interface.cpp
    src/clean_frame.cpp
    src/direction_finder.cpp
    src/exposure_control.cpp
    src/flight_loop.cpp
    src/orbit_keeper.cpp
    src/setup.cpp
  PUBLIC cometnav::landmarks_kernels)
