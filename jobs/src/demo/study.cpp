#include "cometnav/jobs/study.hpp"

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/internal/monitored.hpp"
#include "cometnav/internal/significant.hpp"
#include "cometnav/internal/tracking_study.hpp"
#include "cometnav/jobs/summary.hpp"
#include "cometnav/jobs/work_folder.hpp"

#include "orbit/determine.hpp"
#include "orbit/tables.hpp"

namespace cometnav::jobs {
namespace {

Summary describe_errors(const StudyErrors& errors) {
  Json json = {{"position_error_m", errors.position_m},
               {"position_sigmas", errors.position_sigmas}};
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
  return {json, text};
}

StudyResult generate_and_solve(const StudyJob& job, Monitor& monitor) {
  if (job.study != "week" && job.study != "long-arc")
    throw InputError(fmt::format("found the study \"{}\", expected week or long-arc", job.study));
  using Kind = TrackingStudyOptions::Kind;
  StudyResult result{.work = WorkFolder(job.work_folder)};
  const TrackingStudy study = write_tracking_study(
      result.work.path() / "inputs", {job.study == "week" ? Kind::week : Kind::long_arc,
                                      static_cast<std::uint64_t>(job.seed), job.share});
  for (const std::filesystem::path& file : study.run_files) {
    StudyRun one{file.lexically_relative(result.work.path()),
                 file == study.run_files.back() ? "" : file.stem(), determine({file}, monitor)};
    if (one.orbit.found()) {
      one.against_truth = describe_errors(errors_of(one.orbit.solution, study));
    } else {
      result.no_result_reason = one.orbit.no_result_reason;
    }
    result.runs.push_back(std::move(one));
  }
  return result;
}

}  // namespace

Declaration declare(StudyJob& job) {
  return {
      "study",
      "Generate an orbit determination with radio tracking, run it, and score it",
      {Option("study", &job.study, "week|long-arc", "Which study").positional("STUDY").required(),
       Option("seed", &job.seed, "N", "Of the truth and its errors (default {})").at_least(0),
       Option("share", &job.share, "SHARE", "Of the study's span, from 0.1 (default {})")
           .within(0.1, 1)},
      orbit_file_names()};
}

StudyResult run(const StudyJob& job, Observer& observer) {
  return monitored(job, observer, generate_and_solve);
}

void write_tables(const StudyResult& result, TableSink& tables) {
  write_tables(result.runs.back().orbit, tables);
}

void write(const StudyResult& result, const std::filesystem::path& folder, Observer& observer) {
  result.work.copy_to(folder, "inputs");
  for (const StudyRun& one : result.runs) write(one.orbit, one.folder_in(folder), observer);
}

Summary summarise(const StudyResult& result, const std::filesystem::path& folder) {
  Summary summary{{{"runs", Json::object()}}};
  for (const StudyRun& one : result.runs) {
    Summary orbit = summarise(one.orbit, one.folder_in(folder));
    orbit.json["truth"] = one.against_truth.json;
    summary.json["runs"][one.run_file.stem().string()] = std::move(orbit.json);
    summary.text += fmt::format("Run file: {}\n{}{}\n\n", (folder / one.run_file).string(),
                                orbit.text, one.against_truth.text);
  }
  return summary;
}

}  // namespace cometnav::jobs
