#include "direction/job.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"

#include "program/frame_batch.hpp"

namespace cometnav::cli {
namespace {

// Stars take the aberration out with or without an observer, since they share it.
void turn_into_directions(const AttitudeOptions& options, std::vector<DirectionOutcome>& frames) {
  std::map<std::string, AlignmentHistory> histories;
  for (const DirectionOutcome& frame : frames) {
    AlignmentHistory& history = histories.try_emplace(frame.camera, options).first->second;
    if (frame.stars > 0 && frame.geometry.camera_from_j2000)
      history.add(frame.time, *frame.geometry.camera_from_j2000, frame.view);
  }
  for (DirectionOutcome& frame : frames) {
    if (!frame.target.found()) continue;
    frame.attitude = frame.stars > 0 ? AttitudeSource::stars
                                     : histories.at(frame.camera).correct(frame.time, frame.view);
    frame.direction =
        frame.view.direction_at(frame.time, frame.target.pixel, frame.target.covariance_px2);
    frame.direction->apparent = frame.attitude == AttitudeSource::stated && !frame.view.observer;
  }
}

Json json_of_direction(const DirectionOutcome& frame) {
  if (!frame.direction)
    return {{"frame", frame.name}, {"stars", frame.stars}, {"reason", frame.target.reason}};
  const DirectionObservation& seen = *frame.direction;
  return {{"frame", frame.name},
          {"time_utc", seen.time.iso(TimeScale::utc)},
          {"ra_deg", degrees(seen.ra_rad)},
          {"dec_deg", degrees(seen.dec_rad)},
          {"sigma_arcsec", json_of(sigmas_arcsec(seen))},
          {"apparent", seen.apparent},
          {"attitude", name_of(frame.attitude)},
          {"stars", frame.stars},
          {"method", name_of(frame.target.method)}};
}

Result summarise_directions(const std::vector<DirectionOutcome>& frames,
                            const std::filesystem::path& folder) {
  Json list = Json::array();
  std::map<std::string, int> kinds;
  std::size_t found = 0;
  std::string failed;
  for (const DirectionOutcome& frame : frames) {
    list.push_back(json_of_direction(frame));
    if (!frame.direction) {
      failed += " " + frame.name;
      continue;
    }
    ++found;
    ++kinds[fmt::format("{}, with the attitude from {}", name_of(frame.target.method),
                        name_of(frame.attitude))];
  }
  Result result{
      .json = {{"directions", found}, {"out", folder.string()}, {"frames", std::move(list)}},
      .text = fmt::format("Directions:     {} of {} frames\n", found, frames.size())};
  for (const auto& [kind, count] : kinds) result.text += fmt::format("  {} by {}\n", count, kind);
  if (!failed.empty() && frames.size() > 1) result.text += "No direction:  " + failed + "\n";
  result.text += fmt::format("Report:         {}\n", (folder / "report.html").string());
  if (found == 0)
    result.no_result_reason =
        frames.size() == 1 ? frames[0].target.reason : "the comet was found in no frame";
  return result;
}

}  // namespace

Eigen::Vector2d sigmas_arcsec(const DirectionObservation& seen) {
  return 3600 * degrees(1) * seen.covariance_rad2.diagonal().cwiseSqrt();
}

std::string_view name_of(AttitudeSource source) {
  constexpr std::string_view names[] = {"stars", "star_frames", "label"};
  return names[static_cast<int>(source)];
}

std::string_view name_of(TargetMethod method) {
  constexpr std::string_view names[] = {"none", "point", "centre_of_light", "shape"};
  return names[static_cast<int>(method)];
}

Result run_direction_job(const DirectionJob& job, Console& console,
                         std::vector<DirectionOutcome>* outcomes) {
  std::vector<DirectionOutcome> frames;
  for_each_frame(job.frames, console, [&](const std::filesystem::path& file) -> FrameRest {
    return [&, outcome = measure_direction_frame(job, file)]() -> FrameVerdict {
      for (const std::string& warning : outcome.warnings)
        console.warn_of_frame(outcome.name, warning);
      frames.push_back(outcome);
      if (outcome.target.found()) return std::nullopt;
      return FrameFailure{outcome.name, outcome.target.reason, outcome.bad_input};
    };
  });
  std::stable_sort(frames.begin(), frames.end(),
                   [](const auto& a, const auto& b) { return a.time < b.time; });
  turn_into_directions(job.attitude, frames);
  write_direction_files(job.out_folder, frames);
  Result result = summarise_directions(frames, job.out_folder);
  if (outcomes != nullptr) *outcomes = std::move(frames);
  return result;
}

}  // namespace cometnav::cli
