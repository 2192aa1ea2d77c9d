// How the library refuses input. A computation that fails on good input returns a status instead.
#pragma once

#include <filesystem>
#include <stdexcept>
#include <string>

namespace cometnav {

/// The one error that bad input throws. It reads "file: place: cause", where the place is a line
/// or a key, and the cause says what was found and what was expected.
class InputError : public std::runtime_error {
 public:
  /// For a value that came from no file.
  explicit InputError(const std::string& cause) : std::runtime_error(cause) {}

  InputError(const std::filesystem::path& file, const std::string& cause)
      : std::runtime_error(file.string() + ": " + cause) {}

  InputError(const std::filesystem::path& file, const std::string& place, const std::string& cause)
      : InputError(file, place + ": " + cause) {}
};

}  // namespace cometnav
