// One SUM or LMK file. SPC takes a direction v to the focal plane and then to a pixel by
//
//   (x, y) = MMFL (1 + D1) (v.CX, v.CY) / v.CZ,
//   (X, Y) = (x, y) (1 + D2 (x^2 + y^2) + D3 y + D4 x),
//   pixel = CTR + K (X, Y, X Y).
#include <cmath>

#include <Eigen/Geometry>
#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/imaging/frame.hpp"
#include "cometnav/landmarks/exchange.hpp"

#include "exchange/lens_terms.hpp"
#include "exchange/spc_text.hpp"
#include "maplet_files/checks.hpp"

namespace cometnav {
namespace exchange {
namespace {

struct SumOptics {
  double focal_length_mm = 0;
  Eigen::Matrix3d axes;   // CX, CY and CZ, as rows
  std::vector<double> k;  // by rows
  std::vector<double> d = {0, 0, 0, 0};
};

int spc_count(const std::filesystem::path& file, const char* what, double value, int most) {
  if (value < 1 || value > most || value != std::floor(value))
    throw InputError(file, what,
                     fmt::format("found {}, expected a whole number from 1 to {}", value, most));
  return static_cast<int>(value);
}

Eigen::Matrix3d take_spc_axes(SpcText& text, const std::string& letter) {
  Eigen::Matrix3d axes;
  for (int k = 0; k < 3; ++k) axes.row(k) = text.take_vector(letter + "XYZ"[k]);
  return axes;
}

double departure_from_orthonormal(const Eigen::Matrix3d& axes) {
  return (axes * axes.transpose() - Eigen::Matrix3d::Identity()).norm();
}

/// cometnav's axes are right-handed, with +x along growing `sample`. SPC's need not be, so they are
/// mirrored and turned about the boresight as needed, and the lens with them.
void set_sum_optics(const std::filesystem::path& file, const SumOptics& optics,
                    PlacedFrame& frame) {
  if (departure_from_orthonormal(optics.axes) > 1e-4)
    throw InputError(file, "CX, CY and CZ are not unit vectors at right angles");
  const std::vector<double>& k = optics.k;
  const std::vector<double>& d = optics.d;
  const double focal_mm = optics.focal_length_mm * (1 + d[0]);
  Eigen::Matrix2d pixel_from_spc;
  pixel_from_spc << k[0], k[1], k[3], k[4];
  pixel_from_spc *= focal_mm;
  if (!(focal_mm > 0) || std::abs(pixel_from_spc.determinant()) < 1)
    throw InputError(file, "MMFL and K-MATRIX give no focal length of a pixel or more");

  const Eigen::Vector2d x =
      Eigen::Vector2d(k[4], -k[3]).normalized() * std::copysign(1.0, pixel_from_spc.determinant());
  const double hand = std::copysign(1.0, optics.axes.determinant());
  Eigen::Matrix2d spc_from_plane;
  spc_from_plane << x.x(), -hand * x.y(), x.y(), hand * x.x();
  Eigen::Matrix3d axes = optics.axes;
  axes.topRows<2>() = spc_from_plane.transpose() * optics.axes.topRows<2>();
  frame.pose.camera_from_body = Eigen::Quaterniond(axes).normalized().matrix();

  Camera& camera = frame.camera;
  camera.pixel_from_plane = pixel_from_spc * spc_from_plane;
  camera.pixel_from_plane(1, 0) = 0;
  const Eigen::Vector2d tilt = focal_mm * spc_from_plane.transpose() * Eigen::Vector2d(d[3], d[2]);
  add_lens_term(camera.distortion, LensTerm::k1, d[1] * focal_mm * focal_mm);
  add_lens_term(camera.distortion, LensTerm::tilt_x, tilt.x());
  add_lens_term(camera.distortion, LensTerm::tilt_y, tilt.y());
  add_product_term(camera.distortion, focal_mm * spc_from_plane.row(0),
                   focal_mm * spc_from_plane.row(1),
                   camera.pixel_from_plane.inverse() * Eigen::Vector2d(k[2], k[5]));
}

Epoch take_sum_time(SpcText& text) {
  Epoch time;
  try {
    time = Epoch::parse(text.line(), TimeScale::utc);
  } catch (const InputError& error) {
    text.reject(fmt::format("expected the time of a SUM file: {}", error.what()));
  }
  text.advance();
  return time;
}

/// GIANT shortens these labels to SIG_VSO and SIG_PTG. Nothing if the line is absent.
std::optional<Eigen::Vector3d> take_spc_variances(SpcText& text, std::string_view ending) {
  if (!text.has(ending)) return std::nullopt;
  const std::vector<double> sigmas = text.take_numbers("SIG", 1, 3);
  if (sigmas.size() == 2) text.reject("the line before has two sigmas, expected one or three");
  return Eigen::Vector3d(sigmas.front(), sigmas[sigmas.size() / 2], sigmas.back()).cwiseAbs2();
}

}  // namespace
}  // namespace exchange

SpcPicture read_spc_sum(const std::filesystem::path& file) {
  using namespace exchange;
  SpcText text(file);
  SpcPicture picture;
  PlacedFrame& frame = picture.frame;
  frame.name = text.take_name();
  frame.time = take_sum_time(text);
  const std::vector<double> size = text.take_numbers("NPX", 2, 4);
  frame.camera.width = spc_count(file, "NPX", size[0], largest_frame_side_px);
  frame.camera.height = spc_count(file, "NLN", size[1], largest_frame_side_px);
  const Eigen::Vector3d centre = text.take_vector("MMFL");
  picture.focal_length_mm = centre[0];
  frame.camera.principal_point_px = centre.tail<2>().array() - spc_first_pixel;
  frame.pose.position_m = -spc_unit_m * text.take_vector("SCOBJ");
  SumOptics optics{centre[0], take_spc_axes(text, "C")};
  const Eigen::Vector3d sun = text.take_vector("SZ");
  if (std::abs(sun.norm() - 1) < 1e-3) {
    frame.towards_sun = sun.normalized();
  } else if (!sun.isZero(0)) {
    throw InputError(file, "SZ", fmt::format("its length is {:.4g}, expected 1", sun.norm()));
  }
  optics.k = text.take_numbers("K-MATRIX", 6, 6);
  if (text.has("DISTORTION")) optics.d = text.take_numbers("DISTORTION", 4, 4);
  set_sum_optics(file, optics, frame);

  const auto shift_km2 = take_spc_variances(text, "_VSO");
  const auto turn_rad2 = take_spc_variances(text, "_PTG");
  if (shift_km2 && turn_rad2 && !(shift_km2->isZero(0) && turn_rad2->isZero(0))) {
    const Eigen::Matrix3d camera_from_spc = frame.pose.camera_from_body * optics.axes.transpose();
    PoseCovariance covariance = PoseCovariance::Zero();
    covariance.diagonal().head<3>() = spc_unit_m * spc_unit_m * *shift_km2;
    covariance.bottomRightCorner<3, 3>() =
        camera_from_spc * turn_rad2->asDiagonal() * camera_from_spc.transpose();
    frame.covariance = covariance;
  }
  SpcText::Lists lists = text.take_lists("LANDMARKS", picture.warnings);
  picture.landmarks = std::move(lists.sightings);
  picture.limb_fits = lists.limb_fits;
  return picture;
}

SpcLandmark read_spc_lmk(const std::filesystem::path& file) {
  using namespace exchange;
  SpcText text(file);
  SpcLandmark landmark;
  TiePoint& point = landmark.point;
  point.name = text.take_name();
  const std::vector<double> grid = text.take_numbers("SIZE", 2, 2);
  text.take_numbers("HORIZON", 1, 4);
  text.take_numbers("SIGKM", 1, 2);
  point.position_m = spc_unit_m * text.take_vector("VLM");
  const Eigen::Matrix3d axes = take_spc_axes(text, "U");
  if (departure_from_orthonormal(axes) < 1e-2 && grid[1] > 0) {
    point.patch = {axes, spc_unit_m * grid[1],
                   2 * spc_count(file, "SIZE", grid[0], maplet_files::most_cells / 2)};
  } else {
    landmark.warnings.push_back(file.string() +
                                ": SCALE, UX, UY and UZ make no grid, and are ignored");
  }
  if (const auto variances_km2 = take_spc_variances(text, "_LMK"))
    point.covariance_m2.diagonal() = spc_unit_m * spc_unit_m * *variances_km2;
  SpcText::Lists lists = text.take_lists("PICTURES", landmark.warnings);
  landmark.pictures = std::move(lists.sightings);
  landmark.overlaps = lists.overlaps;
  landmark.limb_fits = lists.limb_fits;
  return landmark;
}

}  // namespace cometnav
