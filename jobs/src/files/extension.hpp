#pragma once

#include <algorithm>
#include <filesystem>
#include <string_view>

#include "cometnav/internal/text.hpp"

namespace cometnav::jobs {

/// In any letter case, and before a ".gz".
inline bool has_extension(const std::filesystem::path& file,
                          std::initializer_list<std::string_view> known) {
  std::filesystem::path name = internal::lower_case(file.filename().string());
  if (name.extension() == ".gz") name = name.stem();
  return std::find(known.begin(), known.end(), name.extension().string()) != known.end();
}

}  // namespace cometnav::jobs
