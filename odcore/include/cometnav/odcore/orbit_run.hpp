// All that an orbit determination is given. A run file holds the same; docs/reference/run_files.md
// has its keys, and docs/reference/orbit.md the method.
#pragma once

#include <filesystem>
#include <functional>
#include <iosfwd>
#include <limits>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include "cometnav/astro/units.hpp"
#include "cometnav/odcore/dynamics.hpp"
#include "cometnav/odcore/measurement_model.hpp"
#include "cometnav/odcore/observables.hpp"
#include "cometnav/odcore/process.hpp"
#include "cometnav/odcore/shape_surface.hpp"
#include "cometnav/odcore/tracking_model.hpp"

namespace cometnav {

/// A considered parameter is not changed, but its uncertainty is in the covariance.
enum class Role { fixed, solved, considered };

/// A quantity's part that changes from one batch of time to the next.
struct Batches {
  Process process;
  /// From the start of the run; used if there are no `breaks`.
  double length_s = 0;
  /// Each starts a batch. Before the first, this part is zero.
  std::vector<Epoch> breaks;
  std::vector<double> sigma;
};

/// How a quantity is estimated: as a constant, in batches, or as their sum. A list has one number
/// for each component, or one for all. A sigma of zero holds its component fixed.
struct Estimate {
  Role role = Role::fixed;
  std::vector<double> sigma;    ///< Of the constant. If empty, it is fixed.
  std::vector<double> apriori;  ///< If empty, the model's value.
  std::vector<double> start;    ///< Where the iteration starts. If empty, the a priori value.
  std::optional<Batches> batches;
};

inline constexpr double unconstrained = std::numeric_limits<double>::infinity();

struct HarmonicsEstimate {
  Role role = Role::fixed;
  int degree = 2;
  double sigma = 1;
  /// Degree 1, C21 and S21 are held, as for a body that spins steadily about its centre of mass,
  /// unless they are named here, such as "C10".
  std::vector<std::string> also;
};

struct ManoeuvreEstimate {
  Role role = Role::fixed;
  double scale_sigma = 0.05;
  double direction_sigma_rad = radians(1.7);
  double delay_sigma_s = 0;
};

struct LandmarkEstimate {
  bool solved = false;
  double sigma_m = unconstrained;
  /// These tie the body frame to the landmarks' a priori coordinates.
  bool no_net_rotation = true;
  bool no_net_shift = true;
  bool no_net_scale = false;
};

struct Unknowns {
  /// Of the spacecraft, at the run's epoch. If both are fixed, nothing is solved for.
  Estimate position;
  Estimate velocity;

  Estimate gm;
  HarmonicsEstimate harmonics;
  Estimate srp_scale;
  Estimate srp_across;  ///< Two shares of the solar pressure, across the Sun line.
  Estimate drag_scale;
  Estimate acceleration;  ///< Radial, transverse, normal.
  ManoeuvreEstimate manoeuvres;
  Role off_loadings = Role::fixed;

  Estimate attitude;  ///< Turns about the body's axes. It takes no `apriori` or `start`.
  Estimate spin;
  Estimate inertia;  ///< Per unit mass: xx, yy, zz, xy, xz, yz.
  Estimate body_torque;
  Estimate inertial_torque;
  Estimate comet_position;
  Estimate comet_velocity;
  Estimate outgassing;
  Estimate outgassing_delay;

  LandmarkEstimate landmarks;
  Estimate optical_scale;  ///< The landmarks are at scale u + shift in the body frame.
  Estimate optical_shift;
  Estimate alignment;  ///< Of each camera: the three angles of Godard et al. 2015, eq. 13.
  std::map<std::string, Estimate> alignment_of;  ///< For the cameras that are to differ from that.
  /// The same three angles for each image alone: solved for where they are above zero.
  Eigen::Vector3d pointing_sigma_rad = Eigen::Vector3d::Zero();

  /// Each of these is an error of the tracking model, nominally zero.
  Estimate range_bias;        ///< One-way, for each pass.
  Estimate station_position;  ///< For each station, in the ITRF.
  Estimate dry_troposphere;   ///< These two at the zenith, for each complex.
  Estimate wet_troposphere;
  Estimate ionosphere;    ///< A share of the calibration, for each complex.
  Estimate solar_plasma;  ///< A share of the model.
  Estimate earth_pole;
  Estimate ut1;
  Estimate transponder_delay;

  Estimate optical_turn;  ///< Of the landmarks about the body's axes, beside their scale and shift.
  /// Corrections to the body's rotation as the images see it; gravity does not follow them. Unlike
  /// `attitude` and `spin`, they keep whatever a table or a kernel holds.
  Estimate pole_offset;      ///< Towards the east and the north of J2000.
  Estimate meridian_offset;  ///< At the run's epoch.
  Estimate spin_rate_offset;
  Estimate time_offset;  ///< When the images were taken, less their stated times.
  /// An error of the tracking model too, along TrackingModel::antenna_axes.
  Estimate antenna_phase_centre;

  /// By name: the coefficients of Dynamics::forces, and the parameters of measurement models.
  std::map<std::string, Estimate> model_parameters;
};

struct Manoeuvre {
  std::string name;
  Epoch time;
  double delta_v_m_s = 0;                    ///< As planned.
  std::optional<Eigen::Vector3d> direction;  ///< A unit vector in J2000, if it is known.
  std::optional<double> sigma_m_s;           ///< Of its size, if that was calibrated.
  double duration_s = 0;                     ///< Of steady thrust, with `time` at its middle.
  std::optional<double> delay_sigma_s;       ///< In the place of the ManoeuvreEstimate's.
};

/// A reaction wheel off-loading: a small impulse, nominally none.
struct OffLoading {
  Epoch time;
  double sigma_m_s = 0.333e-3;
};

/// Measurements that are weighted, edited and reported together.
struct MeasurementGroup {
  std::string name;
  std::vector<PositionObservation> positions;
  std::vector<DirectionObservation> directions;
  std::vector<ImageObservation> images;
  double sigma_scale = 1;
  /// The correlation between the errors of two landmarks in one image. However many an image has,
  /// they count for no more than 1 / correlation independent ones.
  double image_correlation = default_image_correlation;
  /// Each pass of 20 points or more is edited about its own median, and reweighted on its own.
  std::vector<TrackingSeries> tracking;
  TrackingOptions tracking_options;
  /// Measurements of any other observable, such as an altimeter's or a program's own.
  std::shared_ptr<const MeasurementModel> model;
};

/// How closely two arcs must meet. What is empty is as in ArcOptions.
struct MatchingSigmas {
  std::optional<double> position_m;
  std::optional<double> velocity_m_s;
  std::optional<double> attitude_rad;
  std::optional<double> spin_rad_s;
  std::optional<double> comet_position_m;
  std::optional<double> comet_velocity_m_s;
};

/// Where one arc ends and the next begins.
struct ArcBreak {
  Epoch time;
  double time_sigma_s = 0;  ///< If above zero, the time of matching is solved for.
  MatchingSigmas matching;
  /// Nothing is propagated or matched from the last measurement before `time` to the first after
  /// it. The arcs on either side share only the run's parameters (Godard et al. 2017, section 4.2).
  bool is_gap = false;
};

struct ArcOptions {
  double length_s = unconstrained;  ///< Longer arcs are divided evenly.
  std::vector<ArcBreak> breaks;
  /// How closely the arcs must meet; `unconstrained` leaves them apart.
  double position_sigma_m = 1e-3;
  double velocity_sigma_m_s = 1e-7;
  double attitude_sigma_rad = 1e-8;
  double spin_sigma_rad_s = 1e-13;
  double comet_position_sigma_m = 1;
  double comet_velocity_sigma_m_s = 1e-6;
};

/// The sum of each factor times its parameter is `value`.
struct LinearConstraint {
  std::vector<std::pair<std::string, double>> terms;
  double value = 0;
  double sigma = 0;
};

/// What is known beforehand of some parameters, by name. A saved solution is one of these.
struct Apriori {
  /// Of the states among them; it becomes the run's epoch.
  std::optional<Epoch> epoch;
  std::vector<std::string> names;
  Eigen::VectorXd values;  ///< For the attitude, the rotation vector of j2000_from_body.
  Eigen::MatrixXd covariance;
  double reference_radius_m = 0;  ///< Of the harmonics among them.
  std::vector<Landmark> landmarks;
  std::vector<Eigen::Vector3d> landmark_sigmas_m;
};

struct Editing {
  /// A measurement is set aside beyond the first, and taken back within the second. Both are in
  /// sigmas, or in its group's scatter if that is larger.
  double reject_sigmas = 4;
  double restore_sigmas = 3;
};

/// Scales each group's sigmas until its residuals over them have this rms.
struct Reweighting {
  double target_rms = 1;
  double least_scale = 1;
};

struct InitialState {
  Epoch time;
  Trajectory::State spacecraft;
};

struct OrbitRun {
  std::string body_name;
  Dynamics dynamics;
  std::vector<Manoeuvre> manoeuvres;
  std::vector<OffLoading> off_loadings;

  std::vector<MeasurementGroup> measurements;
  std::vector<Landmark> landmarks;
  std::optional<TrackingModel> tracking;  ///< Needed if any group has tracking.

  /// Its time is the run's epoch. Without it, the epoch is that of the first measurement.
  std::optional<InitialState> initial_state;
  /// Where the arcs start from. Without it they start from the positions and images measured.
  std::optional<Track> first_guess;

  Unknowns unknowns;
  std::optional<Apriori> apriori;
  std::vector<LinearConstraint> constraints;
  ArcOptions arcs;
  std::optional<Editing> editing;
  std::optional<Reweighting> reweighting;
  int max_iterations = 50;
  bool sequential = false;  ///< One measurement at a time, in place of the batch.

  /// The trajectory has a point at each measurement but tracking, and between them at most this far
  /// apart.
  double output_step_s = 1800;
  double prediction_s = 0;  ///< How far it goes past the last measurement.

  std::vector<std::string> warnings;  ///< What the reader left out or had to assume.

  /// After a batch fit, test the usual faults of a model against the residuals.
  bool diagnose = true;

  /// Of points in the body frame, negative inside; none if the shape bounds no solid. Without it,
  /// only the body's mass tells which positions are inside it, and so refused.
  std::function<std::vector<double>(std::span<const Eigen::Vector3d>)> heights_above_surface_m;
};

/// What a run file may need from a body's shape, which this module does not read. mesh_services(),
/// in cometnav/lander/mesh_services.hpp, gives all of it as the program does.
struct ShapeServices {
  /// The field of a model such as "polyhedron".
  std::function<std::shared_ptr<const GravityField>(const Body&, const std::string& model)> field;
  /// The radius of a sphere of the body's volume.
  std::function<double(const Body&)> mean_radius_m;
  /// For OrbitRun::heights_above_surface_m. The run keeps a copy.
  std::function<std::vector<double>(const Body&, std::span<const Eigen::Vector3d>)> heights_m;
  /// For measurements of the surface itself.
  std::function<std::shared_ptr<const ShapeSurface>(const Body&)> surface;
};

/// Each throws InputError.
OrbitRun read_orbit_run(const std::filesystem::path& file, const ShapeServices& shapes = {});
std::vector<Manoeuvre> read_manoeuvre_table(const std::filesystem::path& file);
Apriori read_apriori(const std::filesystem::path& file);
void write_apriori(const Apriori& apriori, std::ostream& stream);

}  // namespace cometnav
