// The direction of a comet that is too far off for landmarks (Castellini et al. 2015, section 3):
// where it lies in a frame, and which attitude turns that into a place on the sky.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include <Eigen/Core>

#include "cometnav/astro/units.hpp"
#include "cometnav/imaging/frame.hpp"
#include "cometnav/imaging/sky.hpp"
#include "cometnav/imaging/sources.hpp"

namespace cometnav {

struct TargetSearch {
  /// Where it should be, and how far off that may be. Without it, anywhere in the frame.
  std::optional<Eigen::Vector2d> expected_px;
  double search_px = 20;
  /// Of a sphere of the body's volume. With none, or no range in the frame, it is a point.
  double radius_m = 0;
  std::vector<Eigen::Vector2d> stars_px;  ///< A source at one of these is not the target.
};

enum class TargetMethod { none, point, centre_of_light, shape };

struct TargetSighting {
  TargetMethod method = TargetMethod::none;
  std::string reason;                               ///< Why it was not found.
  Eigen::Vector2d pixel = Eigen::Vector2d::Zero();  ///< Of the centre of mass.
  Eigen::Matrix2d covariance_px2 = Eigen::Matrix2d::Identity();
  Eigen::Vector2d light_px = Eigen::Vector2d::Zero();  ///< The centre of light.
  double diameter_px = 0;                              ///< As predicted.
  /// In a circle that holds the whole body. Empty if that is saturated or not all in the frame.
  std::optional<double> signal_dn;
  double signal_sigma_dn = 0;

  bool found() const { return method != TargetMethod::none; }
};

/// The body's predicted diameter; zero without a radius, a camera or a position.
double apparent_diameter_px(const Frame& frame, double radius_m);

/// `frame` should be cleaned, and needs a camera. A small body is the brightest of `sources` within
/// the search that is not a star; a larger one is the brightest patch of its size. The centre of
/// light is corrected for phase as a sphere's, and the covariance allows for a body that is not
/// one.
TargetSighting find_target(const Frame& frame, std::span<const Source> sources,
                           const TargetSearch& search);

/// How far towards the Sun a Lommel-Seeliger sphere's centre of light lies, in radii.
double centre_of_light_offset(double phase_rad);

/// The phases of the paper's table 1, from the best to the worst.
enum class AttitudeSource { stars, star_frames, stated };

struct AttitudeOptions {
  double noise_rad = radians(0.002);     ///< Of each stated attitude.
  double alignment_rad = radians(0.01);  ///< The error that they share.
  double slot_s = 3 * 3600;              ///< How long before or after a star frame may be.
};

/// The camera's misalignment over time, from the frames whose stars were solved.
class AlignmentHistory {
 public:
  explicit AlignmentHistory(const AttitudeOptions& options = {}) : options_(options) {}

  void add(const Epoch& time, const Eigen::Matrix3d& stated_camera_from_j2000,
           const SkyView& solved);

  /// Turns a view with the stated attitude by the mean of the slot's star frames, if it has any,
  /// and sets its covariance.
  AttitudeSource correct(const Epoch& time, SkyView& view) const;

 private:
  struct Sample {
    Epoch time;
    Eigen::Vector3d turn_rad;
    Eigen::Matrix3d covariance_rad2;
  };

  AttitudeOptions options_;
  std::vector<Sample> samples_;
};

}  // namespace cometnav
