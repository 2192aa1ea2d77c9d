# VLFeat, for its SIFT, as VLFeat::vl. It has neither a CMake config nor a pkg-config module.
find_path(VLFeat_INCLUDE_DIR vl/sift.h)
find_library(VLFeat_LIBRARY vl)

include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(VLFeat REQUIRED_VARS VLFeat_LIBRARY VLFeat_INCLUDE_DIR)

if(VLFeat_FOUND AND NOT TARGET VLFeat::vl)
  add_library(VLFeat::vl UNKNOWN IMPORTED)
  set_target_properties(VLFeat::vl PROPERTIES
    IMPORTED_LOCATION "${VLFeat_LIBRARY}"
    INTERFACE_INCLUDE_DIRECTORIES "${VLFeat_INCLUDE_DIR}")
endif()
