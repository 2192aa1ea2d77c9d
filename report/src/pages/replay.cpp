#include "cometnav/jobs/replay.hpp"

#include <array>
#include <cmath>

#include <fmt/format.h>

#include "html/plot.hpp"
#include "html/report.hpp"
#include "html/rows.hpp"
#include "pages/common.hpp"

namespace cometnav::report {
namespace {

template <typename Value>
std::vector<double> over_steps(const ReplayResult& result, const Value& value) {
  std::vector<double> values;
  values.reserve(result.frames.size());
  for (const ReplayedFrame& frame : result.frames)
    values.push_back(static_cast<double>(value(frame)));
  return values;
}

Html replay_plots(const ReplayResult& result) {
  using Each = const ReplayedFrame&;
  const Epoch start = result.frames.front().estimate.time;
  const std::vector<double> seconds =
      over_steps(result, [&](Each frame) { return frame.estimate.time - start; });
  const auto plot = [&](const char* label, bool log) {
    Plot made({.time_origin = start},
              {.label = label, .log = log, .min = log ? std::nullopt : std::optional(0.0)});
    for (Each frame : result.frames) {
      if (frame.outcome.recovered)
        made.vertical_line(frame.estimate.time - start, {.colour = Colour::red, .dashed = true});
    }
    return made;
  };
  const auto variances_m2 = [](Each frame) {
    const Eigen::Matrix3d covariance_m2 = frame.estimate.covariance.topLeftCorner<3, 3>();
    const Eigen::Vector3d up = frame.estimate.state.position_m.normalized();
    return std::array{up.dot(covariance_m2 * up),
                      covariance_m2.trace() - up.dot(covariance_m2 * up)};
  };
  const auto sigmas_m = [&](std::size_t part) {
    return over_steps(result, [&](Each frame) { return std::sqrt(variances_m2(frame).at(part)); });
  };
  const auto of_outcome = [&](double FlightResult::*figure) {
    return over_steps(result, [figure](Each frame) { return frame.outcome.*figure; });
  };
  return in_rows_of(
      2,
      {figure(plot("Sigma of the position (m)", true)
                  .line(seconds, sigmas_m(0), {"range"})
                  .line(seconds, sigmas_m(1), {"across"})
                  .html(),
              "After each frame. A red line marks a recovery."),
       figure(plot("Misfit (sigmas)", true)
                  .scatter(seconds, of_outcome(&FlightResult::misfit_sigmas))
                  .horizontal_line(std::sqrt(6.0))
                  .html(),
              "Of each frame with its prediction. The grey line is what landmarks should give."),
       figure(plot("Distance (px)", true)
                  .scatter(seconds, of_outcome(&FlightResult::prediction_error_px), {"before"})
                  .scatter(seconds, of_outcome(&FlightResult::residual_px), {"after"})
                  .html(),
              "Of the measurements from the filter's state, before and after the update."),
       figure(
           plot("Landmarks", false)
               .scatter(
                   seconds,
                   over_steps(result, [](Each frame) { return frame.outcome.landmarks_tried; }),
                   {"tried"})
               .scatter(seconds, over_steps(result, [](Each frame) { return frame.landmarks; }),
                        {"found"})
               .scatter(
                   seconds,
                   over_steps(result, [](Each frame) { return frame.outcome.landmarks_hidden; }),
                   {"hidden"})
               .html(),
           "Maplets that the coarse shape hides from the camera or from the Sun are not tried.")});
}

Html notable_steps(const ReplayResult& result) {
  std::vector<Row> rows;
  for (const ReplayedFrame& frame : result.frames) {
    const FlightResult& outcome = frame.outcome;
    if (outcome.status == FlightStatus::landmarks && !outcome.recovered && !outcome.acquired)
      continue;
    rows.push_back({frame.name, frame.estimate.time.iso(TimeScale::utc, 0),
                    fmt::format("{}{}{}", name_of(outcome.status),
                                outcome.acquired ? ", found by the index" : "",
                                outcome.recovered ? ", recovered" : ""),
                    fmt::format("{:.1f}", outcome.prediction_error_px),
                    fmt::format("{:.1f}", outcome.misfit_sigmas)});
  }
  if (rows.empty()) return {};
  return section(
      "Recoveries, and frames that gave no landmarks",
      table({"Frame", "Time (UTC)", "Status", "Prediction error (px)", "Misfit (sigmas)"}, rows));
}

}  // namespace

void write_report(const ReplayResult& result, const std::filesystem::path& folder) {
  Report page(folder / "report.html", "Replay of the flight loop", result.body_name);
  if (result.found()) page.append(section("Frame by frame", replay_plots(result)));
  page.append(notable_steps(result));
  page.finish(tiles({{"Frames used", std::to_string(result.frames_used()),
                      fmt::format("of {}", result.frames.size())},
                     {"Recoveries", std::to_string(result.recoveries())}}) +
              failure_and_warnings(result));
}

}  // namespace cometnav::report
