// What every page is made with.
#pragma once

#include "cometnav/jobs/job.hpp"
#include "cometnav/report/report.hpp"

#include "html/html.hpp"

namespace cometnav::report {

using namespace jobs;  // the pages are all about their results

inline Html warning_notices(const std::vector<std::string>& warnings) {
  Html notices;
  for (const std::string& warning : warnings) notices += notice(Severity::warning, warning);
  return notices;
}

inline Html failure_and_warnings(const JobResult& result) {
  return (result.found() ? Html() : notice(Severity::failure, result.no_result_reason)) +
         warning_notices(result.warnings);
}

}  // namespace cometnav::report
