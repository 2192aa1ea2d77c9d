#include "tracking/study_tables.hpp"

#include <cmath>

#include <Eigen/Geometry>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cometnav/internal/files.hpp"

namespace cometnav {
inline namespace datasets {
namespace {

using internal::write_atomically;

std::string utc_of(const Epoch& time) {
  return time.iso(TimeScale::utc, 6);
}

void write_study_body(const std::filesystem::path& folder, const OrbitRun& run,
                      const BodyRotation& rotation, const Track& span) {
  std::string text = "time_utc,pole_ra_deg,pole_dec_deg,w_deg,wdot_deg_per_day\n";
  for (Epoch time = span.first - day_s; time < span.last + 2 * day_s; time = time + day_s) {
    const auto [body_from_j2000, spin_rad_s] = rotation.at(time);
    const Eigen::Vector3d pole = body_from_j2000.row(2);
    const Eigen::Vector3d node = body_from_j2000 * Eigen::Vector3d::UnitZ().cross(pole);
    text += fmt::format("{},{},{},{},{}\n", utc_of(time), degrees(std::atan2(pole.y(), pole.x())),
                        degrees(std::asin(pole.z())), degrees(std::atan2(-node.y(), node.x())),
                        degrees(spin_rad_s.z()) * day_s);
  }
  write_atomically(folder / "attitude.csv", text);

  const HarmonicCoefficients& harmonics = run.dynamics.harmonics;
  text = fmt::format(
      "name: {}\ngm_m3_s2: {}\nrotation: {{table: attitude.csv}}\nharmonics:\n"
      "  reference_radius_m: {}\n  coefficients:\n",
      run.body_name, run.dynamics.gm_m3_s2, harmonics.reference_radius_m);
  for (const auto& [n, m, c, s] : harmonics.terms) {
    text += fmt::format("    C{}{}: {}\n", n, m, c);
    if (m > 0) text += fmt::format("    S{}{}: {}\n", n, m, s);
  }
  write_atomically(folder / "comet.yaml", text);
}

void write_study_plan(const std::filesystem::path& folder, const OrbitRun& run,
                      const Track& guess) {
  std::string text = "name,time_utc,delta_v_m_s,direction_x,direction_y,direction_z\n";
  for (const Manoeuvre& burn : run.manoeuvres) {
    text += fmt::format("{},{},{},{}\n", burn.name, utc_of(burn.time), burn.delta_v_m_s,
                        fmt::join(burn.direction.value_or(Eigen::Vector3d::Zero()), ","));
  }
  write_atomically(folder / "manoeuvres.csv", text);
  text = "time_utc\n";
  for (const OffLoading& each : run.off_loadings) text += utc_of(each.time) + "\n";
  write_atomically(folder / "off_loadings.csv", text);

  text = "time_utc,x_m,y_m,z_m,vx_m_s,vy_m_s,vz_m_s\n";
  const int rows = static_cast<int>((guess.last - guess.first) / 3600);
  for (int row = 0; row <= rows && guess.spacecraft; ++row) {
    const Epoch time = guess.first + (guess.last - guess.first) * row / rows;
    const Trajectory::State state = guess.spacecraft->at(time);
    text += fmt::format("{},{:.1f},{:.6f}\n", utc_of(time), fmt::join(state.position_m, ","),
                        fmt::join(state.velocity_m_s, ","));
  }
  write_atomically(folder / "first_guess.csv", text);
}

void write_study_images(const std::filesystem::path& folder, const OrbitRun& run) {
  std::string text = "id,x_m,y_m,z_m\n";
  for (const Landmark& landmark : run.landmarks) {
    text += fmt::format("{},{:.3f}\n", landmark.id, fmt::join(landmark.position_m, ","));
  }
  write_atomically(folder / "landmarks.csv", text);
  std::string pointing = "frame,time_utc,camera,qw,qx,qy,qz,pixel_rad\n";
  text = "frame,landmark,x_over_z,y_over_z,sigma_x_over_z,sigma_y_over_z\n";
  for (const ImageObservation& image : run.measurements.front().images) {
    const Eigen::Quaterniond turn(image.camera_from_j2000);
    pointing += fmt::format("{},{},{},{},{},{},{},{}\n", image.name, utc_of(image.time),
                            image.camera, turn.w(), turn.x(), turn.y(), turn.z(), image.pixel_rad);
    for (const LandmarkObservation& seen : image.landmarks) {
      const Eigen::Vector2d sigmas = seen.plane_covariance.diagonal().cwiseSqrt();
      text += fmt::format("{},{},{:.9f},{:.4g}\n", image.name, seen.landmark,
                          fmt::join(seen.plane, ","), fmt::join(sigmas, ","));
    }
  }
  write_atomically(folder / "pointing.csv", pointing);
  write_atomically(folder / "observations.csv", text);
}

}  // namespace

void write_study_tables(const std::filesystem::path& folder, const OrbitRun& run) {
  if (!run.dynamics.rotation || !run.first_guess) return;
  write_study_body(folder, run, *run.dynamics.rotation, *run.first_guess);
  write_study_plan(folder, run, *run.first_guess);
  write_study_images(folder, run);
}

}  // namespace datasets
}  // namespace cometnav
