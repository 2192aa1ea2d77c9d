// A failure of the disk or the folder, as against a fault in what was to be written.
#pragma once

#include <filesystem>

#include "cometnav/astro/error.hpp"

namespace cometnav::internal {

class WriteError : public InputError {
 public:
  using InputError::InputError;
};

/// Throws WriteError. Zero stands for an unknown cause.
[[noreturn]] void refuse_writing(const std::filesystem::path& target, int error_number);

/// Throws WriteError if something other than a regular file is there.
void check_replaceable(const std::filesystem::path& target);

}  // namespace cometnav::internal
