#include "demo/approach_demo.hpp"

#include <fmt/format.h>

#include "cometnav/internal/far_approach.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/rotation.hpp"
#include "cometnav/internal/yaml.hpp"
#include "cometnav/shape/mass_properties.hpp"

#include "demo/orbit_errors.hpp"
#include "detect/job.hpp"
#include "direction/job.hpp"
#include "orbit/job.hpp"
#include "report/plot.hpp"

namespace cometnav::cli {
namespace {

constexpr std::string_view approach_run =
    R"(# An orbit from directions alone. The manoeuvres' known sizes tell the range.
version: 1
body: {}
spacecraft: rosetta
sun: {{table: inputs/predicted.csv}}
manoeuvres: inputs/manoeuvres.csv
measurements:
  - {{type: direction, file: directions/directions.csv}}
first_guess: {{table: inputs/predicted.csv}}
arcs: {{breaks: [{}]}}
solve_for:
  manoeuvres: {{scale_sigma: 0.003, direction_sigma_deg: 0.2}}
  srp_scale: {{sigma: 0.2}}
output: {{step_h: 2}}
)";

double pixels_between(const DirectionObservation& seen, const Eigen::Vector3d& truth,
                      const Camera& camera) {
  return (internal::direction_at(seen.ra_rad, seen.dec_rad) - truth).norm() /
         camera.pixel_angle_rad();
}

class ApproachDemo {
 public:
  ApproachDemo(const GeneratedComet& comet, std::uint64_t seed, std::filesystem::path folder,
               Console& console)
      : comet_(comet),
        folder_(std::move(folder)),
        console_(console),
        approach_(generate_far_approach(comet, seed, folder_ / "inputs")),
        solver_(StarCatalogue::open(folder_ / "inputs/stars.csv"), {.lost_in_space = false}) {}

  DemoPart run(const std::filesystem::path& body_file) {
    if (detect() && measure()) fit(body_file);
    part_.result.text += fmt::format("Approach reports: {}/*/report.html\n", folder_.string());
    part_.section = report::section(
        "The far approach against the truth",
        report::paragraph(report::Html("Fifteen frames over four weeks, from 900,000 km to 400. "
                                       "Each job has its own report under ") +
                          report::code("approach/") + ".") +
            report::side_by_side(figures_));
    return part_;
  }

 private:
  bool succeeded(const Result& result) {
    part_.result.no_result_reason = result.no_result_reason;
    return result.no_result_reason.empty();
  }

  bool detect() {
    const auto slot_end =
        approach_.frames.begin() + static_cast<std::ptrdiff_t>(approach_.first_slot);
    DetectionJob job{.frames = {approach_.frames.begin(), slot_end},
                     .out_folder = folder_ / "detection",
                     .solver = solver_};
    const Track predicted = read_track(folder_ / "inputs/predicted.csv");
    job.options.cone = {-predicted.spacecraft->at(predicted.first).position_m.normalized(),
                        radians(0.5)};
    job.on_detection = [&](const Detection& found, std::span<const ScreenedFrame> frames) {
      if (found.candidates.empty()) return;
      for (const CandidateSighting& sighting : found.candidates[0].sightings)
        detected_[frames[sighting.frame].name] =
            internal::direction_at(sighting.direction.ra_rad, sighting.direction.dec_rad);
      const CandidateSighting& first = found.candidates[0].sightings[0];
      const double error_px =
          pixels_between(first.direction, approach_.astrometric_directions[first.frame],
                         approach_.shots[0].camera);
      part_.result.json["candidates"] = found.candidates.size();
      part_.result.json["detection_error_px"] = error_px;
      part_.result.text += fmt::format(
          "Detection:      {} of {} sources left; the first is {:.2f} px from the comet\n",
          found.candidates.size(), frames[0].sources.size(), error_px);
    };
    return succeeded(run_detection_job(job, console_));
  }

  bool measure() {
    std::vector<DirectionOutcome> frames;
    const Result result =
        run_direction_job({.frames = approach_.frames,
                           .out_folder = folder_ / "directions",
                           .stars = solver_,
                           .radius_m = equal_volume_radius_m(comet_.model()),
                           .shape = KnownShape{Terrain(comet_.model()), comet_.rotation()},
                           .detected = detected_},
                          console_, &frames);
    if (!succeeded(result)) return false;
    std::vector<double> ranges_km, errors_px, sigmas_px, among_stars_px;
    for (std::size_t k = 0; k < frames.size(); ++k) {
      if (!frames[k].direction) continue;
      const Shot& shot = approach_.shots[k];
      ranges_km.push_back(shot.position_m.norm() / 1000);
      errors_px.push_back(
          pixels_between(*frames[k].direction, approach_.astrometric_directions[k], shot.camera));
      sigmas_px.push_back(std::sqrt(frames[k].direction->covariance_rad2.trace()) /
                          shot.camera.pixel_angle_rad());
      if (frames[k].stars > 0) among_stars_px.push_back(errors_px.back());
    }
    part_.result.json["directions"] = errors_px.size();
    part_.result.json["error_among_stars_px"] = rms_of(among_stars_px);
    part_.result.text += fmt::format(
        "Directions:     {}; {:.2f} px rms from the truth among stars, {:.1f} px over all\n",
        errors_px.size(), rms_of(among_stars_px), rms_of(errors_px));
    add_plot("Direction (px)", ranges_km, errors_px, sigmas_px,
             "With no stars in sight, the camera's misalignment sets the error.");
    return true;
  }

  void fit(const std::filesystem::path& body_file) {
    std::string breaks;
    for (const Manoeuvre& burn : read_manoeuvre_table(folder_ / "inputs/manoeuvres.csv"))
      breaks += fmt::format("{}{{time_utc: \"{}\"}}", breaks.empty() ? "" : ", ",
                            burn.time.iso(TimeScale::utc, 0));
    internal::write_atomically(
        folder_ / "run.yaml",
        fmt::format(approach_run,
                    internal::yaml_text(body_file.lexically_relative(folder_).string()), breaks));
    const auto compare = [&](const OrbitRun&, const OrbitSolution& solution) {
      if (!solution.found()) return report::Html();
      const OrbitErrors found(approach_.shots, solution);
      std::vector<double> ranges_km;
      for (const Shot& shot : approach_.shots) ranges_km.push_back(shot.position_m.norm() / 1000);
      part_.result.json["arrival_error_m"] = found.errors_m.back();
      part_.result.json["arrival_sigma_m"] = found.sigmas_m.back();
      part_.result.text +=
          fmt::format("Approach orbit: {:.2f} km from the truth at {:.0f} km (stated: {:.2f} km)\n",
                      found.errors_m.back() / 1000, ranges_km.back(), found.sigmas_m.back() / 1000);
      add_plot("Position (m)", ranges_km, found.errors_m, found.sigmas_m,
               "The orbit from those directions; nearly all its error is in range.");
      return report::section("Against the truth", figures_.back());
    };
    succeeded(run_orbit_job({folder_ / "run.yaml", folder_ / "orbit", compare}, console_));
  }

  void add_plot(const std::string& label, const std::vector<double>& ranges_km,
                const std::vector<double>& errors, const std::vector<double>& sigmas,
                const char* caption) {
    report::Plot plot({.label = "Range (km)", .log = true, .reversed = true},
                      {.label = label, .log = true});
    plot.line(ranges_km, sigmas, {.name = "stated sigma"})
        .scatter(ranges_km, errors, {.name = "error"});
    figures_.push_back(report::figure(plot.html(), caption));
  }

  const GeneratedComet& comet_;
  std::filesystem::path folder_;
  Console& console_;
  FarApproach approach_;
  StarSolver solver_;
  std::map<std::string, Eigen::Vector3d> detected_;
  std::vector<report::Html> figures_;
  DemoPart part_;
};

}  // namespace

DemoPart run_approach_demo(const GeneratedComet& comet, const std::filesystem::path& body_file,
                           std::uint64_t seed, const std::filesystem::path& folder,
                           Console& console) {
  return ApproachDemo(comet, seed, folder, console).run(body_file);
}

}  // namespace cometnav::cli
