#include "cometnav/astro/error.hpp"
#include "cometnav/landmarks/render.hpp"

namespace cometnav {

StatedView stated_view(const Frame& frame, const std::optional<BodyRotation>& rotation) {
  const FrameGeometry& geometry = frame.geometry;
  StatedView stated{.towards_sun = geometry.body_towards_sun};
  if (geometry.camera_from_body && geometry.body_position_m)
    stated.pose = {*geometry.camera_from_body, *geometry.body_position_m};
  if (!frame.time || !rotation || (!geometry.position_m && !geometry.sun_position_m)) return stated;

  const Eigen::Matrix3d body_from_j2000 = rotation->body_from_j2000(*frame.time);
  if (geometry.camera_from_j2000 && geometry.position_m) {
    stated.pose = {*geometry.camera_from_j2000 * body_from_j2000.transpose(),
                   body_from_j2000 * *geometry.position_m};
  }
  if (geometry.sun_position_m)
    stated.towards_sun = (body_from_j2000 * *geometry.sun_position_m).normalized();
  return stated;
}

std::optional<Pose> pose_lacking_sun(const Frame& frame,
                                     const std::optional<BodyRotation>& rotation) {
  if (!frame.camera || !frame.geometry.body_position_m) return std::nullopt;
  const StatedView stated = stated_view(frame, rotation);
  return stated.towards_sun ? std::nullopt : stated.pose;
}

View predicted_view(const Frame& frame, const std::optional<BodyRotation>& rotation) {
  const StatedView stated = stated_view(frame, rotation);
  if (stated.pose && stated.towards_sun && frame.camera)
    return {*frame.camera, *stated.pose, *stated.towards_sun};
  if (!frame.geometry.body_position_m) {
    require_metadata(frame);
    throw InputError(frame.file, "its geometry is in J2000, so the body file needs a rotation");
  }
  require_metadata(frame, {.time = false, .pointing = false, .position = false, .sun = false});
  throw InputError(frame.file,
                   "the frame has a body-fixed pose but no Sun; give `geometry` TABLE.csv with the "
                   "columns body_sun_x,body_sun_y,body_sun_z, as the landmarks job writes them");
}

View predicted_view(const Frame& frame, const BodyRotation& rotation) {
  return predicted_view(frame, std::optional(rotation));
}

View view_in_j2000(const Frame& frame) {
  require_metadata(frame);
  return predicted_view(
      frame, BodyRotation([](const Epoch&) {
        return BodyRotation::State{Eigen::Matrix3d::Identity(), Eigen::Vector3d::Zero()};
      }));
}

}  // namespace cometnav
