// A mesh that is given without a body file.
#pragma once

#include <filesystem>
#include <string>

#include "cometnav/astro/body.hpp"
#include "cometnav/jobs/option.hpp"

namespace cometnav::jobs {

inline Options shape_file_options(std::string& unit, std::string& longitudes) {
  return {Option("unit", &unit, "m|km", "The unit of a mesh's coordinates").choice(),
          Option("longitudes", &longitudes, "east|west",
                 "Which way they grow in a latitude-longitude grid")
              .choice()};
}

inline ShapeFile stated_shape(const std::filesystem::path& file, const std::string& unit,
                              const std::string& longitudes) {
  ShapeFile shape{.file = file, .metres_per_unit = unit == "km" ? 1e3 : 1};
  if (!longitudes.empty())
    shape.longitudes = longitudes == "east" ? LongitudeDirection::east : LongitudeDirection::west;
  return shape;
}

}  // namespace cometnav::jobs
