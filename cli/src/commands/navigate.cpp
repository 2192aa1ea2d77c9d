#include "cometnav/odcore/orbit_run.hpp"

#include "commands/commands.hpp"
#include "landmarks/options.hpp"
#include "navigate/run_writer.hpp"
#include "orbit/job.hpp"

namespace cometnav::cli {
namespace {

// The files are read here too, so that a fault in one shows before the frames are measured.
NavigationChoices navigation_choices(const Arguments& arguments) {
  NavigationChoices choices{.body_file = arguments.path("--body"),
                            .area_per_mass_m2_kg = arguments.number("--area-per-mass", 1e-9, 1e3)};
  read_body(choices.body_file).required_gm_m3_s2();
  if (arguments.has("--manoeuvres"))
    read_manoeuvre_table(choices.manoeuvres.emplace(arguments.path("--manoeuvres")));
  const auto take = [&arguments](std::string_view name, double most, double& value) {
    value = arguments.number(name, 0, most).value_or(value);
  };
  take("--attitude-noise-deg", 10, choices.attitude_noise_deg);
  take("--alignment-deg", 10, choices.alignment_deg);
  take("--predict-h", 2400, choices.predict_h);
  return choices;
}

Result run_navigate(const Arguments& arguments, Console& console) {
  NavigationChoices choices = navigation_choices(arguments);
  const KernelIds ids = kernel_ids(arguments);
  LandmarkJob job = landmark_job(arguments);
  const std::filesystem::path folder = job.out_folder;
  choices.landmark_folder = job.out_folder = folder / "landmarks";

  RunWriter writer;
  job.on_frame = [&writer](const FrameOutcome& frame, std::span<const Landmark>) {
    writer.note(frame);
  };
  Result measured = run_landmark_job(job, console);
  if (writer.times() < 2) {
    if (measured.no_result_reason.empty())
      measured.no_result_reason = "an orbit needs landmarks in frames at two times or more";
    return measured;
  }

  const std::filesystem::path run_file = writer.write(choices, folder);
  Result result =
      run_orbit_job({.run_file = run_file, .out_folder = folder, .kernel_ids = ids}, console);
  result.json["run_file"] = run_file.string();
  result.json["landmarks"] = std::move(measured.json);
  result.text = measured.text + "\n" + result.text + "Run file:       " + run_file.string() + "\n";
  return result;
}

}  // namespace

Command navigate_command() {
  const std::vector own{
      option("--manoeuvres", "CSV", "Their names, times and planned sizes"),
      option("--area-per-mass", "M2_KG", "For solar pressure (default: Rosetta's plates, or 0.02)"),
      option("--attitude-noise-deg", "DEG", "The error of each frame's pointing (default 0.002)"),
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
