#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <limits>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace cometnav::cli {

/// Beyond any quantity in SI here, and small enough that its powers do not overflow.
inline constexpr double largest_argument = 1e30;

/// What the user gave, under the names of the command's parameters, such as "FRAME" or "--body".
/// A value that does not fit throws an InputError that names its option.
class Arguments {
 public:
  /// Has an entry for every parameter, empty for one that was not given.
  using Values = std::map<std::string, std::vector<std::string>, std::less<>>;

  Arguments() = default;
  explicit Arguments(Values values, std::filesystem::path default_out_folder = {})
      : values_(std::move(values)), default_out_folder_(std::move(default_out_folder)) {}

  bool has(std::string_view name) const { return !texts(name).empty(); }
  const std::vector<std::string>& texts(std::string_view name) const;
  std::vector<std::filesystem::path> paths(std::string_view name) const;
  /// Empty if it was not given.
  std::string text(std::string_view name) const;
  std::filesystem::path path(std::string_view name) const { return text(name); }

  std::optional<double> number(std::string_view name,
                               double least = -std::numeric_limits<double>::infinity(),
                               double most = std::numeric_limits<double>::infinity()) const;
  std::optional<std::int64_t> integer(std::string_view name, std::int64_t least,
                                      std::int64_t most) const;

  /// The folder of --out, or cometnav-out/<command>: for what an earlier run has left, and for a
  /// file that must land at once.
  std::filesystem::path published_folder() const;
  /// Where to write. A ResultSet moves all from there to the published folder, which this makes.
  std::filesystem::path out_folder() const;

  [[noreturn]] void reject(std::string_view name, std::string_view expected) const;

 private:
  Values values_;
  std::filesystem::path default_out_folder_;
};

}  // namespace cometnav::cli
