// Optical navigation as a spacecraft would run it. Each raw frame is cleaned and gives landmarks,
// if maplets can be told in it, or else the direction of the body, or else the motion of the ground
// since the frame before. Each updates a sequential square-root information filter, which in turn
// says where to point and how long to expose next.
//
// Only `create` allocates. Nothing throws, does I/O or starts a thread, and all loops are bounded.
// One loop serves one thread at a time. docs/reference/embedding.md has its memory, stack and time.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string_view>

#include <Eigen/Core>

#include "cometnav/imaging/camera.hpp"
#include "cometnav/landmarks/flight_aids.hpp"
#include "cometnav/landmarks/maplet_grid.hpp"
#include "cometnav/odcore/dynamics.hpp"
#include "cometnav/odcore/observables.hpp"
#include "cometnav/photometry/exposure.hpp"

namespace cometnav {

/// A body that turns steadily about its own z axis.
BodyRotation steady_rotation(const Epoch& time, const Eigen::Matrix3d& body_from_j2000,
                             double spin_rate_rad_s);
/// A straight path, which serves for the Sun over some weeks.
Trajectory steady_motion(const Epoch& time, const Trajectory::State& state);

/// Vectors are J2000, from the body's centre. Each sigma is along every axis.
struct FlightSetup {
  Camera camera;
  /// Its background must be the bias; the default is NAVCAM's. Its pixel angle is not used.
  CameraResponse response{.background_dn = 229};
  ExposureOptions exposure;

  /// With a rotation and a Sun, whose models must neither allocate nor throw. A richer model
  /// should have passed `validate` on the ground.
  Dynamics dynamics;
  double radius_m = 0;  ///< Of a sphere of the body's volume.
  /// Needed to expose for a body of under six pixels.
  std::optional<HgMagnitude> magnitude;
  ExposureParameters brightness;
  Reflectance reflectance;
  /// They are not copied, and must outlive the loop. With none, every frame gives a direction.
  std::span<const MapletGrid> maplets;

  Epoch time;
  Trajectory::State state;
  double position_sigma_m = 1000;
  double velocity_sigma_m_s = 0.01;
  /// Forces that the model lacks: constant between frames, and correlated over this time.
  double acceleration_sigma_m_s2 = 1e-8;
  double acceleration_correlation_s = day_s;
  double pointing_sigma_rad = radians(0.002);  ///< Of each frame's attitude.
  double alignment_sigma_rad = radians(0.01);  ///< Of the camera's mounting, which is estimated.
  /// Between the errors of any two in a frame.
  double landmark_correlation = default_image_correlation;

  std::size_t max_landmarks = 100;  ///< In one frame; 6 to 10,000.
  int search_px = 64;               ///< How far off a prediction may be; 8 to 1,024.

  /// The errors that all the maplets share, and that of the GM. Each that is not zero is estimated.
  double map_shift_sigma_m = 0;
  double map_scale_sigma = 0;
  double map_turn_sigma_rad = 0;
  double gm_sigma_m3_s2 = 0;

  // Each of these three may be empty. They are not copied either.
  /// Astrometric unit vectors, the brightest first. They refine the attitude, and are not taken for
  /// a distant body.
  std::span<const Eigen::Vector3f> stars;
  /// It tells which maplets are hidden.
  CoarseShape shape;
  /// It finds the maplets from no pose at all, in a frame that holds the whole lit body.
  std::span<const IndexedView> index;
  /// Where a frame gives nothing else, the ground is tracked from the frame before; and ranges are
  /// taken where there is no maplet. Both need the shape.
  bool tracks_features = false;

  /// What is wrong with it, or nothing. The text is static, and ends in a null.
  std::string_view fault() const;
};

struct FlightFrame {
  Epoch time;  ///< The middle of the exposure; not before the loop's last time.
  double exposure_s = 0;
  Eigen::Matrix3d camera_from_j2000 = Eigen::Matrix3d::Identity();  ///< As the spacecraft knows it.
  ImageView<const std::uint16_t> pixels;                            ///< Raw; the camera's size.
  /// As after a safe mode. The attitude then comes from the index and the maplets.
  bool attitude_unknown = false;
};

enum class FlightStatus {
  landmarks,
  direction,
  not_found,  ///< The state was carried to the frame's time, with nothing learnt.
  rejected,   ///< Likewise: what was measured contradicts the filter.
  bad_frame,  ///< Its size, time, exposure or attitude is impossible. Nothing changed.
  lost,       ///< The motion cannot be followed to its time, as through the body's centre.
  range,      ///< An altimeter's range was used.
  features,   ///< The ground's motion since the frame before was used.
};

std::string_view name_of(FlightStatus status);
/// Whether the filter learnt from it.
inline bool was_used(FlightStatus status) {
  return status == FlightStatus::landmarks || status == FlightStatus::direction ||
         status == FlightStatus::range || status == FlightStatus::features;
}

struct FlightResult {
  FlightStatus status = FlightStatus::bad_frame;
  int landmarks_tried = 0;
  std::span<const LandmarkObservation> landmarks;  ///< These last until the next frame.
  std::optional<DirectionObservation> direction;
  /// How far the measurements lie from the prediction, and from the updated state: rms distances.
  double prediction_error_px = 0;
  double residual_px = 0;
  /// How many sigmas the measurements lie from the prediction. Beyond 6 they contradict it.
  double misfit_sigmas = 0;
  /// They contradicted it, and were beyond doubt, so the covariance was widened to take them in.
  /// The state was not as good as the loop had said since its last fix.
  bool recovered = false;
  bool acquired = false;  ///< The maplets were found through the index.
  int landmarks_hidden = 0;
  int features = 0;
  int stars = 0;  ///< That gave the attitude.
  /// The best that is known: from the stars, or as stated and aligned, or else from the maplets.
  Eigen::Matrix3d camera_from_j2000 = Eigen::Matrix3d::Identity();
};

/// From the spacecraft to the ground.
struct FlightRange {
  Epoch time;
  Eigen::Vector3d direction = Eigen::Vector3d::UnitZ();  ///< A unit vector in J2000.
  double range_m = 0;
  double sigma_m = 0;
};

struct FlightEstimate {
  Epoch time;
  Trajectory::State state;
  Eigen::Matrix<double, 6, 6> covariance;  ///< Of position and velocity.
  /// How many frames in a row have given nothing, or were rejected. While it grows, nothing checks
  /// the covariance.
  int frames_missed = 0;
};

struct FlightPlan {
  Trajectory::State state;  ///< As predicted: the body lies along minus its position.
  /// Corrected by how bright the earlier frames came out. Look at its status.
  ExposurePlan exposure;
};

class FlightLoop {
 public:
  /// Nothing if the set-up has a fault.
  static std::optional<FlightLoop> create(const FlightSetup& setup);
  FlightLoop(FlightLoop&&) noexcept;
  FlightLoop& operator=(FlightLoop&&) noexcept;
  ~FlightLoop();

  FlightResult process(const FlightFrame& frame);

  /// Takes an altimeter's range. It is `not_found` unless it surely falls on a maplet, or on the
  /// shape of a loop that tracks features.
  FlightStatus add_range(const FlightRange& range);

  /// An impulse, with its error along each axis. False, and it is not applied, if a number is
  /// impossible or the time is past or cannot be reached.
  [[nodiscard]] bool manoeuvre(const Epoch& time, const Eigen::Vector3d& delta_v_m_s,
                               double sigma_m_s);

  /// For a frame at that time, with no manoeuvre before it. Nothing if the time is past or cannot
  /// be reached.
  std::optional<FlightPlan> plan(const Epoch& time);

  /// At the last frame or manoeuvre.
  const FlightEstimate& estimate() const;

  std::size_t saved_bytes() const;
  /// Writes all that the loop has learnt, with a version and a checksum. False if it does not fit.
  [[nodiscard]] bool save(std::span<std::byte> bytes);
  /// Goes on from there, even in another program, if its set-up estimates the same things. False,
  /// with nothing changed, if it does not or if the bytes are damaged.
  [[nodiscard]] bool restore(std::span<const std::byte> bytes);

 private:
  class Workspace;
  explicit FlightLoop(const FlightSetup& setup);

  std::unique_ptr<Workspace> workspace_;
};

}  // namespace cometnav
