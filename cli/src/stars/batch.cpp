#include "stars/batch.hpp"

#include <memory>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/imaging/pointing.hpp"

#include "program/frame_batch.hpp"
#include "program/frame_options.hpp"
#include "sky/source_options.hpp"
#include "sky/star_options.hpp"
#include "stars/page.hpp"

namespace cometnav::cli {
namespace {

constexpr std::size_t most_star_pictures = 100;

Json json_of_star_frame(const StarFrame& seen) {
  Json json{
      {"frame", seen.frame.name}, {"status", seen.status()}, {"sources", seen.sources.size()}};
  const StarSolution& solution = seen.solution;
  if (!solution.solved) {
    json["reason"] = solution.reason;
    return json;
  }
  const SkyView& view = solution.view;
  const DirectionObservation centre = seen.centre();
  json.update({{"stars", solution.matches.size()},
               {"ra_deg", degrees(centre.ra_rad)},
               {"dec_deg", degrees(centre.dec_rad)},
               {"clock_deg", degrees(pointing_of(view.camera_from_j2000).clock_rad)},
               {"rms_px", solution.rms_px},
               {"attitude_sigma_arcsec",
                json_of(3600 * degrees(1) * view.attitude_covariance_rad2.diagonal().cwiseSqrt())},
               {"pixel_arcsec", 3600 * degrees(view.camera.pixel_angle_rad())},
               {"mirrored", view.camera.mirrored()},
               {"camera_terms", solution.camera_terms},
               {"lost_in_space", solution.lost_in_space},
               {"accepted", solution.is_accepted},
               {"log10_false_alarm", solution.log10_false_alarm},
               {"proper_motion", seen.frame.time.has_value()},
               {"aberration", view.observer.has_value()}});
  return json;
}

/// Says where the stars contradict what the frame states.
void note_contradictions(const StarSolution& solution, Frame& frame) {
  if (!solution.solved) return;
  if (const auto doubt = doubt_about(solution)) frame.warnings.push_back(*doubt);
  if (solution.lost_in_space && frame.geometry.camera_from_j2000) {
    frame.warnings.emplace_back(
        "no sky near its own pointing matched; it was found by searching the whole sky");
  }
  if (!frame.camera) return;
  const Camera& found = solution.view.camera;
  if (found.mirrored() != frame.camera->mirrored())
    frame.warnings.emplace_back("its stars are the mirror image of what its camera states");
  if (const double ratio = found.pixel_angle_rad() / frame.camera->pixel_angle_rad();
      std::abs(ratio - 1) > 0.02) {
    frame.warnings.push_back(
        fmt::format("its pixels span {:.3f} times the angle that its camera states", ratio));
  }
}

class StarRun {
 public:
  StarRun(const Arguments& arguments, Console& console)
      : console_(console),
        reader_(frame_reader(arguments)),
        cleaning_(star_cleaning_options(arguments)),
        extraction_(source_options(arguments)),
        observer_(arguments),
        solver_(star_solver(arguments, console)) {}

  /// Safe across threads.
  StarFrame process(const std::filesystem::path& file, bool with_picture) const {
    StarFrame seen{.frame = {.file = file, .name = file.stem().string()}};
    try {
      seen.frame = reader_.read(file);
      observer_.supply_observer(seen.frame, console_);
      clean_frame(seen.frame, cleaning_);
      seen.sources = find_sources(seen.frame, extraction_).sources;
      seen.solution = solver_.solve(seen.frame, seen.sources);
      note_contradictions(seen.solution, seen.frame);
      if (with_picture) seen.picture = star_picture(seen);
    } catch (const std::exception& error) {  // whatever it is, the other frames go on
      seen.bad_input = true;
      seen.solution = {.reason = error.what()};
    }
    seen.frame.pixels = {};
    seen.frame.mask = {};
    return seen;
  }

  FrameVerdict collect(StarFrame& seen) {
    const Frame& frame = seen.frame;
    warn_about(frame, console_);
    if (const FrameVerdict clash = seen.solution.solved
                                       ? claim_frame_name(solved_, frame.name, frame.file)
                                       : std::nullopt) {
      seen.bad_input = true;
      seen.solution = {.reason = clash->reason};
    }
    batch.solved = solved_.size();
    batch.json.push_back(json_of_star_frame(seen));
    if (seen.solution.solved) return std::nullopt;
    return FrameFailure{frame.name, seen.solution.reason, seen.bad_input};
  }

  StarBatch batch;

 private:
  Console& console_;
  FrameReader reader_;
  CleaningOptions cleaning_;
  SourceOptions extraction_;
  ObserverOption observer_;
  StarSolver solver_;
  FrameFiles solved_;
};

}  // namespace

DirectionObservation StarFrame::centre() const {
  const Camera& camera = solution.view.camera;
  return solution.view.direction_at(frame.time.value_or(Epoch()),
                                    {(camera.width - 1) / 2.0, (camera.height - 1) / 2.0},
                                    Eigen::Matrix2d::Zero());
}

std::vector<Parameter> star_batch_parameters() {
  return std::vector{positional("FRAME", "Frames of stars, or folders of them").repeated()} +
         star_parameters() + frame_parameters() + source_parameters();
}

StarBatch solve_frames(const Arguments& arguments, Console& console, bool with_pictures,
                       const std::function<void(const StarFrame&)>& take) {
  const std::vector<std::filesystem::path> files = stated_frames(arguments);
  StarRun run(arguments, console);
  run.batch.frames = files.size();
  const auto failures =
      for_each_frame(files, console, [&](const std::filesystem::path& file) -> FrameRest {
        const auto seen = std::make_shared<StarFrame>(
            run.process(file, with_pictures && files.size() <= most_star_pictures));
        return [&, seen] {
          FrameVerdict verdict = run.collect(*seen);
          take(*seen);
          return verdict;
        };
      });
  if (run.batch.solved == 0)
    run.batch.no_result_reason = why_all_failed(failures, "no frame was solved");
  return std::move(run.batch);
}

}  // namespace cometnav::cli
