#include <fmt/format.h>

#include "cometnav/jobs/demo.hpp"
#include "cometnav/jobs/navigate.hpp"
#include "cometnav/jobs/observer.hpp"
#include "cometnav/jobs/summary.hpp"
#include "cometnav/odcore/orbit_solution.hpp"

#include "demo/parts.hpp"
#include "navigate/navigator.hpp"

namespace cometnav::jobs {
namespace {

Summary approach_summary(const ApproachDemo& demo, const std::filesystem::path& folder) {
  Summary summary;
  if (demo.detection.found()) {
    const std::size_t candidates = demo.detection.detection.candidates.size();
    summary.json = {{"candidates", candidates}, {"detection_error_px", demo.detection_error_px}};
    summary.text = fmt::format(
        "Detection:      {} of {} sources left; the first is {:.2f} px from the comet\n",
        candidates, demo.detection.screened[0].sources.size(), demo.detection_error_px);
  }
  if (const std::vector<double>& errors_px = demo.directions_px.errors; !errors_px.empty()) {
    summary.json.update(
        {{"directions", errors_px.size()}, {"error_among_stars_px", demo.error_among_stars_px}});
    summary.text += fmt::format(
        "Directions:     {}; {:.2f} px rms from the truth among stars, {:.1f} px over all\n",
        errors_px.size(), demo.error_among_stars_px, rms_of(errors_px));
  }
  if (const TruthErrors& found = demo.positions_m; !found.errors.empty()) {
    summary.json.update(
        {{"arrival_error_m", found.errors.back()}, {"arrival_sigma_m", found.sigmas.back()}});
    summary.text +=
        fmt::format("Approach orbit: {:.2f} km from the truth at {:.0f} km (stated: {:.2f} km)\n",
                    found.errors.back() / 1000, found.ranges_km.back(), found.sigmas.back() / 1000);
  }
  summary.text += fmt::format("Approach reports: {}/*/report.html\n", folder.string());
  return summary;
}

Summary arrival_summary(const ArrivalDemo& demo, const std::filesystem::path& folder) {
  if (!demo.found.found()) return {};
  const Characterisation& body = demo.found.body;
  return {{{"pole_error_deg", degrees(demo.pole_error_rad)},
           {"pole_sigma_deg", degrees(body.spin.pole_sigma_rad())},
           {"period_error_s", body.spin.period_s() - demo.true_period_s},
           {"period_sigma_s", body.spin.period_sigma_s()}},
          fmt::format("Unknown body:   {}\nBody report:    {}\n", demo.outcome(),
                      (folder / "report.html").string())};
}

Summary landing_summary(const LandingDemo& demo) {
  if (!demo.rebounds.found()) return {};
  return {{{"release_velocity_error_m_s", demo.release_error_m_s},
           {"bounce_error_m", demo.bounce_error_m},
           {"family_width_m", demo.rebounds.family.spread[1].width_m}},
          "Landing:        " + demo.outcome() + "\n"};
}

Summary navigation_summary(const OrbitDemo& demo, const std::filesystem::path& folder) {
  Summary summary;
  if (demo.orbit.found()) {
    summary.json = {{"error_rms_m", rms_of(demo.positions_m.errors)},
                    {"sigma_rms_m", rms_of(demo.positions_m.sigmas)}};
    for (const ManoeuvreFit& burn : demo.orbit.solution.manoeuvres)
      summary.json["manoeuvre_error_m_s"] = burn.delta_v_m_s.norm() - demo.true_burn_m_s;
    summary.text = "Orbit:          " + demo.outcome() + "\n";
  }
  summary.text += fmt::format("Orbit report:   {}\n", (folder / "report.html").string());
  return summary;
}

}  // namespace

std::string OrbitDemo::outcome() const {
  std::string figures = fmt::format("{:.1f} m rms from the truth (stated: {:.1f} m)",
                                    rms_of(positions_m.errors), rms_of(positions_m.sigmas));
  for (const ManoeuvreFit& burn : orbit.solution.manoeuvres) {
    figures +=
        fmt::format("; manoeuvre {:.2f} +- {:.2f} mm/s (true: {:.2f})",
                    1e3 * burn.delta_v_m_s.norm(), 1e3 * burn.sigma_m_s, 1e3 * true_burn_m_s);
  }
  return figures;
}

void write_tables(const DemoResult& result, TableSink& tables) {
  write_tables(result.landmarks, tables);
  if (result.navigation) write_tables(result.navigation->orbit, tables);
}

void write(const DemoResult& result, const std::filesystem::path& folder, Observer& observer) {
  result.work.copy_to(folder, "inputs");
  result.work.copy_to(folder, "approach");
  result.work.copy_to(folder, "arrival");
  write(result.arrival.found, folder / "arrival/body", observer);
  const ApproachDemo& approach = result.approach;
  write(approach.detection, folder / "approach/detection", observer);
  if (approach.directions) write(*approach.directions, folder / "approach/directions", observer);
  if (approach.orbit) write(*approach.orbit, folder / "approach/orbit", observer);
  write(result.landmarks, folder, observer);
  if (!result.navigation) return;
  NavigatedOrbit orbit = result.navigation->orbit;
  for (std::filesystem::path* file : {&orbit.body_file, &orbit.manoeuvres_file})
    *file = folder / "inputs" / file->filename();
  write_run_file(orbit, folder / "run.yaml", folder);
  write(orbit, folder / "orbit", observer);
}

Summary summarise(const DemoResult& result, const std::filesystem::path& folder) {
  Summary summary = summarise(result.landmarks, folder);
  const LandmarkErrors& errors = result.landmark_errors;
  if (errors.px.empty()) return summary;
  const Summary approach = approach_summary(result.approach, folder / "approach");
  const Summary arrival = arrival_summary(result.arrival, folder / "arrival/body");
  const Summary landing = landing_summary(result.landing);
  const Summary orbit =
      result.navigation ? navigation_summary(*result.navigation, folder / "orbit") : Summary();
  summary.json.update({{"error_rms_px", errors.rms_px},
                       {"error_over_sigma", errors.rms_sigmas},
                       {"position_error_rms_m", errors.position_rms_m},
                       {"approach", approach.json},
                       {"landing", landing.json},
                       {"orbit", orbit.json},
                       {"arrival", arrival.json}});
  summary.text = fmt::format("Generated:      a comet and {} NAVCAM frames, in {}\n",
                             result.landmarks.frames.size(), (folder / "inputs").string()) +
                 approach.text + arrival.text + summary.text +
                 fmt::format(
                     "Against truth:  {:.2f} px rms an axis ({:.2f} of the stated sigma); camera "
                     "positions {:.1f} m rms\n",
                     errors.rms_px, errors.rms_sigmas, errors.position_rms_m) +
                 landing.text + orbit.text;
  return summary;
}

}  // namespace cometnav::jobs
