#include "maplets/building.hpp"

#include <algorithm>
#include <utility>

#include "cometnav/internal/files.hpp"
#include "cometnav/internal/landmark_finding.hpp"
#include "cometnav/internal/monitored.hpp"

namespace cometnav::jobs {

Options options_of(MapletShaping& shaping) {
  return Options{
             {"cell_m", &shaping.cell_m, "M",
              "Of the finest maplets (default: a pixel on the ground)"},
             Option("cells", &shaping.cells, "N", "Along a maplet's side; even (default {})")
                 .within(1, 100'000),
             {"spacing", &shaping.spacing, "SHARE",
              "Between landmarks, in maplet widths (default {})"},
             Option("least_views", &shaping.least_views, "N", "That a maplet needs (default {})")
                 .within(1, 100'000),
             Option("most_views", &shaping.most_views, "N", "That shape one maplet (default {})")
                 .within(1, 100'000),
             Option("least_shaping_correlation", &shaping.least_shaping_correlation, "R",
                    "Of a view with the maplet that it shapes (default {})")
                 .within(0, 1),
             Option("outlier_sigmas", &shaping.outlier_sigmas, "N",
                    "The bundle adjustment drops sightings further off (default {})")
                 .within(1, 1000),
             Option("misses_for_change", &shaping.misses_for_change, "N",
                    "The frames that must miss a maplet to flag it (default {})")
                 .within(1, 1'000'000)} +
         options_of(shaping.finding);
}

MapletOptions maplet_options(const MapletShaping& shaping) {
  MapletOptions options{.finder = finder_options(shaping.finding),
                        .cell_m = shaping.cell_m,
                        .cells = shaping.cells,
                        .spacing = shaping.spacing,
                        .least_views = shaping.least_views,
                        .most_views = shaping.most_views,
                        .least_shaping_correlation = shaping.least_shaping_correlation,
                        .outlier_sigmas = shaping.outlier_sigmas,
                        .misses_for_change = shaping.misses_for_change};
  options.validate();
  return options;
}

Fingerprint fingerprint_of(MapletShaping shaping) {
  const std::vector<std::string> changed = changed_options<MapletShaping>(shaping, options_of);
  Fingerprint fingerprint;
  for (const Option& option : options_of(shaping)) {
    const std::string value = std::ranges::count(changed, option.name()) > 0 ? option.text() : "";
    const bool is_file = option.unit() == "YAML" && !value.empty();
    fingerprint.add(fingerprint_key(option.name()), is_file ? internal::read_bytes(value) : value);
  }
  return fingerprint;
}

void StageBars::operator()(std::string_view stage, std::size_t done, std::size_t total) {
  if (!bar_ || stage != stage_ || done <= done_) {
    bar_.emplace(monitor_, stage_ = stage, total);
    done_ = 0;
  }
  bar_->advance(done - std::exchange(done_, done));
}

void account_for_unused(std::vector<UnusedFrame>& unused,
                        const std::vector<FrameFailure>& unreadable, Monitor& monitor) {
  std::vector<UnusedFrame> all;
  all.reserve(unreadable.size() + unused.size());
  for (const FrameFailure& failure : unreadable)
    all.push_back({failure.file, failure.reason, true});
  for (UnusedFrame& frame : unused) {
    frame.reason = monitor.reworded(frame.reason);
    monitor.warn(FrameFailure{frame.file.stem().string(), frame.reason, frame.bad_input}.message());
    all.push_back(std::move(frame));
  }
  unused = std::move(all);
}

std::string list_unused(const std::vector<UnusedFrame>& unused, Json& json) {
  std::string names;
  json["unused"] = Json::array();
  for (const UnusedFrame& frame : unused) {
    const std::string name = frame.file.stem().string();
    json["unused"].push_back(
        {{"frame", name}, {"reason", frame.reason}, {"bad_input", frame.bad_input}});
    names += " " + name;
  }
  return names.empty() ? "" : "Not used:      " + names + "\n";
}

FrameSurvey survey_frames(const std::vector<std::filesystem::path>& files,
                          const std::function<View(const Frame&)>& view_of, FrameSource& source,
                          Fingerprint& fingerprint, Monitor& monitor) {
  FrameSurvey survey;
  survey.unreadable =
      for_each_frame(files, monitor, [&](const std::filesystem::path& file) -> FrameRest {
        const Frame frame = source.read(file);
        return [&, file, name = frame.name, warnings = frame.warnings,
                print = Fingerprint::of(frame, view_of(frame))]() -> FrameVerdict {
          for (const std::string& warning : warnings) monitor.warn_of_frame(name, warning);
          if (FrameVerdict clash = claim_frame_name(source.files, name, file)) return clash;
          survey.readable.push_back(file);
          fingerprint.add("the frames", print);
          return std::nullopt;
        };
      });
  return survey;
}

}  // namespace cometnav::jobs
