#include "cometnav/jobs/demo.hpp"

#include <Eigen/Geometry>
#include <fmt/format.h>

#include "cometnav/datasets/scene.hpp"
#include "cometnav/odcore/orbit_solution.hpp"

#include "html/plot.hpp"
#include "lander/rebound.hpp"
#include "orbit/page.hpp"
#include "pages/common.hpp"
#include "pages/landmarks.hpp"

namespace cometnav::report {
namespace {

Html truth_section(const LandmarkErrors& score) {
  Plot errors({.label = "Error (px)"}, {.label = "Count"});
  Plot normalised({.label = "Error over its sigma"}, {.label = "Count"});
  return section(
      "Against the truth",
      paragraph(fmt::format(
          "These frames are generated, with relief, boulders, albedo and a reflectance law that "
          "the shape model lacks. The observations lie {:.2f} px rms from the truth on each axis, "
          "which is {:.2f} times their stated sigma.",
          score.rms_px, score.rms_sigmas)) +
          side_by_side({figure(errors.histogram(score.px).html(), "Measured less true."),
                        figure(normalised.histogram(score.sigmas, {}, Gaussian{}).html(),
                               "Against a unit Gaussian.")}));
}

Html errors_by_range(const std::string& label, const TruthErrors& found, const char* caption) {
  Plot plot({.label = "Range (km)", .log = true, .reversed = true}, {.label = label, .log = true});
  plot.line(found.ranges_km, found.sigmas, {.name = "stated sigma"})
      .scatter(found.ranges_km, found.errors, {.name = "error"});
  return figure(plot.html(), caption);
}

// Writes each step's own report, and returns the section that sums them up.
Html write_approach_pages(const ApproachDemo& demo, const std::filesystem::path& folder) {
  std::vector<Html> figures;
  write_report(demo.detection, folder / "detection");
  if (demo.directions) write_report(*demo.directions, folder / "directions");
  if (!demo.directions_px.errors.empty())
    figures.push_back(
        errors_by_range("Direction (px)", demo.directions_px,
                        "With no stars in sight, the camera's misalignment sets the error."));
  Html against_truth;
  if (!demo.positions_m.errors.empty()) {
    figures.push_back(
        errors_by_range("Position (m)", demo.positions_m,
                        "The orbit from those directions; nearly all its error is in range."));
    against_truth = section("Against the truth", figures.back());
  }
  if (demo.orbit) write_orbit_page(*demo.orbit, folder / "orbit", against_truth);
  return section("The far approach against the truth",
                 paragraph(Html("Fifteen frames over four weeks, from 900,000 km to 400. Each job "
                                "has its own report under ") +
                           code("approach/") + ".") +
                     side_by_side(figures));
}

Html write_arrival_page(const ArrivalDemo& demo, const std::filesystem::path& folder) {
  write_report(demo.found, folder);
  const Html title = "The comet as an unknown body";
  if (!demo.found.found())
    return section(title, notice(Severity::failure, demo.found.no_result_reason));
  return section(
      title, paragraph(Html(fmt::format("From {} distant frames and no body file, under another "
                                        "spin. Against the truth: {}. The shape, "
                                        "its coverage and the tracks are in ",
                                        demo.found.frames_given, demo.outcome())) +
                       code("arrival/body/report.html") + "."));
}

Html landing_section(const LandingDemo& demo) {
  if (!demo.rebounds.found())
    return section("A landing", notice(Severity::failure, demo.rebounds.no_result_reason));
  return section(
      "A landing",
      paragraph(
          "A lander falls from 15 km and bounces twice. Its path is reconstructed from the times "
          "of its contacts, two of their places and two glimpses in flight. Against the truth: " +
          demo.outcome() + ".") +
          rebound_pictures(demo.rebounds, &demo.true_bounces));
}

Html true_orbit_section(const OrbitDemo& demo) {
  if (!demo.orbit.found()) return {};
  const std::vector<Shot>& shots = demo.shots;
  const TruthErrors& found = demo.positions_m;
  std::vector<double> x_km, y_km, frame_x_km, frame_y_km;
  const Eigen::Vector3d x = shots.front().position_m.normalized();
  const Eigen::Vector3d y = x.cross(shots.front().velocity_m_s).cross(x).normalized();
  for (const OrbitPoint& point : demo.orbit.solution.trajectory) {
    x_km.push_back(x.dot(point.state.position_m) / 1000);
    y_km.push_back(y.dot(point.state.position_m) / 1000);
  }
  for (const Shot& shot : shots) {
    frame_x_km.push_back(x.dot(shot.position_m) / 1000);
    frame_y_km.push_back(y.dot(shot.position_m) / 1000);
  }
  const std::vector<double> centre{0};
  Plot plane({.label = "Towards the first frame (km)"}, {.label = "Along the path (km)"},
             {.equal_aspect = true});
  plane.line(x_km, y_km, {.name = "found, and predicted"})
      .scatter(frame_x_km, frame_y_km, {.name = "true, at each frame"})
      .scatter(centre, centre, {.name = "comet"});
  Plot errors({.time_origin = shots.front().time}, {.label = "Position (m)"});
  errors.line(found.times_s, found.sigmas, {.name = "stated sigma"})
      .scatter(found.times_s, found.errors, {.name = "error"})
      .horizontal_line(0);
  return section(
      "The orbit against the truth",
      paragraph(
          "The true path has gusts of gas that the filter's model lacks, more sunlight, and a "
          "manoeuvre of which only the time and the planned size are told. The orbit is " +
          demo.outcome() + ".") +
          side_by_side(
              {figure(plane.html(), "In the plane of the first orbit."),
               figure(errors.html(),
                      "Most of the sigma is considered: the scale, and the camera's alignment.")}));
}

}  // namespace

void write_report(const DemoResult& result, const std::filesystem::path& folder) {
  Html more = result.landmark_errors.px.empty() ? Html() : truth_section(result.landmark_errors);
  more += write_approach_pages(result.approach, folder / "approach") +
          write_arrival_page(result.arrival, folder / "arrival/body") +
          landing_section(result.landing);
  if (result.navigation) {
    const Html against_truth = true_orbit_section(*result.navigation);
    write_navigation_page(result.navigation->orbit, folder / "orbit", against_truth);
    more += against_truth + paragraph(Html("Residuals, envelopes and correlations are in ") +
                                      code("orbit/report.html") + ".");
  }
  write_landmark_page(result.landmarks, folder, more);
}

}  // namespace cometnav::report
