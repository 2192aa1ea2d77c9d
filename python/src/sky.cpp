// The sources and the stars in a frame.
#include "cometnav/astro/units.hpp"
#include "cometnav/imaging/camera_model.hpp"
#include "cometnav/imaging/pointing.hpp"
#include "cometnav/internal/frame_reading.hpp"
#include "cometnav/internal/source_finding.hpp"
#include "cometnav/internal/star_matching.hpp"

#include "arrays.hpp"
#include "interpreter.hpp"

namespace cometnav::python {
namespace {

SourceList sources_in(const Frame& frame, const py::kwargs& values) {
  jobs::SourceFinding finding;
  set_options(options_of(finding), values);
  return without_gil([&] { return find_sources(frame, source_options(finding)); });
}

py::object record_of(const SourceList& list) {
  const std::vector<Source>& sources = list.sources;
  const std::size_t count = sources.size();
  return record(
      "Sources", "pixels"_a = stacked(count, {2}, [&](std::size_t k) { return sources[k].pixel; }),
      "covariances_px2"_a =
          stacked(count, {2, 2}, [&](std::size_t k) { return sources[k].covariance_px2; }),
      "signals_dn"_a = stacked(count, {}, [&](std::size_t k) { return sources[k].signal_dn; }),
      "widths_px"_a = stacked(count, {}, [&](std::size_t k) { return sources[k].width_px; }),
      "saturated"_a = stacked<bool>(count, {}, [&](std::size_t k) { return sources[k].saturated; }),
      "background_dn"_a = list.background_dn, "noise_dn"_a = list.noise_dn);
}

struct StarMatcher {
  StarSolver solver;
  std::string observer;
};

py::object solve_stars(const StarMatcher& matcher, Frame frame, const py::kwargs& values) {
  const SourceList list = sources_in(frame, values);
  const StarSolution solution = with_warnings([&](jobs::Monitor& monitor) {
    jobs::CameraMotion(matcher.observer).supply(frame, monitor);
    StarSolution found = matcher.solver.solve(frame, list.sources);
    if (const auto doubt = jobs::doubt_about(found)) monitor.warn_of_frame(frame.name, *doubt);
    return found;
  });
  if (!solution.solved)
    helper("_errors", "no_result")(text_of(frame.name + ": " + solution.reason));
  const std::vector<StarMatch>& matches = solution.matches;
  return record("StarFit", "camera_from_j2000"_a = matrix_of(solution.view.camera_from_j2000),
                "covariance_rad2"_a = matrix_of(solution.view.attitude_covariance_rad2),
                "camera"_a = CameraModel{frame.instrument, solution.view.camera, frame.detector},
                "rms_px"_a = solution.rms_px, "sources"_a = record_of(list),
                "matched"_a = stacked<std::int64_t>(
                    matches.size(), {},
                    [&](std::size_t k) { return static_cast<std::int64_t>(matches[k].source); }),
                "ra_dec_deg"_a = stacked(matches.size(), {2},
                                         [&](std::size_t k) {
                                           return Eigen::Vector2d(degrees(matches[k].star.ra_rad),
                                                                  degrees(matches[k].star.dec_rad));
                                         }),
                "residuals_px"_a = stacked(matches.size(), {2},
                                           [&](std::size_t k) { return matches[k].residual_px; }));
}

}  // namespace

void bind_sky(py::module_& module) {
  module.def(
      "find_sources",
      [](const Frame& frame, const py::kwargs& values) {
        return record_of(sources_in(frame, values));
      },
      "frame"_a,
      "The points of light in a frame that was cleaned with keep_spikes=True. It takes the options "
      "of `sources`, such as threshold_sigmas.");
  py::class_<StarMatcher>(module, "StarSolver", "Finds a frame's attitude from its stars.")
      .def(py::init([](py::handle catalog, const py::kwargs& values) {
             jobs::StarMatching matching{.catalog = path_from(catalog, "catalog")};
             set_options(options_of(matching), values);
             return StarMatcher{with_warnings([&](jobs::Monitor& monitor) {
                                  return star_solver(matching, monitor);
                                }),
                                matching.observer};
           }),
           "catalog"_a, "It takes fov_deg, accept_pointing_px and observer.")
      .def("solve", solve_stars, "frame"_a,
           "It takes the frame and the options of find_sources. Raises NoResultError if no sky "
           "matches.")
      .def("__repr__", [](const StarMatcher&) { return "<StarSolver>"; });
}

}  // namespace cometnav::python
