#include "maplets/job.hpp"

#include <algorithm>
#include <map>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/files.hpp"

#include "maplets/database.hpp"
#include "maplets/page.hpp"
#include "program/frame_batch.hpp"
#include "program/shapes.hpp"

namespace cometnav::cli {
namespace {

class MapletRun {
 public:
  MapletRun(MapletRequest request, Console& console)
      : request_(std::move(request)),
        console_(console),
        body_(read_body(request_.body_file)),
        job_{.read = [this](const auto& file) { return cleaned(file); },
             .rotation = body_.required_rotation(),
             .scratch_folder = request_.published_folder} {}

  Result run() {
    read_start();
    survey_frames();
    Checkpoint checkpoint(request_.published_folder, request_.fingerprint);
    if (std::optional<MapletDatabase> unfinished = checkpoint.resume(console_)) {
      job_.start = std::move(unfinished);
      resumed_ = true;
    }
    MapletBuild build = build_with(checkpoint);
    for (const UnusedFrame& frame : build.unused)
      console_.warn(
          FrameFailure{frame.file.stem().string(), frame.reason, frame.bad_input}.message());
    build.unused.insert(build.unused.begin(), unreadable_.begin(), unreadable_.end());
    Result result = finish(build);
    result.once_published = [checkpoint] { checkpoint.remove(); };
    return result;
  }

 private:
  Frame cleaned(const std::filesystem::path& file) const {
    Frame frame = request_.reader.read(file);
    clean_frame(frame, request_.cleaning);
    return frame;
  }

  void read_start() {
    Fingerprint& fingerprint = request_.fingerprint;
    const bool extends = !request_.earlier_file.empty();
    if (extends) job_.start = read_maplets_of(body_, request_.earlier_file, console_);
    fingerprint.add("--extend", extends ? internal::read_bytes(request_.earlier_file) : "");
    fingerprint.add("the body", body_.name);
    if (body_.shape && body_.shape->sigma_m) {
      request_.options.finder.shape_sigma_m = body_.shape->sigma_m;
      fingerprint.add("the body", fmt::format("{}", *body_.shape->sigma_m));
    }
    if (!body_.shape || (job_.start && !job_.start->surface.faces.empty())) return;
    const Mesh& shape = job_.shape.emplace(load_mesh(body_, console_, {.allow_open = true}));
    fingerprint.add("the body", Fingerprint::bytes_of(std::span(shape.vertices_m)));
    fingerprint.add("the body", Fingerprint::bytes_of(std::span(shape.faces)));
  }

  /// Reads every frame once, to know what the build rests on and to show faults before it starts.
  void survey_frames() {
    const auto survey = [this](const std::filesystem::path& file) -> FrameRest {
      const Frame frame = cleaned(file);
      return
          [this, file, name = frame.name, warnings = frame.warnings,
           print = Fingerprint::of(frame, predicted_view(frame, job_.rotation))]() -> FrameVerdict {
            for (const std::string& warning : warnings) console_.warn_of_frame(name, warning);
            if (FrameVerdict clash = claim_frame_name(files_, name, file)) return clash;
            job_.frames.push_back(file);
            request_.fingerprint.add("the frames", print);
            return std::nullopt;
          };
    };
    for (const FrameFailure& failure : for_each_frame(request_.frames, console_, survey))
      unreadable_.push_back({failure.file, failure.reason, true});
  }

  MapletBuild build_with(Checkpoint& checkpoint) {
    std::optional<Progress> bar;
    std::string bar_stage;
    std::size_t bar_done = 0;
    job_.on_progress = [&](std::string_view stage, std::size_t done, std::size_t total) {
      if (!bar || stage != bar_stage || done < bar_done) {
        bar.emplace(console_, bar_stage = stage, total);
        bar_done = 0;
      }
      bar->advance(done - std::exchange(bar_done, done));
    };
    job_.on_checkpoint = [&](const MapletDatabase& database) {
      if (database.progress.rounds_left == 0) return;
      checkpoint.save(database);
      console_.say(fmt::format("Checkpoint: {} maplets; rounds left: at most {}",
                               database.maplets.size(), database.progress.rounds_left));
    };
    MapletBuild build = build_maplets(std::move(job_), request_.options);
    build.database.body = body_.name;
    return build;
  }

  Result finish(const MapletBuild& build) const {
    const std::filesystem::path& folder = request_.out_folder;
    const FrameSource source{files_, [this](const auto& file) { return cleaned(file); }};
    write_maplet_page(folder, build.database, build_sections(build, resumed_), source);
    Result result;
    if (build.reason.empty() && !build.database.maplets.empty()) {
      result = save_maplets(folder, build.database);
    } else {
      result.no_result_reason = build.reason.empty() ? "no maplet could be built" : build.reason;
      result.json["maplets"] = 0;
    }
    add_build_summary(build, result);
    return result;
  }

  void add_build_summary(const MapletBuild& build, Result& result) const {
    result.json.update({{"resumed", resumed_},
                        {"added", build.added},
                        {"reshaped", build.reshaped},
                        {"rounds", Json::array()},
                        {"unused", Json::array()}});
    for (const MapletRound& round : build.rounds) {
      result.json["rounds"].push_back({{"cell_m", round.cell_m},
                                       {"maplets", round.maplets},
                                       {"sightings", round.sightings},
                                       {"residual_px", round.residual_px},
                                       {"motion_px", round.motion_px}});
    }
    std::string unused;
    for (const UnusedFrame& frame : build.unused) {
      const std::string name = frame.file.stem().string();
      result.json["unused"].push_back(
          {{"frame", name}, {"reason", frame.reason}, {"bad_input", frame.bad_input}});
      unused += " " + name;
    }
    const std::size_t given = request_.frames.size();
    std::string text =
        fmt::format("Frames:         {} given, {} not used\n", given, build.unused.size());
    if (!unused.empty()) text += "Not used:      " + unused + "\n";
    if (!request_.earlier_file.empty()) {
      text += fmt::format("Extension:      {} maplets added, {} fitted again, {} flagged\n",
                          build.added, build.reshaped, build.flagged);
    }
    result.text = text + result.text;
  }

  MapletRequest request_;
  Console& console_;
  Body body_;
  MapletJob job_;
  FrameFiles files_;
  std::vector<UnusedFrame> unreadable_;
  bool resumed_ = false;
};

}  // namespace

Result run_maplet_job(MapletRequest request, Console& console) {
  request.options.validate();
  return MapletRun(std::move(request), console).run();
}

}  // namespace cometnav::cli
