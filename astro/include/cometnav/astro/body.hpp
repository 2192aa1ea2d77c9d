// A small body as its YAML file describes it; docs/reference/files.md gives the format.
#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include <Eigen/Core>

#include "cometnav/astro/epoch.hpp"

namespace cometnav {

/// IAU rotation elements: the pole in J2000, and the prime meridian W = w0 + rate t, with t in
/// TDB seconds since J2000.
struct IauElements {
  double pole_ra_rad = 0;
  double pole_dec_rad = 0;
  double prime_meridian_rad = 0;
  double spin_rate_rad_s = 0;
  double pole_ra_rate_rad_s = 0;
  double pole_dec_rate_rad_s = 0;
};

/// The orientation of a body frame over time. Copies share their data; safe across threads.
class BodyRotation {
 public:
  struct State {
    Eigen::Matrix3d body_from_j2000;
    Eigen::Vector3d angular_velocity_rad_s;  ///< Of the body, in the body frame.
  };

  /// Any model of the rotation. It throws InputError for a time that it does not cover.
  explicit BodyRotation(std::function<State(const Epoch&)> model) : model_(std::move(model)) {}

  static BodyRotation from_elements(const IauElements& elements);
  /// Knots of pole and prime meridian: the pole is linear between them, W cubic Hermite.
  static BodyRotation from_table(const std::filesystem::path& file);

  State at(const Epoch& time) const { return model_(time); }
  Eigen::Matrix3d body_from_j2000(const Epoch& time) const { return at(time).body_from_j2000; }

 private:
  std::function<State(const Epoch&)> model_;
};

/// The way in which longitudes grow. East is anticlockwise, seen from above the body's +z.
enum class LongitudeDirection { east, west };

struct ShapeFile {
  std::filesystem::path file;
  double metres_per_unit = 1;
  std::optional<double> sigma_m;  ///< The error in height that wide areas of the mesh share.
  std::optional<LongitudeDirection> longitudes;  ///< Of a latitude-longitude grid.
  /// How far the centre of mass may lie from the origin, along each axis.
  std::optional<double> origin_sigma_m;
};

/// Gravity coefficients, not normalised and with no Condon-Shortley sign.
struct HarmonicCoefficients {
  struct Term {
    int degree = 0;
    int order = 0;
    double c = 0;
    double s = 0;
  };
  double reference_radius_m = 0;
  std::vector<Term> terms;
};

struct Body {
  std::filesystem::path file;
  std::string name;
  std::optional<ShapeFile> shape;
  std::optional<BodyRotation> rotation;
  std::optional<double> gm_m3_s2;
  std::optional<HarmonicCoefficients> harmonics;
  std::optional<double> gm_sigma_m3_s2;
  /// What was left out of the file of harmonics, for the user to see.
  std::vector<std::string> warnings;

  /// Each throws an InputError that names the file and the key to add.
  const ShapeFile& required_shape() const;
  const BodyRotation& required_rotation() const;
  double required_gm_m3_s2() const;
};

Body read_body(const std::filesystem::path& file);

}  // namespace cometnav
