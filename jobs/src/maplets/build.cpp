#include <functional>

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

#include "maplets/building.hpp"
#include "maplets/database.hpp"

namespace cometnav::jobs {
namespace {

class MapletRun {
 public:
  MapletRun(const MapletsJob& job, Monitor& monitor)
      : job_(job),
        monitor_(monitor),
        files_(stated_frames(job.frames, job.reading)),
        options_(maplet_options(job.shaping)),
        fingerprint_(fingerprint_of(job.shaping)),
        body_(read_body(job.body)),
        result_{.frames_given = files_.size(),
                .is_extension = !job.extend.empty(),
                .frames = {.read = frame_loader(FrameSupply(job.reading),
                                                cleaning_options(job.cleaning, job.reading))}},
        work_{.read = result_.frames.read, .rotation = rotation()} {}

  MapletsResult run() && {
    read_start();
    const FrameSurvey survey =
        survey_frames(files_, std::bind_front(&MapletRun::stated_view_of, this), result_.frames,
                      fingerprint_, monitor_);
    work_.frames = survey.readable;
    Checkpoint checkpoint(job_.checkpoint_folder, fingerprint_);
    if (!job_.checkpoint_folder.empty())
      result_.resumed = keep_checkpoints(checkpoint, monitor_, work_);
    MapletBuild& build = result_.build = build_with_progress();
    account_for_unused(build.unused, survey.unreadable, monitor_);
    result_.no_result_reason = build.reason.empty() && build.database.maplets.empty()
                                   ? "no maplet could be built"
                                   : build.reason;
    result_.checkpoint_files = checkpoint.own_files();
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

  // Frames whose geometry is body-fixed never ask for it, and only a table can give that.
  BodyRotation rotation() const {
    if (body_.rotation || job_.reading.geometry.empty()) return body_.required_rotation();
    return BodyRotation(
        [body = body_](const Epoch& time) { return body.required_rotation().at(time); });
  }

  // The build fits a Sun that a body-fixed pose lacks, if it has a surface to fit it on.
  View stated_view_of(const Frame& frame) const {
    const bool has_surface = work_.shape || work_.start;
    const std::optional<Pose> pose = pose_lacking_sun(frame, work_.rotation);
    if (has_surface && pose) return {*frame.camera, *pose};
    return predicted_view(frame, work_.rotation);
  }

  MapletBuild build_with_progress() {
    StageBars bars(monitor_);
    work_.on_progress = std::ref(bars);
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
          own + options_of(job.shaping) + options_of(job.reading) + options_of(job.cleaning),
          {"imported.csv"}};
}

MapletsResult run(const MapletsJob& job, Observer& observer) {
  return monitored(job, observer, [](const MapletsJob& checked, Monitor& monitor) {
    return MapletRun(checked, monitor).run();
  });
}

}  // namespace cometnav::jobs
