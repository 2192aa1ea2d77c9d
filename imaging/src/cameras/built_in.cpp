#include "cameras/built_in.hpp"

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/text.hpp"

namespace cometnav {
namespace imaging {
namespace {

constexpr double navcam_k1 = 2.6;

/// A negative focal length along the lines makes a mirror image.
Camera centred_pinhole(int side_px, double sample_focal_px, double line_focal_px) {
  Camera camera;
  camera.width = camera.height = side_px;
  camera.principal_point_px.setConstant((side_px - 1) / 2.0);
  camera.pixel_from_plane.diagonal() << sample_focal_px, line_focal_px;
  return camera;
}

}  // namespace

// The archive's own geometry: 5 degrees over the CCD, stored from the bottom line up. It leaves
// out the optics' pincushion distortion; docs/frames.md says how that was fitted.
CameraModel navcam() {
  const double focal_px = navcam_side_px / radians(5);
  Camera camera = centred_pinhole(navcam_side_px, focal_px, -focal_px);
  Distortion& terms = camera.distortion;
  terms.degree = 3;
  terms.x[3][0] = terms.x[1][2] = terms.y[2][1] = terms.y[0][3] = navcam_k1;
  return {.name = "navcam",
          .camera = camera,
          .detector = {.bias_dn = 229, .saturation_dn = 4095},
          .raw_sample_type = "u16le"};
}

// Focal lengths as in the archive's labels. The NAC's three mirrors reverse its image; the WAC's
// two do not.
CameraModel osiris_nac() {
  const double focal_px = 0.7168 / osiris_pixel_m;
  return {.name = "osiris-nac", .camera = centred_pinhole(2048, focal_px, -focal_px)};
}

CameraModel osiris_wac() {
  return {.name = "osiris-wac",
          .camera = centred_pinhole(2048, 0.1314 / osiris_pixel_m, 0.1400 / osiris_pixel_m)};
}

}  // namespace imaging

std::optional<CameraModel> built_in_camera(std::string_view name) {
  for (const auto make : {imaging::navcam, imaging::osiris_nac, imaging::osiris_wac}) {
    CameraModel model = make();
    if (internal::equal_ignoring_case(name, model.name)) return model;
  }
  return std::nullopt;
}

CameraModel load_camera(const std::string& name_or_file) {
  if (std::optional<CameraModel> model = built_in_camera(name_or_file)) return *std::move(model);
  std::error_code ignored;
  if (!std::filesystem::exists(name_or_file, ignored)) {
    throw InputError(name_or_file,
                     "no such camera; expected navcam, osiris-nac, osiris-wac or a camera file");
  }
  return read_camera_file(name_or_file);
}

}  // namespace cometnav
