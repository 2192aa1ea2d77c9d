#include "frames/kernel_geometry.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cometnav/astro/error.hpp"

#include "cameras/optics.hpp"
#include "frames/kernel_camera.hpp"

namespace cometnav::imaging {
namespace {

std::string stated_or(const std::string& stated, std::string_view fallback, const char* option) {
  if (stated.empty() && fallback.empty()) throw InputError(fmt::format("give {}", option));
  return stated.empty() ? std::string(fallback) : stated;
}

}  // namespace

KernelGeometry::KernelGeometry(Kernels kernels, FrameKernels options)
    : options_(std::move(options)), kernels_(std::move(kernels)) {
  for (const std::string& name : {options_.spacecraft, options_.body}) {
    if (!name.empty()) kernels_.coverage(name);
  }
  if (!options_.camera_frame.empty()) kernels_.rotation(options_.camera_frame);
  if (!options_.camera_axes.empty()) static_cast<void>(CameraAxes(options_.camera_axes));
  if (options_.camera_frame.empty() && !options_.instrument.empty()) {
    const int id = find_instrument(kernels_, options_.instrument).value_or(0);
    for (const std::string& name : kernels_.texts(fmt::format("INS{}_FOV_FRAME", id)))
      options_.camera_frame = name;
  }
}

Eigen::Matrix3d KernelGeometry::pointing(const Frame& frame, const Epoch& time) const {
  const MissionCamera usual = frame.mission != nullptr ? *frame.mission : MissionCamera{};
  const std::string name = stated_or(options_.camera_frame, usual.spice_frame, "`kernel_frame`");
  const CameraAxes axes(stated_or(options_.camera_axes, usual.spice_axes, "`kernel_axes`"));
  return axes.camera_from_frame * kernels_.to_from(name, "J2000", time);
}

void KernelGeometry::apply(Frame& frame, bool gave_camera) const {
  if (!frame.time) {
    throw InputError(frame.file, "kernels need the frame's time; give time_utc with `geometry`");
  }
  const Epoch time = *frame.time;
  const auto craft = [&] {
    return stated_or(options_.spacecraft, frame.mission != nullptr ? frame.mission->spacecraft : "",
                     "`kernel_spacecraft`");
  };
  const auto body = [&] { return stated_or(options_.body, frame.target, "`kernel_body`"); };
  std::vector<std::string> lacks;
  const auto take = [&](const char* part, const auto& look_up) {
    try {
      look_up();
      return true;
    } catch (const InputError& error) {
      if (part != nullptr)
        lacks.push_back(fmt::format("the kernels give no {}: {}", part, error.what()));
      return false;
    }
  };
  FrameGeometry& geometry = frame.geometry;
  bool any = take("position", [&] {
    const Trajectory::State state = kernels_.trajectory(craft(), body()).at(time);
    geometry.position_m = state.position_m;
    geometry.velocity_m_s = state.velocity_m_s;
  });
  any |= take("Sun", [&] {
    geometry.sun_position_m = kernels_.trajectory("SUN", body()).at(time).position_m;
  });
  any |= take("pointing", [&] {
    geometry.camera_from_j2000 = pointing(frame, time);
    frame.has_plate_solution = false;
  });
  any |= take(nullptr, [&] {  // only stars need it, and they have other sources
    const Trajectory::State state = kernels_.trajectory(craft(), "SSB").at(time);
    geometry.barycentric_position_m = state.position_m;
    geometry.barycentric_velocity_m_s = state.velocity_m_s;
  });
  if (!any && !gave_camera) throw InputError(frame.file, fmt::format("{}", fmt::join(lacks, "; ")));
  frame.warnings.insert(frame.warnings.end(), lacks.begin(), lacks.end());
}

}  // namespace cometnav::imaging
