// What the tables, the summary and the report of a period share.
#pragma once

#include <string>

namespace cometnav::jobs {

inline double in_hours(double seconds) {
  return seconds / 3600;
}

/// In hours, with the decimals that the sigma calls for.
std::string period_text(double period_s, double sigma_s);

}  // namespace cometnav::jobs
