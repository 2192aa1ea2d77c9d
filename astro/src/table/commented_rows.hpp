// A row whose first cell starts with # is skipped as a comment, which its author may not expect.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "table/layout.hpp"

namespace cometnav::astro {

/// A warning that names the comments below the header that have the cells of a row, if any do.
std::optional<std::string> warning_of_commented_rows(const std::filesystem::path& file,
                                                     std::string_view text,
                                                     const TableLayout& layout);

}  // namespace cometnav::astro
