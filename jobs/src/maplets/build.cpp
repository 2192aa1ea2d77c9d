#include <algorithm>

#include <fmt/format.h>

#include "cometnav/astro/body.hpp"
#include "cometnav/imaging/frame.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/frame_reading.hpp"
#include "cometnav/internal/load_mesh.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/internal/monitored.hpp"
#include "cometnav/jobs/maplets.hpp"
#include "cometnav/landmarks/maplet.hpp"
#include "cometnav/landmarks/maplet_build.hpp"
#include "cometnav/landmarks/render.hpp"
#include "cometnav/shape/mesh.hpp"

#include "frames/batch.hpp"
#include "landmarks/measure.hpp"
#include "maplets/checkpoint.hpp"
#include "maplets/database.hpp"

namespace cometnav::jobs {
namespace {

Options shaping_options(MapletShaping& shaping) {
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

// The options for reading and cleaning show in the frames' own fingerprint.
Fingerprint options_fingerprint(MapletShaping shaping) {
  const std::vector<std::string> changed = changed_options(shaping, shaping_options);
  Fingerprint fingerprint;
  for (const Option& option : shaping_options(shaping)) {
    const std::string value = std::ranges::count(changed, option.name()) > 0 ? option.text() : "";
    const bool is_file = option.unit() == "YAML" && !value.empty();
    fingerprint.add(fingerprint_key(option.name()), is_file ? internal::read_bytes(value) : value);
  }
  return fingerprint;
}

class MapletRun {
 public:
  MapletRun(const MapletsJob& job, Monitor& monitor)
      : job_(job),
        monitor_(monitor),
        files_(stated_frames(job.frames, job.reading)),
        options_(maplet_options(job.shaping)),
        fingerprint_(options_fingerprint(job.shaping)),
        body_(read_body(job.body)),
        result_{.frames_given = files_.size(),
                .is_extension = !job.extend.empty(),
                .frames = {.read = frame_loader(FrameSupply(job.reading),
                                                cleaning_options(job.cleaning, job.reading))}},
        work_{.read = result_.frames.read, .rotation = body_.required_rotation()} {}

  MapletsResult run() && {
    read_start();
    survey_frames();
    if (!job_.checkpoint_folder.empty()) keep_checkpoints();
    MapletBuild& build = result_.build = build_with_progress();
    for (UnusedFrame& frame : build.unused) {
      frame.reason = monitor_.reworded(frame.reason);
      monitor_.warn(
          FrameFailure{frame.file.stem().string(), frame.reason, frame.bad_input}.message());
    }
    build.unused.insert(build.unused.begin(), unreadable_.begin(), unreadable_.end());
    result_.no_result_reason = build.reason.empty() && build.database.maplets.empty()
                                   ? "no maplet could be built"
                                   : build.reason;
    if (checkpoint_) result_.checkpoint_files = checkpoint_->own_files();
    return std::move(result_);
  }

 private:
  void read_start() {
    const bool extends = result_.is_extension;
    if (extends) work_.start = read_maplets_of(body_, job_.extend, monitor_);
    fingerprint_.add(fingerprint_key("extend"), extends ? internal::read_bytes(job_.extend) : "");
    fingerprint_.add("the body", body_.name);
    if (body_.shape && body_.shape->sigma_m) {
      options_.finder.shape_sigma_m = body_.shape->sigma_m;
      fingerprint_.add("the body", fmt::format("{}", *body_.shape->sigma_m));
    }
    if (!body_.shape || (work_.start && !work_.start->surface.faces.empty())) return;
    const Mesh& shape = work_.shape.emplace(load_mesh(body_, monitor_, {.allow_open = true}));
    fingerprint_.add("the body", Fingerprint::bytes_of(std::span(shape.vertices_m)));
    fingerprint_.add("the body", Fingerprint::bytes_of(std::span(shape.faces)));
  }

  /// Reads every frame once, to know what the build rests on and to show faults before it starts.
  void survey_frames() {
    const auto survey = [this](const std::filesystem::path& file) -> FrameRest {
      const Frame frame = work_.read(file);
      return [this, file, name = frame.name, warnings = frame.warnings,
              print =
                  Fingerprint::of(frame, predicted_view(frame, work_.rotation))]() -> FrameVerdict {
        for (const std::string& warning : warnings) monitor_.warn_of_frame(name, warning);
        if (FrameVerdict clash = claim_frame_name(result_.frames.files, name, file)) return clash;
        work_.frames.push_back(file);
        fingerprint_.add("the frames", print);
        return std::nullopt;
      };
    };
    for (const FrameFailure& failure : for_each_frame(files_, monitor_, survey))
      unreadable_.push_back({failure.file, failure.reason, true});
  }

  void keep_checkpoints() {
    std::error_code ignored;  // the first write there says why it failed
    std::filesystem::create_directories(job_.checkpoint_folder, ignored);
    work_.scratch_folder = job_.checkpoint_folder;
    Checkpoint& checkpoint = checkpoint_.emplace(job_.checkpoint_folder, fingerprint_);
    if (std::optional<MapletDatabase> unfinished = checkpoint.resume(monitor_)) {
      work_.start = std::move(unfinished);
      result_.resumed = true;
    }
    work_.on_checkpoint = [this, &checkpoint](const MapletDatabase& database) {
      if (database.progress.rounds_left == 0) return;
      checkpoint.save(database);
      monitor_.note(fmt::format("Checkpoint: {} maplets; rounds left: at most {}",
                                database.maplets.size(), database.progress.rounds_left));
    };
  }

  MapletBuild build_with_progress() {
    std::optional<Progress> bar;
    std::string bar_stage;
    std::size_t bar_done = 0;
    work_.on_progress = [&](std::string_view stage, std::size_t done, std::size_t total) {
      if (!bar || stage != bar_stage || done < bar_done) {
        bar.emplace(monitor_, bar_stage = stage, total);
        bar_done = 0;
      }
      bar->advance(done - std::exchange(bar_done, done));
    };
    MapletBuild build = build_maplets(std::move(work_), options_);
    build.database.body = body_.name;
    return build;
  }

  const MapletsJob& job_;
  Monitor& monitor_;
  std::vector<std::filesystem::path> files_;
  MapletOptions options_;
  Fingerprint fingerprint_;
  Body body_;
  MapletsResult result_;
  MapletJob work_;
  std::optional<Checkpoint> checkpoint_;
  std::vector<UnusedFrame> unreadable_;
};

}  // namespace

Declaration declare(MapletsJob& job) {
  const Options own{
      frames_option(job.frames, "Raw frames, or folders of them"),
      body_option(job.body, "The body file, with its rotation, and a shape if there is one"),
      Option("extend", &job.extend, "FITS",
             "A database to add the frames to; it may be the one in `out`")
          .updated()};
  return {"maplets",
          "Build maplets from frames; run it again to resume",
          own + shaping_options(job.shaping) + options_of(job.reading) + options_of(job.cleaning),
          {"imported.csv"}};
}

MapletsResult run(const MapletsJob& job, Observer& observer) {
  return monitored(job, observer, [](const MapletsJob& checked, Monitor& monitor) {
    return MapletRun(checked, monitor).run();
  });
}

}  // namespace cometnav::jobs
