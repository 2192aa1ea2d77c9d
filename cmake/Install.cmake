# Two install components: `program`, and `library` with the headers and the CMake package. CPack
# makes a Debian package of each, and of the component `python` if that is built.
include(CMakePackageConfigHelpers)
set(package_folder "${CMAKE_INSTALL_LIBDIR}/cmake/cometnav")

foreach(component IN LISTS COMETNAV_COMPONENTS)
  install(EXPORT cometnav_${component} NAMESPACE cometnav:: FILE ${component}-targets.cmake
          DESTINATION "${package_folder}" COMPONENT library)
endforeach()
# The kernels' headers include some of astro's.
foreach(module IN LISTS COMETNAV_MODULES ITEMS astro)
  if(EXISTS "${PROJECT_SOURCE_DIR}/${module}/include")
    install(DIRECTORY ${module}/include/ TYPE INCLUDE COMPONENT library)
  endif()
endforeach()
# Later releases keep what earlier ones promised.
write_basic_package_version_file(cometnavConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/cometnavConfig.cmake cmake/CometnavDependencies.cmake cmake/FindOpenCVCore.cmake
              cmake/FindVLFeat.cmake
              "${PROJECT_BINARY_DIR}/cometnavConfigVersion.cmake"
        DESTINATION "${package_folder}" COMPONENT library)
install(DIRECTORY examples DESTINATION "${CMAKE_INSTALL_DATADIR}/doc/libcometnav-dev"
        COMPONENT library)

if(COMETNAV_BUILD_PROGRAM)
  install(TARGETS cometnav COMPONENT program)
  install(FILES README.md TYPE DOC COMPONENT program)
  install(DIRECTORY docs TYPE DOC COMPONENT program)
endif()

# The program prints its own completions, so it must be able to run here.
if(COMETNAV_BUILD_PROGRAM AND NOT CMAKE_CROSSCOMPILING)
  set(shells bash zsh fish)
  set(places bash-completion/completions/cometnav zsh/vendor-completions/_cometnav
             fish/vendor_completions.d/cometnav.fish)
  foreach(shell place IN ZIP_LISTS shells places)
    cmake_path(GET place PARENT_PATH folder)
    cmake_path(GET place FILENAME name)
    set(script "${PROJECT_BINARY_DIR}/${name}.${shell}")
    install(CODE "execute_process(COMMAND [[$<TARGET_FILE:cometnav>]] completion ${shell}
                                  OUTPUT_FILE [[${script}]] COMMAND_ERROR_IS_FATAL ANY)"
            COMPONENT program)
    install(FILES "${script}" DESTINATION "${CMAKE_INSTALL_DATADIR}/${folder}" RENAME ${name}
            COMPONENT program)
  endforeach()
endif()

if(PROJECT_IS_TOP_LEVEL)
  file(STRINGS cmake/packages.txt library_packages REGEX "^library:")
  string(REGEX MATCHALL "[^ ;]+-dev|pkg-config" library_packages "${library_packages}")
  list(JOIN library_packages ", " CPACK_DEBIAN_LIBRARY_PACKAGE_DEPENDS)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The cometnav project")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEB_COMPONENT_INSTALL ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PROGRAM_PACKAGE_NAME cometnav)
  set(CPACK_DEBIAN_PROGRAM_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PROGRAM_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PROGRAM_DESCRIPTION "The program, its manual and its shell completions.")
  set(CPACK_DEBIAN_LIBRARY_PACKAGE_NAME libcometnav-dev)
  set(CPACK_DEBIAN_LIBRARY_PACKAGE_SECTION libdevel)
  set(CPACK_DEBIAN_LIBRARY_DESCRIPTION "Static libraries, headers, the CMake package and examples.")
  set(CPACK_DEBIAN_PYTHON_PACKAGE_NAME python3-cometnav)
  set(CPACK_DEBIAN_PYTHON_PACKAGE_SECTION python)
  set(CPACK_DEBIAN_PYTHON_PACKAGE_SHLIBDEPS ON)
  if(TARGET python_package)
    math(EXPR next_minor "${Python_VERSION_MINOR} + 1")
    set(CPACK_DEBIAN_PYTHON_PACKAGE_DEPENDS
        "python3 (>= 3.${Python_VERSION_MINOR}~), python3 (<< 3.${next_minor}), python3-numpy")
  endif()
  set(CPACK_DEBIAN_PYTHON_DESCRIPTION "The Python package.")
  include(CPack)
endif()
