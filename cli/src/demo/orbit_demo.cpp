#include "demo/orbit_demo.hpp"

#include <cmath>

#include <Eigen/Geometry>
#include <fmt/format.h>

#include "cometnav/internal/files.hpp"

#include "demo/orbit_errors.hpp"
#include "orbit/job.hpp"
#include "report/plot.hpp"

namespace cometnav::cli {
namespace {

constexpr double planned_burn_m_s = 0.01;

DemoPart against_true_orbit(const std::vector<Shot>& shots, double true_burn_m_s,
                            const OrbitSolution& solution) {
  const OrbitErrors found(shots, solution);
  DemoPart part;
  part.result.json = {{"error_rms_m", rms_of(found.errors_m)},
                      {"sigma_rms_m", rms_of(found.sigmas_m)}};
  std::string figures = fmt::format("{:.1f} m rms from the truth (stated: {:.1f} m)",
                                    rms_of(found.errors_m), rms_of(found.sigmas_m));
  for (const ManoeuvreFit& burn : solution.manoeuvres) {
    part.result.json["manoeuvre_error_m_s"] = burn.delta_v_m_s.norm() - true_burn_m_s;
    figures +=
        fmt::format("; manoeuvre {:.2f} +- {:.2f} mm/s (true: {:.2f})",
                    1e3 * burn.delta_v_m_s.norm(), 1e3 * burn.sigma_m_s, 1e3 * true_burn_m_s);
  }
  part.result.text = "Orbit:          " + figures + "\n";

  std::vector<double> x_km, y_km, frame_x_km, frame_y_km;
  const Eigen::Vector3d x = shots.front().position_m.normalized();
  const Eigen::Vector3d y = x.cross(shots.front().velocity_m_s).cross(x).normalized();
  for (const OrbitPoint& point : solution.trajectory) {
    x_km.push_back(x.dot(point.state.position_m) / 1000);
    y_km.push_back(y.dot(point.state.position_m) / 1000);
  }
  for (const Shot& shot : shots) {
    frame_x_km.push_back(x.dot(shot.position_m) / 1000);
    frame_y_km.push_back(y.dot(shot.position_m) / 1000);
  }
  const std::vector<double> centre{0};
  report::Plot plane({.label = "Towards the first frame (km)"}, {.label = "Along the path (km)"},
                     {.equal_aspect = true});
  plane.line(x_km, y_km, {.name = "found, and predicted"})
      .scatter(frame_x_km, frame_y_km, {.name = "true, at each frame"})
      .scatter(centre, centre, {.name = "comet"});
  report::Plot errors({.time_origin = shots.front().time}, {.label = "Position (m)"});
  errors.line(found.times_s, found.sigmas_m, {.name = "stated sigma"})
      .scatter(found.times_s, found.errors_m, {.name = "error"})
      .horizontal_line(0);
  part.section = report::section(
      "The orbit against the truth",
      report::paragraph(
          "The true path has gusts of gas that the filter's model lacks, more sunlight, and a "
          "manoeuvre of which only the time and the planned size are told. The orbit is " +
          figures + ".") +
          report::side_by_side(
              {report::figure(plane.html(), "In the plane of the first orbit."),
               report::figure(
                   errors.html(),
                   "Most of the sigma is considered: the scale, and the camera's alignment.")}));
  return part;
}

}  // namespace

OrbitDemo::OrbitDemo(SequenceOptions sequence) : sequence_(sequence) {
  sequence_.sunlight_m_s2 = 2.8e-8;
  sequence_.gas_m_s2 = 1e-9;
  sequence_.burn_after_s = (std::floor(sequence.frames / 2.0) - 0.5) * sequence.interval_s;
  sequence_.burn_m_s = 0.93 * planned_burn_m_s;
  shots_ = orbit_sequence(sequence_);
}

DemoPart OrbitDemo::navigate(const LandmarkJob& job, Console& console) const {
  if (navigator_.times() < 2) return {};
  const std::filesystem::path manoeuvres = job.body_file.parent_path() / "manoeuvres.csv";
  internal::write_atomically(
      manoeuvres, fmt::format("name,time_utc,delta_v_m_s\nburn,{},{}\n",
                              (shots_.front().time + sequence_.burn_after_s).iso(TimeScale::utc),
                              planned_burn_m_s));
  const NavigationChoices choices{
      .body_file = job.body_file,
      .landmark_folder = job.out_folder,
      .manoeuvres = manoeuvres,
      .options = {.attitude_noise_deg = degrees(PredictionErrors().pointing_sigma_rad)}};
  const std::filesystem::path folder = job.out_folder / "orbit";

  DemoPart part;
  const auto compare = [&](const OrbitRun&, const OrbitSolution& solution) {
    if (solution.found()) part = against_true_orbit(shots_, sequence_.burn_m_s, solution);
    return part.section;
  };
  const Result result =
      navigator_.run(choices, {job.out_folder / "run.yaml", folder, compare}, console);
  part.result.no_result_reason = result.no_result_reason;
  part.result.text += fmt::format("Orbit report:   {}\n", (folder / "report.html").string());
  part.section += report::paragraph(report::Html("Residuals, envelopes and correlations are in ") +
                                    report::code("orbit/report.html") + ".");
  return part;
}

}  // namespace cometnav::cli
