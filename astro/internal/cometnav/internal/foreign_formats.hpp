// Formats that users have at hand but that no reader takes, so that a refusal can name them.
#pragma once

#include <filesystem>
#include <optional>
#include <string>

namespace cometnav::internal {

/// Such as "is a zip archive, which cometnav does not read; unpack it first". It goes by the first
/// bytes, which bare pixels may match by chance, so ask only of a file that is to be refused.
std::optional<std::string> foreign_format_refusal(const std::filesystem::path& file);

/// Whether the file starts as text does, in any encoding that read_text takes.
bool starts_as_text(const std::filesystem::path& file);

}  // namespace cometnav::internal
