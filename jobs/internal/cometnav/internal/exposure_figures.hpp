// What the table and the report of an exposure plan share.
#pragma once

#include <cmath>
#include <string>
#include <string_view>

#include <fmt/format.h>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/jobs/exposure.hpp"
#include "cometnav/photometry/exposure.hpp"

namespace cometnav::jobs {

std::string_view name_of(ExposureRegime regime);
std::string_view name_of(ExposureLimit limit);
inline std::string time_or_blank(const PlannedRow& row) {
  return row.time ? row.time->iso(TimeScale::utc) : "";
}

inline double bracket_or_nan(const PlannedRow& row, int index) {
  return row.plan.bracket_s ? (*row.plan.bracket_s)[index] : NAN;
}

}  // namespace cometnav::jobs
