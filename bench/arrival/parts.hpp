// The parts of the arrival benchmark.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "cometnav/imaging/frame_reader.hpp"
#include "cometnav/internal/arrival.hpp"
#include "cometnav/landmarks/characterisation.hpp"

namespace cometnav::bench {

/// Real frames, from the arguments "FOLDER CAMERA GEOMETRY.csv BODY.yaml [TRUE_GEOMETRY.csv]".
struct RealFrames {
  explicit RealFrames(const std::vector<std::string>& arguments);

  Frame read(const std::filesystem::path& file) const;
  /// Under the true geometry, or else the stated one.
  View true_view(const std::filesystem::path& file) const;

  std::vector<std::filesystem::path> files;
  FrameReader reader;
  FrameReader true_reader;
  Body body;
};

/// A body with less detail than the demo's, which frames of 256 pixels do not resolve anyway.
inline CometOptions small_comet(std::uint64_t seed) {
  return {.seed = seed, .model_faces = 30'000, .roughness = 0.15};
}

void compare_with_colmap(const std::vector<std::string>& arguments);
void run_arrival_trials(int seeds);
void measure_arrival_growth();
void measure_lost_on_generated(int other_frames);
void measure_lost_on_real(const std::vector<std::string>& arguments);

}  // namespace cometnav::bench
