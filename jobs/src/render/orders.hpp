// Which frames are to be rendered: the rows of a geometry table, or the frames to compare.
#pragma once

#include <filesystem>
#include <vector>

#include "cometnav/internal/frame_reading.hpp"
#include "cometnav/jobs/render.hpp"

namespace cometnav::jobs {

struct RenderOrder {
  std::optional<Frame> planned;  ///< From a row of the table, with its cover and gain.
  std::filesystem::path real;    ///< The frame to compare, if there is one.
};

/// Throws InputError.
std::vector<RenderOrder> render_orders(const RenderJob& job, const FrameSupply& supply,
                                       const std::optional<Terrain>& terrain, Monitor& monitor);

}  // namespace cometnav::jobs
