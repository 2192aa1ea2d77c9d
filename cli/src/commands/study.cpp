#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/significant.hpp"
#include "cometnav/internal/tracking_study.hpp"

#include "commands/commands.hpp"
#include "orbit/job.hpp"

namespace cometnav::cli {
namespace {

std::string describe_errors(const StudyErrors& errors, Json& json) {
  json = {{"position_error_m", errors.position_m}, {"position_sigmas", errors.position_sigmas}};
  std::string text =
      fmt::format("The spacecraft is {} m rms from the truth, or {:.2f} sigmas.",
                  internal::significant(errors.position_m, 3), errors.position_sigmas);
  if (errors.comet_m && errors.comet_sigmas) {
    json.update({{"comet_error_m", *errors.comet_m}, {"comet_sigmas", *errors.comet_sigmas}});
    text += fmt::format(" The comet is {} km off, or {:.2f} sigmas.",
                        internal::significant(*errors.comet_m / 1000, 3), *errors.comet_sigmas);
  }
  if (errors.pole_rad && errors.pole_sigmas) {
    json.update(
        {{"pole_error_deg", degrees(*errors.pole_rad)}, {"pole_sigmas", *errors.pole_sigmas}});
    text += fmt::format(" Its pole is {} degrees off, or {:.2f} sigmas.",
                        internal::significant(degrees(*errors.pole_rad), 2), *errors.pole_sigmas);
  }
  return text;
}

Result run_study(const Arguments& arguments, Console& console) {
  const std::string name = arguments.text("STUDY");
  if (name != "week" && name != "long-arc")
    throw InputError(fmt::format("found the study \"{}\", expected week or long-arc", name));
  using Kind = TrackingStudyOptions::Kind;
  const std::filesystem::path folder = arguments.out_folder();
  const TrackingStudy study = write_tracking_study(
      folder / "inputs",
      {name == "week" ? Kind::week : Kind::long_arc,
       static_cast<std::uint64_t>(arguments.integer("--seed", 0, INT64_MAX).value_or(1)),
       arguments.number("--share", 0.1, 1).value_or(1)});

  // The last run is the fullest, and has the folder itself.
  Result result{.json = {{"runs", Json::object()}}};
  for (const std::filesystem::path& file : study.run_files) {
    Json against_truth;
    std::string verdict;
    const auto score = [&](const OrbitRun&, const OrbitSolution& solution) {
      if (!solution.found()) return report::Html();
      verdict = describe_errors(errors_of(solution, study), against_truth);
      return report::section("Against the truth", report::paragraph(verdict));
    };
    Result run = run_orbit_job(
        {file, file == study.run_files.back() ? folder : folder / file.stem(), score}, console);
    run.json["truth"] = against_truth;
    result.json["runs"][file.stem().string()] = run.json;
    result.text += fmt::format("Run file: {}\n{}{}\n\n", file.string(), run.text, verdict);
    if (!run.no_result_reason.empty()) result.no_result_reason = run.no_result_reason;
  }
  return result;
}

}  // namespace

Command study_command() {
  return {.name = "study",
          .summary = "Generate an orbit determination with radio tracking, run it, and score it",
          .example = "cometnav study week --out week",
          .parameters = {option("STUDY", "week|long-arc", "Which study").required(),
                         option("--seed", "N", "Of the truth and its errors (default 1)"),
                         option("--share", "SHARE", "Of the study's span, from 0.1 (default 1)")},
          .writes = true,
          .may_write = orbit_file_names(),
          .run = run_study};
}

}  // namespace cometnav::cli
