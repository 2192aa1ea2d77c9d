// An unknown body's rotation and shape, from frames with their times, pointing, Sun and rough
// positions. Features are tracked from frame to frame, and a search finds the steady spin that
// explains their motion. A bundle adjustment then gives rotation, poses and points. A closed
// surface is fitted to the points and the limbs, and maplets refine it.
// docs/reference/characterise.md has the method, its accuracy and its limits.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <Eigen/Core>

#include "cometnav/astro/body.hpp"
#include "cometnav/landmarks/maplet_build.hpp"
#include "cometnav/landmarks/reconstruction.hpp"
#include "cometnav/shape/mass_properties.hpp"

namespace cometnav {

struct CharacterisationOptions {
  /// Its finder's `pointing_sigma_rad` is the least error of each frame's pointing.
  MapletOptions maplets;
  /// The error of pointing that all the frames share, about each axis.
  double alignment_sigma_rad = radians(0.1);
  /// The error that the stated positions share, as a share of the range. It is that of the scale.
  double position_sigma_share = 0.01;

  /// Throws InputError.
  void validate() const;
};

struct CharacterisationJob {
  std::vector<std::filesystem::path> frames;
  /// Gives a cleaned frame, or throws. Many threads call it at once.
  std::function<Frame(const std::filesystem::path&)> read;
  /// A checkpoint to go on from, with the same frames and options.
  std::optional<MapletDatabase> start;
  /// These three are as a MapletJob's.
  std::filesystem::path scratch_folder = std::filesystem::temp_directory_path();
  std::function<void(std::string_view stage, std::size_t done, std::size_t total)> on_progress;
  std::function<void(const MapletDatabase&)> on_checkpoint;
};

struct SpinEstimate {
  IauElements elements;  ///< The rate is positive, so the pole is the right-handed one.
  Epoch epoch;           ///< The middle of the frames, where the prime meridian is known best.
  /// Of the pole towards the east and the north, in radians, and of the rate, in rad/s.
  Eigen::Matrix3d covariance = Eigen::Matrix3d::Zero();
  /// From the stated pointing to the true one, about the camera's axes.
  Eigen::Vector3d alignment_rad = Eigen::Vector3d::Zero();
  /// How far the frames' attitudes scatter about the steady spin, about each axis. It is the sum of
  /// the body's wobble and the errors of pointing.
  double departure_rad = 0;
  /// Those of each frame that was placed, about the camera's axes.
  std::vector<Eigen::Vector3d> departures_rad;
  bool is_steady = true;  ///< The stated error of pointing explains that scatter.

  double period_s() const;
  double period_sigma_s() const;
  /// The root of the sum of both variances.
  double pole_sigma_rad() const;
};

/// What the frames lacked.
enum class Shortage { none, texture, overlap, turn };

/// What became of one frame's features.
struct FrameTies {
  std::string name;
  Epoch time;
  std::size_t features = 0;
  std::size_t tracked = 0;  ///< Zero if the frame was not placed.
};

/// Rotation, poses and points from features alone.
struct BodyMotion {
  Shortage shortage = Shortage::none;
  std::string reason;  ///< Why nothing was found; empty otherwise.
  Reconstruction network;
  SpinEstimate spin;
  /// Whether perspective told the spin from its mirror image. If not, that rests on the ground
  /// that a frame shows being on the body's near side.
  bool mirror_resolved_by_perspective = false;
  std::size_t loop_closures = 0;  ///< Pairs of frames that match a turn or more apart.
  std::vector<FrameTies> frames;  ///< Those that could be read, in order of time.
  std::vector<UnusedFrame> unused;
  std::vector<std::string> warnings;
};

/// Throws InputError.
BodyMotion find_body_motion(const CharacterisationJob& job,
                            const CharacterisationOptions& options = {});

enum class Coverage : std::uint8_t {
  never_seen,  ///< In no frame both lit and in view. The surface there is a guess.
  seen,        ///< But it has no maplet.
  mapped,
};

/// A closed shape, with what is known of its errors.
struct BodyFigure {
  Mesh shape;
  std::vector<Coverage> coverage;      ///< Of each face.
  std::vector<float> height_sigmas_m;  ///< Of each face, apart from the scale.
  double scale_sigma = 0;
  double axis_sigma_m = 0;  ///< Of the origin's distance from the axis of spin.

  /// At uniform density. Their sigmas hold the scale and the ground that was not mapped.
  MassProperties mass;
  double volume_sigma_m3 = 0;
  Eigen::Vector3d centroid_sigma_m = Eigen::Vector3d::Zero();
  Eigen::Vector3d principal_moments_sigma_m2 = Eigen::Vector3d::Zero();

  /// Of the area.
  double share(Coverage kind) const;
  /// Of the centre of mass along the axis of spin: the centroid's, and what an uneven density adds.
  double level_sigma_m() const;
};

struct Characterisation {
  std::string reason;  ///< Why there is no body; empty if there is.
  /// The first step. Its network has been moved into the final body frame, but not its spin.
  BodyMotion motion;
  MapletBuild maplets;
  SpinEstimate spin;
  /// Of each of the database's frames, apart from the scale.
  std::vector<PoseCovariance> pose_covariances;
  BodyFigure figure;

  /// Of that frame's pose, with the errors of the scale and of the axis of spin.
  PoseCovariance whole_covariance(std::size_t frame) const;
};

/// The body frame has z along the pole, x along the body's length, and its origin on the axis of
/// spin, level with the shape's centroid. Throws InputError.
Characterisation characterise_body(CharacterisationJob job,
                                   const CharacterisationOptions& options = {});

/// Gives the body a better size and origin, as an orbit finds them: what lay at u then lies at
/// scale u + shift.
void correct_scale_and_origin(Characterisation& body, double scale, const Eigen::Vector3d& shift_m,
                              double scale_sigma);

}  // namespace cometnav
