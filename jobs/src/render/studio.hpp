// A scene and a camera as a job states them, ready to take one frame after another.
#pragma once

#include <cstdint>
#include <optional>

#include "cometnav/astro/trajectory.hpp"
#include "cometnav/imaging/camera_model.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/jobs/render.hpp"

namespace cometnav::jobs {

class Studio {
 public:
  /// Both must outlive it. Throws InputError.
  Studio(const RenderJob& job, Monitor& monitor);

  const std::optional<Terrain>& terrain() const { return scene_.terrain; }

  /// `stated` has all but the pixels. Safe across threads. Throws InputError.
  SimulatedFrame take(Frame stated, std::size_t index) const;
  /// Whether its values in DN are the camera's own, and not merely scaled to a level.
  bool is_calibrated(const Frame& frame) const;

 private:
  std::optional<CameraResponse> response_of(const Frame& frame) const;

  const RenderJob& job_;
  Monitor& monitor_;
  SimulatedScene scene_;
  FrameSimulator simulator_;
  std::optional<CameraModel> model_;
  std::optional<Trajectory> truth_;
};

}  // namespace cometnav::jobs
