// Pixels as data: URLs.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace cometnav::jobs {

struct Raster {
  int width = 0;
  int height = 0;
  int channels = 1;  ///< Grey, or 3 for red, green and blue.
  std::vector<std::uint8_t> bytes;
};

std::string jpeg_url(const Raster& raster, int quality);

std::string png_url(const Raster& raster);

std::string base64(std::string_view bytes);

}  // namespace cometnav::jobs
