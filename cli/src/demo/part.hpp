#pragma once

#include "program/result.hpp"
#include "report/html.hpp"

namespace cometnav::cli {

/// What one job adds to the demo's summary and to its report.
struct DemoPart {
  Result result;
  report::Html section;
};

}  // namespace cometnav::cli
