# The package is put together in the build folder's python/, which PYTHONPATH can name.
set(package "${PROJECT_BINARY_DIR}/python/cometnav")

pybind11_add_module(cometnav_python NO_EXTRAS
  src/arrays.cpp src/astro.cpp src/cameras.cpp src/dynamics.cpp src/estimation.cpp
  src/flight_loop.cpp src/frames.cpp src/interpreter.cpp src/job.cpp src/job_list.cpp src/models.cpp
  src/module.cpp src/sky.cpp src/surface.cpp)
set_target_properties(cometnav_python PROPERTIES
  OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY "${package}")
target_link_libraries(cometnav_python PRIVATE
  cometnav::report cometnav::onboard cometnav::internal TBB::tbb)
target_compile_definitions(cometnav_python PRIVATE COMETNAV_VERSION="${PROJECT_VERSION}")
if(COMETNAV_WITH_MESHING)
  target_link_libraries(cometnav_python PRIVATE cometnav::shape_job)
  target_compile_definitions(cometnav_python PRIVATE COMETNAV_WITH_MESHING)
endif()
cometnav_compile_settings(cometnav_python)
cometnav_compile_quickly(cometnav_python)
if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  # Another extension in the process may hold other versions of the same templates.
  target_link_options(cometnav_python PRIVATE LINKER:--exclude-libs,ALL)
endif()

# The jobs' functions are made from their declarations, and so is the stub that types them.
file(GLOB sources CONFIGURE_DEPENDS cometnav/*.py cometnav/*.pyi cometnav/py.typed)
add_custom_command(OUTPUT "${package}/_commands.pyi"
  COMMAND "${CMAKE_COMMAND}" -E copy ${sources} "${package}"
  COMMAND "${CMAKE_COMMAND}" -E env --modify "PYTHONPATH=path_list_prepend:${package}/.."
          "${Python_EXECUTABLE}" -B "${CMAKE_CURRENT_SOURCE_DIR}/tools/write_stub.py" "${package}/_commands.pyi"
  DEPENDS cometnav_python ${sources} tools/write_stub.py
  VERBATIM)
add_custom_target(python_package ALL DEPENDS "${package}/_commands.pyi")

if(SKBUILD)
  set(site .)
  install(TARGETS cometnav DESTINATION "${SKBUILD_SCRIPTS_DIR}" COMPONENT python)
else()
  set(site lib/python3/dist-packages)
endif()
if(COMETNAV_INSTALL OR SKBUILD)
  install(TARGETS cometnav_python DESTINATION "${site}/cometnav" COMPONENT python EXCLUDE_FROM_ALL)
  install(FILES ${sources} "${package}/_commands.pyi" DESTINATION "${site}/cometnav"
          COMPONENT python EXCLUDE_FROM_ALL)
endif()
