// The gnomonic projection of Calabretta and Greisen (2002) is a pinhole: its tangent point is the
// boresight, and its matrix gives the angles east and north of a step in pixels.
#include <algorithm>
#include <cmath>
#include <vector>

#include <Eigen/Cholesky>
#include <Eigen/LU>
#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/imaging/pointing.hpp"
#include "cometnav/internal/text.hpp"

#include "metadata/metadata.hpp"
#include "missions/missions.hpp"

namespace cometnav::imaging {
namespace {

[[noreturn]] void reject_card(const FitsHeader& header, const std::string& key,
                              std::string_view expected) {
  throw InputError(fmt::format(
      "{} is {}, expected {}", key,
      header.has(key) ? internal::quoted_excerpt(header.text(key)) : "missing", expected));
}

double required_number(const FitsHeader& header, const std::string& key) {
  if (const std::optional<double> value = header.number(key)) return *value;
  reject_card(header, key, "a number");
}

Eigen::Matrix2d turn_by(double angle_rad) {
  const double c = std::cos(angle_rad);
  const double s = std::sin(angle_rad);
  return (Eigen::Matrix2d() << c, -s, s, c).finished();
}

/// The matrix of the cards PREFIXi_j, if there is any.
std::optional<Eigen::Matrix2d> card_matrix(const FitsHeader& header, const char* prefix,
                                           Eigen::Matrix2d defaults) {
  bool any = false;
  for (int k = 0; k < 4; ++k) {
    if (const auto value = header.number(fmt::format("{}{}_{}", prefix, k / 2 + 1, k % 2 + 1))) {
      defaults(k / 2, k % 2) = *value;
      any = true;
    }
  }
  return any ? std::optional(defaults) : std::nullopt;
}

Eigen::Matrix2d degrees_from_pixels(const FitsHeader& header) {
  const auto pc = card_matrix(header, "PC", Eigen::Matrix2d::Identity());
  if (!pc) {
    if (const auto cd = card_matrix(header, "CD", Eigen::Matrix2d::Zero())) return *cd;
    const Eigen::Vector2d steps(required_number(header, "CDELT1"),
                                required_number(header, "CDELT2"));
    return turn_by(radians(header.number("CROTA2").value_or(0))) * steps.asDiagonal();
  }
  const Eigen::Vector2d steps(header.number("CDELT1").value_or(1),
                              header.number("CDELT2").value_or(1));
  return steps.asDiagonal() * *pc;
}

void check_projection(const FitsHeader& header, int ra_axis) {
  for (const int axis : {1, 2}) {
    const std::string key = fmt::format("CTYPE{}", axis);
    const std::string plain = axis == ra_axis ? "RA---TAN" : "DEC--TAN";
    if (header.text(key) != plain && header.text(key) != plain + "-SIP") {
      reject_card(header, key, plain);
    }
    const std::string unit = fmt::format("CUNIT{}", axis);
    if (header.has(unit) && !internal::lower_case(header.text(unit)).starts_with("deg")) {
      reject_card(header, unit, "deg");
    }
  }
  if (header.has("PV2_1")) reject_card(header, "PV2_1", "none: distortion is read from SIP only");
  const std::string system = header.has("RADESYS") ? "RADESYS" : "RADECSYS";
  if (header.text(system) == "ICRS") return;
  if (header.has(system) && header.text(system) != "FK5")
    reject_card(header, system, "ICRS or FK5");
  if (!header.text("EQUINOX").starts_with("J2000") &&
      header.number("EQUINOX").value_or(2000) != 2000) {
    reject_card(header, "EQUINOX", "2000");
  }
}

/// SIP's polynomial, which takes a pixel's offset from the reference to its undistorted offset.
class SipPolynomial {
 public:
  explicit SipPolynomial(const FitsHeader& header) {
    for (const int axis : {0, 1}) {
      const std::string key = fmt::format("{}_ORDER", "AB"[axis]);
      const double order = header.number(key).value_or(0);
      if (order > 9) reject_card(header, key, "9 or less");
      for (int i = 0; i <= order; ++i) {
        for (int j = 0; i + j <= order; ++j) {
          const auto value = header.number(fmt::format("{}_{}_{}", "AB"[axis], i, j));
          if (value && *value != 0) terms_.push_back({axis, i, j, *value});
        }
      }
    }
  }

  bool empty() const { return terms_.empty(); }

  Eigen::Vector2d undistorted(const Eigen::Vector2d& offset) const {
    Eigen::Vector2d result = offset;
    for (const auto& [axis, i, j, value] : terms_) {
      result[axis] += value * std::pow(offset.x(), i) * std::pow(offset.y(), j);
    }
    return result;
  }

 private:
  struct Term {
    int axis, i, j;
    double value;
  };
  std::vector<Term> terms_;
};

/// SIP runs from pixels to the sky and Camera the other way, so the inverse is fitted over the
/// image. Returns the largest miss, in pixels.
double fit_sip_inverse(const SipPolynomial& sip, Camera& camera) {
  constexpr int grid = 21;
  constexpr int degree = Distortion::max_degree;
  const Eigen::Matrix2d plane_from_pixel = camera.pixel_from_plane.inverse();
  Eigen::MatrixXd plane(grid * grid, 2);
  Eigen::MatrixXd shift(grid * grid, 2);
  for (int k = 0; k < grid * grid; ++k) {
    const int row = k / grid;
    const Eigen::Vector2d pixel((k % grid) * camera.width / (grid - 1.0) - 0.5,
                                row * camera.height / (grid - 1.0) - 0.5);
    const Eigen::Vector2d offset = pixel - camera.principal_point_px;
    plane.row(k) = plane_from_pixel * sip.undistorted(offset);
    shift.row(k) = plane_from_pixel * (offset - sip.undistorted(offset));
  }
  const double reach = plane.cwiseAbs().maxCoeff();  // scales the powers to order one
  Eigen::MatrixXd powers(grid * grid, (degree + 1) * (degree + 2) / 2);
  for (int i = 0, term = 0; i <= degree; ++i) {
    for (int j = 0; i + j <= degree; ++j) {
      powers.col(term++) =
          (plane.col(0) / reach).array().pow(i) * (plane.col(1) / reach).array().pow(j);
    }
  }
  const Eigen::MatrixXd normal = powers.transpose().lazyProduct(powers);
  const Eigen::MatrixXd fitted = normal.ldlt().solve(powers.transpose().lazyProduct(shift).eval());
  camera.distortion.degree = degree;
  for (int i = 0, term = 0; i <= degree; ++i) {
    for (int j = 0; i + j <= degree; ++j, ++term) {
      camera.distortion.x[i][j] = fitted(term, 0) / std::pow(reach, i + j);
      camera.distortion.y[i][j] = fitted(term, 1) / std::pow(reach, i + j);
    }
  }
  return (powers.lazyProduct(fitted) - shift).cwiseAbs().maxCoeff() / camera.pixel_angle_rad();
}

void add_sip(const FitsHeader& header, Camera& camera, std::vector<std::string>& warnings) {
  const SipPolynomial sip(header);
  if (sip.empty()) return;
  const double miss_px = fit_sip_inverse(sip, camera);
  if (!(miss_px < 1)) throw InputError("its SIP polynomial cannot be inverted over the image");
  if (miss_px > 0.01) {
    warnings.push_back(fmt::format("the SIP distortion is followed only to {:.2f} px", miss_px));
  }
}

}  // namespace

void describe_from_wcs(const FitsHeader& header, Frame& frame) {
  const int ra_axis = header.text("CTYPE1").starts_with("RA--") ? 1 : 2;
  if (!header.text(fmt::format("CTYPE{}", ra_axis)).starts_with("RA--")) return;
  check_projection(header, ra_axis);
  const std::string dec_key = fmt::format("CRVAL{}", 3 - ra_axis);
  const double dec_deg = required_number(header, dec_key);
  if (std::abs(dec_deg) > 90) reject_card(header, dec_key, "-90 to 90");

  Eigen::Matrix2d east_north = degrees_from_pixels(header) * radians(1);
  if (ra_axis == 2) east_north.row(0).swap(east_north.row(1));
  const double pole_deg = header.number("LONPOLE").value_or(dec_deg == 90 ? 0 : 180);
  east_north = turn_by(radians(180 - pole_deg)) * east_north;
  if (!std::isnormal(east_north.determinant())) throw InputError("its matrix is singular");

  // At a clock angle of zero, +x is west and +y south. The angle is what puts +x along `sample`.
  const double clock_rad = std::atan2(east_north(1, 0), -east_north(0, 0));
  Camera camera;
  camera.width = frame.pixels.width();
  camera.height = frame.pixels.height();
  camera.principal_point_px = {required_number(header, "CRPIX1") - 1,
                               required_number(header, "CRPIX2") - 1};
  camera.pixel_from_plane = (turn_by(clock_rad) * -east_north).inverse();
  add_sip(header, camera, frame.warnings);

  const double ra_deg = required_number(header, fmt::format("CRVAL{}", ra_axis));
  frame.geometry.camera_from_j2000 =
      camera_from_j2000({radians(ra_deg), radians(dec_deg), clock_rad});
  const MissionEntry* entry = entry_of(frame);
  frame.has_plate_solution = entry == nullptr || !entry->points_by_boresight;
  frame.camera = camera;
}

}  // namespace cometnav::imaging
