#pragma once

#include <optional>

#include "cometnav/jobs/option.hpp"

namespace cometnav::jobs {

/// Every front end has it for every job, and applies it in its own way.
inline Option threads_option(std::optional<int>& threads) {
  return Option("threads", &threads, "N", "").within(1, 4096);
}

}  // namespace cometnav::jobs
