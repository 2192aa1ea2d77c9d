// CFITSIO trusts a file's counts: it divides by them, allocates by them and writes past its
// buffers. These checks come first. Each throws InputError.
#pragma once

#include <filesystem>
#include <string_view>

#include <fitsio.h>

namespace cometnav::imaging {

inline constexpr std::size_t fits_block_bytes = 2880;

/// Of every header in the file.
void check_fits_counts(const std::filesystem::path& file, std::string_view bytes);

/// Of the first plane of the current HDU, a compressed image whose heap has that size.
void check_fits_tiles(const std::filesystem::path& file, fitsfile* fits, double heap_bytes);

}  // namespace cometnav::imaging
