// Cameras from the figures that instrument teams publish.
#pragma once

#include <string_view>

#include "cometnav/imaging/camera.hpp"

namespace cometnav::imaging {

/// A design value, which calibrations in flight have moved by about this share.
inline constexpr double nominal_focal_length_sigma = 5e-3;

/// A negative focal length along the lines makes a mirror image.
Camera centred_pinhole(int width, int height, double sample_focal_px, double line_focal_px);

/// With Brown's k1 and no other distortion.
Camera with_radial_distortion(Camera camera, double k1);

/// Owen's model of JPL's navigation cameras. In the focal plane, in millimetres along samples and
/// lines, (X, Y) moves by (X, Y) (e2 R^2 + e5 Y + e6 X).
Camera with_owen_distortion(Camera camera, double focal_length_mm, double e2, double e5, double e6);

/// From the axes of a SPICE frame along growing `sample` and along the boresight, such as "-y,+z".
/// A third, along growing `line`, gives `mirrored`. Throws InputError.
struct CameraAxes {
  explicit CameraAxes(std::string_view text);

  Eigen::Matrix3d camera_from_frame;
  std::optional<bool> mirrored;
};

}  // namespace cometnav::imaging
