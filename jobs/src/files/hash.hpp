#pragma once

#include <functional>
#include <string>
#include <string_view>

#include <fmt/format.h>

namespace cometnav::jobs {

/// Tells whether bytes have changed. Another build of the program may give another text.
inline std::string hash_of(std::string_view bytes) {
  return fmt::format("{:016x}", std::hash<std::string_view>()(bytes));
}

}  // namespace cometnav::jobs
