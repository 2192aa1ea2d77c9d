#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "cometnav/imaging/frame.hpp"

namespace cometnav::bench {

struct LandmarkInputs {
  std::filesystem::path body_file;
  std::vector<std::filesystem::path> frames;
};

/// The files of the arguments "BODY.yaml FRAME...", or with none, generated ones in `folder`.
LandmarkInputs landmark_inputs(const std::vector<std::string>& arguments,
                               const std::filesystem::path& folder);

Frame read_and_clean(const std::filesystem::path& file);

}  // namespace cometnav::bench
