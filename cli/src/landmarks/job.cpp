#include "landmarks/job.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/significant.hpp"

#include "landmarks/page.hpp"
#include "landmarks/tables.hpp"
#include "maplets/database.hpp"
#include "program/frame_batch.hpp"
#include "program/shapes.hpp"

namespace cometnav::cli {
namespace {

constexpr std::size_t most_frames_in_full_detail = 100;

Json json_of_frame(const FrameOutcome& frame) {
  Json json{{"frame", frame.name},
            {"status", frame.status()},
            {"landmarks", frame.found.sightings.size()},
            {"maplets", frame.maplet_sightings()}};
  if (frame.matched()) {
    json["residual_rms_px"] = frame.residual_rms_px();
    json["prediction_error_px"] = frame.found.prediction_error_px;
    json["gamma"] = frame.found.gamma;
    if (const auto& miss_rad = frame.found.pointing_miss_rad)
      json["pointing_miss_deg"] = degrees(*miss_rad);
  } else {
    json["reason"] = frame.found.reason;
  }
  return json;
}

LandmarkFinder finder_for(const LandmarkJob& job, const Body& body, Console& console) {
  const auto shape = [&] { return load_mesh(body, console, {.allow_open = true}); };
  FinderOptions options = job.finder;
  if (body.shape) options.shape_sigma_m = body.shape->sigma_m;
  if (job.maplets_file.empty()) return LandmarkFinder(Terrain(shape()), options);
  MapletDatabase database = read_maplets_of(body, job.maplets_file, console);
  if (database.surface.faces.empty()) database.surface = shape();
  if (database.shape_sigma_m > 0) options.shape_sigma_m.reset();
  return LandmarkFinder(std::move(database), options);
}

class LandmarkRun {
 public:
  LandmarkRun(const LandmarkJob& job, const Body& body, Console& console)
      : job_(job),
        console_(console),
        rotation_(body.required_rotation()),
        finder_(finder_for(job, body, console)),
        tables_(job.out_folder, finder_.landmarks()),
        page_(job.out_folder / "report.html", body.name, !job.maplets_file.empty()) {}

  /// Safe across threads; what it returns is not.
  FrameRest process(const std::filesystem::path& file) {
    FrameOutcome outcome{.file = file, .name = file.stem().string()};
    report::Html pictures;
    std::vector<std::string> warnings;
    try {
      Frame frame = job_.reader.read(file);
      outcome.name = frame.name;
      outcome.time = frame.time;
      outcome.readout = frame.readout.value_or(Readout{});
      if (job_.camera) {
        const auto [first_sample, first_line, binning] = outcome.readout;
        frame.camera = job_.camera
                           ->windowed(first_sample, first_line, binning * frame.pixels.width(),
                                      binning * frame.pixels.height())
                           .binned(binning);
      }
      const View predicted = predicted_view(frame, rotation_);
      outcome.body_from_j2000 = rotation_.body_from_j2000(*frame.time);
      outcome.camera = frame.instrument.empty() ? "camera" : frame.instrument;
      outcome.mission = frame.mission;
      outcome.predicted = predicted;
      outcome.shape_errors = finder_.shape_errors();
      outcome.camera_from_j2000 = *frame.geometry.camera_from_j2000;
      outcome.sun_position_m = *frame.geometry.sun_position_m;
      clean_frame(frame, job_.cleaning);
      outcome.found = finder_.find(frame, predicted);
      pictures =
          frame_pictures(frame, outcome.found, job_.frames.size() > most_frames_in_full_detail);
      outcome.found.prediction = {};
      warnings = std::move(frame.warnings);
      if (outcome.found.pointing_miss_rad) {
        warnings.emplace_back(
            "its landmarks contradict its pointing, which is set aside; check the camera's "
            "alignment, the time and the body's rotation, or raise --pointing-sigma-deg");
      }
    } catch (const std::exception& error) {  // whatever it is, the other frames go on
      outcome.bad_input = true;
      outcome.found = {.reason = error.what()};
    }
    return [this, outcome = std::move(outcome), pictures = std::move(pictures),
            warnings = std::move(warnings)] { return collect(outcome, pictures, warnings); };
  }

  Result finish(const std::vector<FrameFailure>& failures) {
    const std::size_t landmarks = tables_.commit();
    page_.finish(landmarks, job_.more_report ? job_.more_report() : report::Html());

    Result result;
    result.json = {{"frames_matched", names_.size()}, {"observations", page_.observations()},
                   {"landmarks", landmarks},          {"residual_rms_px", nullptr},
                   {"out", job_.out_folder.string()}, {"frames", std::move(frames_)}};
    result.json["shape_sigma_m"] = finder_.shape_errors().shift_sigma_m;
    result.text = fmt::format("Frames matched: {} of {}\n", names_.size(), job_.frames.size());
    if (names_.empty()) {
      result.no_result_reason = why_all_failed(failures, "no frame gave landmarks");
    } else {
      result.json["residual_rms_px"] = page_.residual_rms_px();
      result.text += fmt::format("Observations:   {}, on {} landmarks; residual {:.2f} px rms\n",
                                 page_.observations(), landmarks, page_.residual_rms_px());
    }
    if (!job_.maplets_file.empty()) add_maplet_figures(result);
    if (!names_.empty()) add_assumptions(result);
    if (job_.frames.size() > 1 && !failures.empty()) {
      result.text += "No landmarks:  ";
      for (const FrameFailure& failure : failures) result.text += " " + failure.name;
      result.text += '\n';
    }
    result.text += fmt::format("Report:         {}\n", (job_.out_folder / "report.html").string());
    return result;
  }

 private:
  void add_assumptions(Result& result) const {
    const ShapeErrors& errors = finder_.shape_errors();
    result.text += fmt::format("Shape's error:  {} m, or {} % of its size, in every pose\n",
                               internal::significant(errors.shift_sigma_m, 2),
                               internal::significant(100 * errors.scale_sigma, 2));
    if (gammas_.empty()) return;
    const auto [least, most] = std::ranges::minmax(gammas_);
    result.text +=
        fmt::format("Tone curve:     a gamma of {:.1f} to {:.1f} was undone in {} frames\n", least,
                    most, gammas_.size());
  }

  void add_maplet_figures(Result& result) const {
    const std::size_t count = page_.maplet_observations();
    result.json["maplet_observations"] = count;
    result.text += fmt::format("Of maplets:     {}", count);
    if (count > 0) {
      result.json["maplet_residual_rms_px"] = page_.maplet_residual_rms_px();
      result.text += fmt::format(", residual {:.2f} px rms", page_.maplet_residual_rms_px());
    }
    result.text += fmt::format("; the other {} are of the mesh\n", page_.observations() - count);
  }

  FrameVerdict collect(FrameOutcome outcome, const report::Html& pictures,
                       const std::vector<std::string>& warnings) {
    for (const std::string& warning : warnings) console_.warn_of_frame(outcome.name, warning);
    if (const FrameVerdict clash = outcome.matched()
                                       ? claim_frame_name(names_, outcome.name, outcome.file)
                                       : std::nullopt) {
      outcome.bad_input = true;
      outcome.found = {.reason = clash->reason};
    }
    if (outcome.found.gamma != 1) gammas_.push_back(outcome.found.gamma);
    tables_.add(outcome);
    page_.add(outcome, pictures);
    frames_.push_back(json_of_frame(outcome));
    if (job_.on_frame) job_.on_frame(outcome, finder_.landmarks());
    if (outcome.matched()) return std::nullopt;
    return FrameFailure{outcome.name, outcome.found.reason, outcome.bad_input};
  }

  const LandmarkJob& job_;
  Console& console_;
  BodyRotation rotation_;
  LandmarkFinder finder_;
  LandmarkTables tables_;
  LandmarkPage page_;

  FrameFiles names_;            // of the frames matched
  std::vector<double> gammas_;  // of the frames that were not linear
  Json frames_ = Json::array();
};

}  // namespace

Result run_landmark_job(const LandmarkJob& job, Console& console) {
  LandmarkRun run(job, read_body(job.body_file), console);
  return run.finish(
      for_each_frame(job.frames, console, [&run](const auto& file) { return run.process(file); }));
}

}  // namespace cometnav::cli
