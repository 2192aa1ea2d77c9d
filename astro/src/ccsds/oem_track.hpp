#pragma once

#include "cometnav/astro/oem.hpp"

namespace cometnav::internal {

/// As read_oem_track. `centre_key` is what the file calls its centre, for an error.
Track track_from_body(OemMessage message, const std::filesystem::path& file,
                      std::string_view centre_key);

}  // namespace cometnav::internal
