#pragma once

#include <vector>

#include "cometnav/astro/table.hpp"

namespace cometnav::internal {

/// The column time_utc. Throws unless it has two rows or more, and rises.
std::vector<Epoch> rising_times(const Table& table);

}  // namespace cometnav::internal
