// What every `run` does before and after its own work.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "cometnav/internal/monitor.hpp"
#include "cometnav/jobs/observer.hpp"
#include "cometnav/jobs/option.hpp"

namespace cometnav::jobs {

/// Checks each option, and warns of the files that they name.
void admit(const Options& options, Monitor& monitor);

/// Calls `work(job, monitor)`, and gives its result the warnings.
template <typename Job, typename Work>
auto monitored(Job job, Observer& observer, const Work& work) {
  Monitor monitor(observer);
  admit(declare(job).options, monitor);
  auto result = work(std::as_const(job), monitor);
  result.no_result_reason = monitor.reworded(std::move(result.no_result_reason));
  result.warnings = monitor.warnings();
  return result;
}

/// The names of the options that differ from their defaults, in a job or in a group of options.
template <typename Group>
std::vector<std::string> changed_options(Group group, Options (*options_of)(Group&)) {
  Group usual;
  const Options defaults = options_of(usual);
  const Options given = options_of(group);
  std::vector<std::string> names;
  for (std::size_t k = 0; k < given.size(); ++k) {
    if (given[k].text() != defaults[k].text()) names.push_back(given[k].name());
  }
  return names;
}

}  // namespace cometnav::jobs
