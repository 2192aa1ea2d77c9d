#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace cometnav::cli {

/// What the user gave, under the names of the command's parameters, such as "FRAME" or "--body".
class Arguments {
 public:
  /// Has an entry for every parameter, empty for one that was not given.
  using Values = std::map<std::string, std::vector<std::string>, std::less<>>;

  Arguments() = default;
  explicit Arguments(Values values, std::filesystem::path default_out_folder = {})
      : values_(std::move(values)), default_out_folder_(std::move(default_out_folder)) {}

  bool has(std::string_view name) const { return !texts(name).empty(); }
  const std::vector<std::string>& texts(std::string_view name) const;
  /// Empty if it was not given.
  std::string text(std::string_view name) const;

  /// The folder of --out, or cometnav-out/<command>: for what an earlier run has left, and for a
  /// file that must land at once.
  std::filesystem::path published_folder() const;
  /// Where to write. All moves from there to the published folder once the command has ended.
  std::filesystem::path out_folder() const;

 private:
  Values values_;
  std::filesystem::path default_out_folder_;
};

}  // namespace cometnav::cli
