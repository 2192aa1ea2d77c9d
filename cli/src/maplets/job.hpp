// Frames in; a maplet database, its table and its report out.
#pragma once

#include <filesystem>
#include <vector>

#include "cometnav/imaging/cleaning.hpp"
#include "cometnav/imaging/frame_reader.hpp"
#include "cometnav/landmarks/maplet_build.hpp"

#include "maplets/checkpoint.hpp"
#include "program/command.hpp"

namespace cometnav::cli {

struct MapletRequest {
  std::vector<std::filesystem::path> frames;
  std::filesystem::path body_file;
  std::filesystem::path earlier_file;  ///< A database to extend, if any.
  std::filesystem::path out_folder;
  std::filesystem::path published_folder;  ///< For the checkpoint, which must land at once.
  FrameReader reader = FrameReader();
  CleaningOptions cleaning;
  MapletOptions options;
  Fingerprint fingerprint;  ///< Of the options; the job adds the rest.
};

Result run_maplet_job(MapletRequest request, Console& console);

}  // namespace cometnav::cli
