// A small orbit problem with a truth of its own: Runge-Kutta steps and a pinhole written out here,
// so that it shares nothing with the models under test.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "cometnav/internal/random.hpp"
#include "cometnav/odcore/orbit_solution.hpp"

namespace cometnav::test {

using Vector6d = Eigen::Matrix<double, 6, 1>;

struct OrbitTruth {
  double gm_m3_s2 = 666;
  double c20 = 0;  ///< At a reference radius of 1 km.
  Vector6d start{15'000, 0, 0, 0, 0.15, 0.14};
  /// A manoeuvre; its time is a whole number of minutes.
  double burn_s = 0;
  Eigen::Vector3d burn_m_s = Eigen::Vector3d::Zero();
  std::function<double(double time_s)> radial_m_s2;

  double pole_ra_rad = 1.2;
  double pole_dec_rad = 1.1;
  double spin_rad_s = 1.4e-4;
  double spin_change_rad_s2 = 0;
  double spin_change_from_s = 0;
  double burn_duration_s = 0;  ///< About its time; an even number of minutes.
};

struct ImageErrors {
  double sigma_rad = 1e-4;
  /// The share of that variance which is a common shift, twist and zoom of the whole image.
  double shared = 0;
  double pointing_sigma_rad = 0;
  Eigen::Vector3d alignment_rad = Eigen::Vector3d::Zero();
};

class OrbitScene {
 public:
  explicit OrbitScene(OrbitTruth truth = {}, std::uint64_t seed = 1, double hours = 72);

  static Epoch at(double time_s);
  Vector6d state(const Epoch& time) const;
  Eigen::Matrix3d body_from_j2000(double time_s) const;

  /// With the default truth's point mass and rotation, a free state, and no measurements.
  OrbitRun run() const;
  /// Every three hours.
  MeasurementGroup positions(double sigma_m);
  MeasurementGroup images(const ImageErrors& errors);

  std::vector<Landmark> landmarks;
  internal::Random random;

 private:
  Vector6d rate(double time_s, const Vector6d& state) const;

  OrbitTruth truth_;
  double hours_;
  std::vector<Vector6d> minutes_;
};

Estimate solved(double sigma);
/// Throws if there is none of that name.
const ParameterEstimate& parameter(const OrbitSolution& solution, const std::string& name);
const OrbitPoint& point_at(const OrbitSolution& solution, const Epoch& time);
Vector6d state_of(const OrbitPoint& point);

}  // namespace cometnav::test
