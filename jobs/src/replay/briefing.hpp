// What the ground would tell the flight loop before a replay, taken from the frames' labels.
#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "cometnav/astro/body.hpp"
#include "cometnav/internal/frame_reading.hpp"
#include "cometnav/jobs/replay.hpp"
#include "cometnav/onboard/map_block.hpp"

namespace cometnav::jobs {

struct RecordedFrame {
  std::filesystem::path file;
  std::string name;
  Epoch time;
  Camera camera;
  FrameGeometry geometry;  ///< With a Sun.
};

/// Those that can be read, by time.
std::vector<RecordedFrame> recorded_frames(const ReplayJob& job, const FrameSupply& reader,
                                           Monitor& monitor);

/// The brightest around each frame's boresight, the brightest of all first. None without a
/// catalogue.
std::vector<Eigen::Vector3f> stars_for(const ReplayJob& job, std::span<const RecordedFrame> frames,
                                       Monitor& monitor);

/// All but the camera's response and the stars. `map` must outlive it.
FlightSetup flight_setup_for(const ReplayJob& job, const Body& body, const FlightMap& map,
                             std::span<const RecordedFrame> frames);

}  // namespace cometnav::jobs
