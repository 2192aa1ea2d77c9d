#include <algorithm>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/landmarks/finder.hpp"

#include "commands/commands.hpp"
#include "photometry/reflectance_output.hpp"
#include "photometry/response_options.hpp"
#include "program/frame_batch.hpp"
#include "program/frame_options.hpp"
#include "program/shapes.hpp"

namespace cometnav::cli {
namespace {

struct MeasuredFrames {
  std::vector<FramePhotometry> frames;
  std::string why_none;
};

// Aligns each frame on its landmarks, then measures it. A frame that fails is reported and left.
MeasuredFrames measure_frames(const Arguments& arguments, const Body& body, Console& console) {
  const std::vector<std::filesystem::path> files = stated_frames(arguments);
  const BodyRotation& rotation = body.required_rotation();
  const FrameReader reader = frame_reader(arguments);
  const CleaningOptions cleaning = cleaning_options(arguments);
  const Terrain terrain(load_mesh(body, console, {.allow_open = true}));
  const LandmarkFinder finder(terrain);

  std::vector<FramePhotometry> measured;
  const auto measure = [&](const std::filesystem::path& file) -> FrameRest {
    Frame frame = reader.read(file);
    const auto failed = [&frame](const std::string& reason) -> FrameRest {
      return [failure = FrameFailure{frame.name, reason}] { return failure; };
    };
    View view = predicted_view(frame, rotation);
    const CameraResponse response = response_of_frame(arguments, frame, console);
    clean_frame(frame, cleaning);
    if (!arguments.has("--trust-geometry")) {
      const FinderSummary found = finder.find(frame, view);
      if (found.status != FinderStatus::matched) return failed(found.reason);
      view.pose = found.pose_on_shape;
    }
    const FramePhotometry bins = measure_photometry(terrain, frame, view, response);
    if (bins.empty()) return failed("too little terrain is well lit and unsaturated");
    return [&measured, bins] {
      measured.push_back(bins);
      return FrameVerdict();
    };
  };
  const std::vector<FrameFailure> failures = for_each_frame(files, console, measure);
  return {measured, why_all_failed(failures, "no frame could be measured")};
}

// Nothing stands for the best.
std::optional<ReflectanceLaw> law_to_save(const Arguments& arguments) {
  if (!arguments.has("--law")) return ReflectanceLaw::modified_lunar;
  for (const ReflectanceLaw law : reflectance_laws) {
    if (arguments.text("--law") == name_of(law)) return law;
  }
  if (arguments.text("--law") == "best") return std::nullopt;
  arguments.reject("--law", "modified_lunar, lambert, lommel_seeliger, hapke or best");
}

Result run_fit_reflectance(const Arguments& arguments, Console& console) {
  const std::optional<ReflectanceLaw> wanted = law_to_save(arguments);
  PhotometryModel model = stated_photometry(arguments);
  const Body body = read_body(arguments.path("--body"));
  const auto [frames, why_none] = measure_frames(arguments, body, console);
  if (frames.empty()) return {.no_result_reason = why_none};

  std::vector<ReflectanceFit> fits;
  for (const ReflectanceLaw law : reflectance_laws) {
    Reflectance start = model.reflectance.value_or(Reflectance{});
    start.law = law;
    fits.push_back(fit_reflectance(frames, start, arguments.has("--fit-alpha0")));
  }
  std::ranges::stable_sort(fits, {}, &ReflectanceFit::misfit);
  const ReflectanceFit& saved = *std::ranges::find_if(
      fits, [&](const ReflectanceFit& fit) { return !wanted || fit.reflectance.law == *wanted; });
  if (!saved.phase_curve_fitted) {
    console.warn("the frames span under 10 degrees of phase, so beta0 and the asymmetry are held");
  }

  Result result;
  result.json = {{"frames", frames.size()}, {"saved", name_of(saved.reflectance.law)}};
  for (const ReflectanceFit& fit : fits) {
    result.json["laws"].push_back(json_of_fit(fit));
    result.text += line_of_fit(fit) + "\n";
  }
  if (saved.termination != Termination::converged) {
    result.no_result_reason =
        fmt::format("{}: {}", name_of(saved.reflectance.law), describe(saved.termination));
    return result;
  }
  const std::filesystem::path folder = arguments.out_folder();
  model.reflectance = saved.reflectance;
  write_reflectance_report(folder / "report.html", body.name, fits, saved, console.warnings());
  write_photometry(folder / "photometry.yaml", model);
  result.json["out"] = folder.string();
  result.text += fmt::format("Saved {}, from {} frame(s), in {}\n", name_of(saved.reflectance.law),
                             frames.size(), (folder / "photometry.yaml").string());
  return result;
}

}  // namespace

Command fit_reflectance_command() {
  const std::vector own{
      positional("FRAME", "Raw frames over a range of phase angles, or folders of them").repeated(),
      option("--body", "YAML", "The body file, with its shape and rotation").required(),
      option("--law", "modified_lunar|lambert|lommel_seeliger|hapke|best",
             "To save (default modified_lunar)"),
      flag("--fit-alpha0", "Fit the modified Lunar law's alpha0 too"),
      flag("--trust-geometry", "Use the frames' geometry as it is, without aligning on landmarks"),
      option("--photometry", "YAML", "An earlier result: the start, and the values that are held")
          .updated()};
  return {.name = "fit reflectance",
          .summary = "Fit reflectance laws to frames and a shape model, and compare them",
          .example = "cometnav fit reflectance ROS_CAM1_*.LBL --body 67p.yaml --out fitted",
          .parameters = own + response_parameters() + frame_parameters() + cleaning_parameters(),
          .writes = true,
          .run = run_fit_reflectance};
}

}  // namespace cometnav::cli
