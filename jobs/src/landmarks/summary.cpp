#include "cometnav/jobs/summary.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/significant.hpp"
#include "cometnav/jobs/landmarks.hpp"
#include "cometnav/landmarks/finder.hpp"
#include "cometnav/landmarks/maplet.hpp"

namespace cometnav::jobs {
namespace {

Json json_of_frame(const FrameOutcome& frame) {
  Json json{{"frame", frame.name},
            {"status", frame.status()},
            {"landmarks", frame.found.sightings.size()},
            {"maplets", frame.maplet_sightings()}};
  if (frame.matched()) {
    json["residual_rms_px"] = frame.residual_rms_px();
    json["prediction_error_px"] = frame.found.prediction_error_px;
    json["gamma"] = frame.found.gamma;
    if (frame.was_lost) json["lost"] = true;
    if (frame.sun_is_fitted) json["fitted_sun"] = json_of(frame.found.towards_sun);
    if (const auto& miss_rad = frame.found.pointing_miss_rad)
      json["pointing_miss_deg"] = degrees(*miss_rad);
  } else {
    json["reason"] = frame.found.reason;
  }
  return json;
}

void add_assumptions(const LandmarksResult& result, Summary& summary) {
  const ShapeErrors& errors = result.shape_errors;
  summary.text += fmt::format("Shape's error:  {} m, or {} % of its size, in every pose\n",
                              internal::significant(errors.shift_sigma_m, 2),
                              internal::significant(100 * errors.scale_sigma, 2));
  std::vector<double> gammas;
  for (const FrameOutcome& frame : result.frames) {
    if (frame.found.gamma != 1) gammas.push_back(frame.found.gamma);
  }
  if (gammas.empty()) return;
  const auto [least, most] = std::ranges::minmax(gammas);
  summary.text +=
      fmt::format("Tone curve:     a gamma of {:.1f} to {:.1f} was undone in {} frames\n", least,
                  most, gammas.size());
}

void add_maplet_figures(const LandmarksResult& result, Summary& summary) {
  const std::size_t count = result.observations(first_maplet_id);
  summary.json["maplet_observations"] = count;
  summary.text += fmt::format("Of maplets:     {}", count);
  if (count > 0) {
    const double rms_px = result.residual_rms_px(first_maplet_id);
    summary.json["maplet_residual_rms_px"] = rms_px;
    summary.text += fmt::format(", residual {:.2f} px rms", rms_px);
  }
  summary.text += fmt::format("; the other {} are of the mesh\n", result.observations() - count);
}

}  // namespace

Summary summarise(const LandmarksResult& result, const std::filesystem::path& folder) {
  const std::size_t matched = result.frames_matched();
  Json frames = Json::array();
  std::string failed;
  for (const FrameOutcome& frame : result.frames) {
    frames.push_back(json_of_frame(frame));
    if (!frame.matched()) failed += " " + frame.name;
  }
  Summary summary{{{"frames_matched", matched},
                   {"observations", result.observations()},
                   {"landmarks", result.landmarks.size()},
                   {"residual_rms_px", nullptr},
                   {"out", folder.string()},
                   {"frames", std::move(frames)},
                   {"shape_sigma_m", result.shape_errors.shift_sigma_m}},
                  fmt::format("Frames matched: {} of {}\n", matched, result.frames.size())};
  if (matched > 0) {
    summary.json["residual_rms_px"] = result.residual_rms_px();
    summary.text +=
        fmt::format("Observations:   {}, on {} landmarks; residual {:.2f} px rms\n",
                    result.observations(), result.landmarks.size(), result.residual_rms_px());
  }
  if (result.tracks_maplets) add_maplet_figures(result, summary);
  if (matched > 0) add_assumptions(result, summary);
  if (result.frames.size() > 1 && !failed.empty())
    summary.text += "No landmarks:  " + failed + "\n";
  summary.text += fmt::format("Report:         {}\n", (folder / "report.html").string());
  return summary;
}

}  // namespace cometnav::jobs
