// Orbit determination: the batch least-squares fit of a run, and what comes of it.
#pragma once

#include <cstdint>
#include <functional>
#include <iosfwd>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <Eigen/Core>

#include "cometnav/odcore/orbit_run.hpp"
#include "cometnav/odcore/propagator.hpp"

namespace cometnav {

enum class OrbitStatus {
  converged,
  residuals_only,  ///< Nothing was to be solved for.
  undetermined,    ///< The data cannot tell some parameters; the reason names them.
  not_converged,
};

struct ParameterEstimate {
  enum class Kind {
    global,     ///< A constant, or a state at the run's epoch.
    derived,    ///< A function of others, such as a manoeuvre's size or the rotation period.
    impulse,    ///< Of a manoeuvre or an off-loading.
    batch,      ///< One value of a process: "<series>[<index>]".
    arc_state,  ///< Where a later arc starts.
    image,      ///< One image's pointing.
  };
  std::string name;
  std::string unit;  ///< SI and radians, but degrees and hours for the pole and the period.
  Kind kind = Kind::global;
  Role role = Role::solved;
  std::optional<Epoch> time;  ///< Of an impulse or an image; the start of a batch or an arc.
  double apriori = 0;
  double apriori_sigma = unconstrained;
  double value = 0;
  double sigma = 0;         ///< With the considered parameters' share.
  double filter_sigma = 0;  ///< Without it.
};

struct OrbitPoint {
  using Covariance = Eigen::Matrix<double, 6, 6>;
  Epoch time;
  DynamicState state;
  /// Of position and velocity, with and without the considered parameters' share.
  Covariance covariance = Covariance::Zero();
  Covariance filter_covariance = Covariance::Zero();
  bool predicted = false;
  /// The path breaks between the point before, a millisecond earlier, and this one: at an impulse,
  /// or between arcs.
  bool starts_segment = false;
};

/// One component of a measurement, less its computed value.
struct Residual {
  enum class Type : std::uint8_t {
    x,
    y,
    z,
    ra,
    dec,
    landmark_x,
    landmark_y,
    range,
    doppler,
    delta_dor,
    astrometry_ra,
    astrometry_dec,
    /// The components of the group's own MeasurementModel.
    model_1,
    model_2,
    model_3
  };
  Epoch time;
  Type type = Type::x;
  bool edited = false;
  std::uint32_t group = 0;
  std::uint32_t measurement = 0;  ///< Its index in its group; for tracking, that of its series.
  LandmarkId landmark = 0;
  double value = 0;  ///< In `unit_of` its type; range and Doppler are one-way.
  double sigma = 0;  ///< After any reweighting.
};

std::string_view name_of(Residual::Type type);
std::string_view unit_of(Residual::Type type);
/// Whether it is of a TrackingSeries.
bool is_tracking(Residual::Type type);

struct GroupFit {
  std::string name;
  std::size_t used =
      0;  ///< Positions, directions, sightings or tracking points; not their components.
  std::size_t edited = 0;
  double normalised_rms = 0;
  double sigma_scale = 1;
  double largest_sigma_scale = 1;  ///< Also among its passes, which are reweighted on their own.
  std::vector<ResidualComponent> model_components;  ///< Of its MeasurementModel, if it has one.
};

struct ManoeuvreFit {
  Manoeuvre planned;
  Epoch time;
  Eigen::Vector3d delta_v_m_s = Eigen::Vector3d::Zero();  ///< J2000.
  double sigma_m_s = 0;                                   ///< Of its size.
};

struct LandmarkFit {
  Landmark landmark;
  Eigen::Vector3d change_m = Eigen::Vector3d::Zero();
  Eigen::Vector3d sigma_m = Eigen::Vector3d::Zero();
};

/// A way in which the model may be wrong, as tested against the residuals of a fit.
struct Suspect {
  enum class Kind {
    scale,
    gm,
    origin,
    axes,
    pole,
    meridian,
    spin_rate,
    alignment,
    time_offset,
    impulse
  };

  Kind kind = Kind::scale;
  std::string camera;         ///< Of an alignment.
  std::optional<Epoch> time;  ///< Of an impulse, and how far that may be off.
  double time_sigma_s = 0;
  /// What the data alone make of it, in SI and radians. It is the change from the a priori value.
  Eigen::VectorXd size;
  Eigen::VectorXd sigma;
  /// The natural logarithm of how much likelier the data are with this fault than without.
  double log_odds = 0;
  bool is_evident =
      false;  ///< The odds are beyond doubt, and no other suspect has much better ones.
  std::string description;  ///< What is wrong, and by how much.
  /// The line of a run file that would solve for it: under `manoeuvres` for an impulse, and
  /// otherwise under `solve_for`.
  std::string remedy;
};

/// The size of one force's acceleration of the spacecraft, at each point of a trajectory.
struct AccelerationSeries {
  std::string name;  ///< Such as "point_mass" or "solar_pressure".
  std::vector<double> sizes_m_s2;
};

struct OrbitSolution {
  OrbitStatus status = OrbitStatus::not_converged;
  std::string reason;  ///< Why there is no solution. The rest then shows the last estimate, if any.
  std::vector<std::string> warnings;
  int iterations = 0;
  std::size_t arcs = 0;
  /// By the run's dynamics, or because its unknowns called for it.
  bool integrates_attitude = false;
  bool integrates_comet_orbit = false;
  double largest_gap_m = 0;  ///< Between arcs that are matched.

  std::vector<OrbitPoint> trajectory;
  std::vector<ParameterEstimate> parameters;
  std::vector<Residual> residuals;  ///< In the order of time.
  std::vector<GroupFit> groups;
  std::vector<ManoeuvreFit> manoeuvres;  ///< Those that measurements follow.
  std::vector<LandmarkFit> landmarks;    ///< Those solved for.

  /// The states at the last measurement and the constants, with their full covariance: the a
  /// priori for a run on later data.
  Apriori saved;
  /// Of the first rows of `saved`, which were solved for, to the rest, which were considered.
  Eigen::MatrixXd sensitivity;

  /// The likeliest first. If that one is evident, there is a warning.
  std::vector<Suspect> suspects;

  double gm_m3_s2 = 0;  ///< As the trajectory was flown with.
  /// Of the forces that act anywhere along the trajectory.
  std::vector<AccelerationSeries> accelerations;

  bool found() const {
    return status == OrbitStatus::converged || status == OrbitStatus::residuals_only;
  }
};

/// The name and the unit of a group's residuals. Unlike those of the type alone, these also hold
/// for a MeasurementModel.
std::string_view name_of(const OrbitSolution& solution, std::uint32_t group, Residual::Type type);
std::string_view unit_of(const OrbitSolution& solution, std::uint32_t group, Residual::Type type);

/// Throws InputError for a run that contradicts itself or outlasts its tables. `on_iteration` is
/// told the count so far and the sum of squared normalised residuals.
OrbitSolution determine_orbit(const OrbitRun& run,
                              const std::function<void(int, double)>& on_iteration = {});

}  // namespace cometnav
