# These link no ground code, so they also run on the target. Some lie with their module's tests.
cometnav_add_tests(kernels
  SOURCES
    ../imaging/camera_test.cpp
    ../landmarks/correlator_test.cpp
    ../landmarks/maplet_search_test.cpp
    ../landmarks/pose_fit_test.cpp
    ../odcore/damped_solver_test.cpp
    ../odcore/integrator_test.cpp
    ../odcore/measurement_models_test.cpp
    ../odcore/srif_test.cpp
    ../odcore/ud_filter_test.cpp
    ../photometry/exposure_test.cpp
    ../photometry/reflectance_test.cpp
    ../support/allocations.cpp
  LIBRARIES cometnav::landmarks_kernels)
target_include_directories(kernels_tests PRIVATE ../../landmarks/src ../../odcore/src)

cometnav_add_tests(onboard
  SOURCES 
    aids_test.cpp c_interface_test.cpp descent_test.cpp flight_loop_test.cpp recovery_test.cpp
    ../support/allocations.cpp
  LIBRARIES cometnav::onboard example_descent)

add_test(NAME onboard.example_in_cpp COMMAND flight_loop)
add_test(NAME onboard.example_in_c COMMAND flight_loop_c)
add_test(NAME onboard.example_descent COMMAND descent)
foreach(library odcore_kernels photometry_kernels imaging_kernels landmarks_kernels onboard)
  add_test(NAME onboard.${library}_calls_nothing_forbidden
    COMMAND ${CMAKE_COMMAND} -DNM=${CMAKE_NM} -DLIBRARY=$<TARGET_FILE:cometnav::${library}>
            -P "${CMAKE_CURRENT_SOURCE_DIR}/forbidden_calls.cmake")
endforeach()

# The examples' own project knows nothing of our warnings.
foreach(example example_world example_descent descent flight_loop flight_loop_c find_landmarks frames_to_orbit)
  if(TARGET ${example})
    set(options ${COMETNAV_COMPILE_OPTIONS})
    list(REMOVE_ITEM options -Wold-style-cast -Woverloaded-virtual)  # not for C
    target_compile_options(${example} PRIVATE ${options})
  endif()
endforeach()
