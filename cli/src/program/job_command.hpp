// Makes a command of a job: it sets the options, runs the job, and writes its files and its report.
#pragma once

#include <filesystem>
#include <string>

#include "cometnav/jobs/job.hpp"
#include "cometnav/report/report.hpp"

#include "program/arguments.hpp"
#include "program/command.hpp"
#include "program/console.hpp"

namespace cometnav::cli {

Parameter parameter_of(const jobs::Option& option);

/// All but its `run`.
Command declared_command(const jobs::Declaration& declared, std::string example);

template <typename Job>
Outcome run_job(const Arguments& arguments, Console& console, bool writes) {
  Job job;
  for (const jobs::Option& option : declare(job).options)
    option.set(arguments.texts(parameter_of(option).name));
  if constexpr (requires { job.work_folder; }) job.work_folder = arguments.out_folder();
  if constexpr (requires { job.checkpoint_folder; })
    job.checkpoint_folder = arguments.published_folder();

  const auto result = run(job, console);
  const std::filesystem::path folder = writes ? arguments.out_folder() : "";
  if constexpr (report::WritesFiles<Job>) {
    if (writes) {
      report::write_report(result, folder);
      write(result, folder, console);
    }
  }
  Outcome outcome{summarise(result, folder), result.no_result_reason};
  if constexpr (requires { result.checkpoint_files; })
    outcome.spent_files = result.checkpoint_files;
  return outcome;
}

/// Without `will_write`, every run writes, if the job has anything to write.
template <typename Job>
Command job_command(std::string example, bool (*will_write)(const Arguments&) = nullptr) {
  Job usual;
  Command command = declared_command(declare(usual), std::move(example));
  command.writes = report::WritesFiles<Job>;
  if (will_write != nullptr) command.will_write = will_write;
  command.run = [writes = command.writes, will_write](const Arguments& arguments,
                                                      Console& console) {
    return run_job<Job>(arguments, console, will_write != nullptr ? will_write(arguments) : writes);
  };
  return command;
}

}  // namespace cometnav::cli
