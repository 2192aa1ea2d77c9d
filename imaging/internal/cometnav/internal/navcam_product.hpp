#pragma once

#include <filesystem>
#include <string_view>

#include "cometnav/imaging/frame.hpp"

namespace cometnav {

/// Writes a raw, attenuated, high-gain NAVCAM product as the Rosetta archive has them: a PDS3
/// label, and beside it an .IMG of the values rounded into 0..4095. The frame needs a time and an
/// exposure, and is the whole CCD unless its `readout` places it. `note` says in the label where
/// the pixels are from. Throws InputError.
void write_navcam_product(const Frame& frame, const std::filesystem::path& label_file,
                          std::string_view note = "Not a mission product.");

}  // namespace cometnav
