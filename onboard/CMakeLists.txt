cometnav_add_module(onboard ON_BOARD
  SOURCES
    src/altimeter.cpp
    src/c_interface.cpp
    src/clean_frame.cpp
    src/direction_finder.cpp
    src/exposure_control.cpp
    src/feature_tracker.cpp
    src/flight_loop.cpp
    src/frame_navigator.cpp
    src/map_block.cpp
    src/orbit_keeper.cpp
    src/saved_state.cpp
    src/setup.cpp
  PUBLIC cometnav::landmarks_kernels)
