#include <fmt/format.h>

#include "cometnav/odcore/orbit_run.hpp"

#include "commands/commands.hpp"
#include "landmarks/options.hpp"
#include "navigate/navigator.hpp"
#include "navigate/run_seal.hpp"
#include "orbit/job.hpp"

namespace cometnav::cli {
namespace {

// The files are read here too, so that a fault in one shows before the frames are measured.
NavigationChoices navigation_choices(const Arguments& arguments) {
  NavigationChoices choices{
      .body_file = arguments.path("--body"),
      .options = {.area_per_mass_m2_kg = arguments.number("--area-per-mass", 1e-9, 1e3)}};
  read_body(choices.body_file).required_gm_m3_s2();
  if (arguments.has("--manoeuvres"))
    read_manoeuvre_table(choices.manoeuvres.emplace(arguments.path("--manoeuvres")));
  const auto take = [&arguments](std::string_view name, double most, double& value) {
    value = arguments.number(name, 0, most).value_or(value);
  };
  take("--attitude-noise-deg", 10, choices.options.attitude_noise_deg);
  take("--alignment-deg", 10, choices.options.alignment_deg);
  take("--predict-h", 2400, choices.options.predict_h);
  return choices;
}

Result run_navigate(const Arguments& arguments, Console& console) {
  NavigationChoices choices = navigation_choices(arguments);
  const KernelIds ids = kernel_ids(arguments);
  LandmarkJob job = landmark_job(arguments);
  const std::filesystem::path folder = job.out_folder;
  choices.landmark_folder = job.out_folder = folder / "landmarks";

  Navigator navigator;
  job.on_frame = [&navigator](const FrameOutcome& frame, std::span<const Landmark>) {
    navigator.note(frame);
  };
  Result measured = run_landmark_job(job, console);
  if (navigator.times() < 2) {
    if (measured.no_result_reason.empty())
      measured.no_result_reason = "an orbit needs landmarks in frames at two times or more";
    return measured;
  }

  const std::filesystem::path published = arguments.published_folder();
  const std::filesystem::path run_file = folder / free_run_file_name(published);
  if (run_file.filename() != "run.yaml") {
    console.warn(
        fmt::format("{} may have been edited, so it is kept, and not used; this run's is {}",
                    (published / "run.yaml").string(), run_file.filename().string()));
  }
  Result result = navigator.run(
      choices, {.run_file = run_file, .out_folder = folder, .kernel_ids = ids}, console);
  result.json["landmarks"] = std::move(measured.json);
  result.text = measured.text + "\n" + result.text + "Run file:       " + run_file.string() + "\n";
  return result;
}

}  // namespace

Command navigate_command() {
  const std::vector own{
      option("--manoeuvres", "CSV", "Their names, times and planned sizes"),
      option("--area-per-mass", "M2_KG", "For solar pressure (default: Rosetta's plates, or 0.02)"),
      option("--attitude-noise-deg", "DEG",
             "The least error of each frame's pointing (default 0.002)"),
      option("--alignment-deg", "DEG", "The error that a camera's frames share (default 0.01)"),
      option("--predict-h", "H", "How far to go on past the last frame (default 24)")};
  return {.name = "navigate",
          .summary = "Go from raw frames to an orbit",
          .example =
              "cometnav navigate ROS_CAM1_*.LBL --body 67p.yaml --manoeuvres burns.csv --out orbit",
          .parameters = landmark_parameters() + own + kernel_id_parameters(),
          .writes = true,
          .may_write = orbit_file_names(),
          .run = run_navigate};
}

}  // namespace cometnav::cli
